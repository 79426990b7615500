//! Whose each account is, and what the token must see to tell.

use super::{in_step, members, prune};
use crate::members::fixture::{Fixture, company};
use crate::members::reports::{NONE, assert_says, changes, waiting};
use crate::migration::gitlab::stand_in::{Identity, Ldap};

fn with_devs(keys: &str) -> Fixture {
    let fixture = Fixture::start(company(), |products| products.gitlab_target(keys));
    fixture.grant("devs,developer,acme");
    fixture
}

#[test]
fn the_identity_decides_in_any_case_and_the_username_does_not() {
    let fixture = with_devs("");
    {
        let mut gitlab = fixture.gitlab.state();
        gitlab.account("ann").identity.as_mut().unwrap().dn.make_ascii_uppercase();
        gitlab.account("ann").username = "ann1".into();
        gitlab.add_local("ann");
        gitlab.account("bob").identity.as_mut().unwrap().provider = "ldapother".into();
    }
    assert_eq!(waiting(&fixture.apply("gitlab")), ["bob"]);
    assert_eq!(members(&fixture), ["acme ann1 30"]);
}

#[test]
fn an_ldap_identity_counts_wherever_it_stands_among_others() {
    let fixture = with_devs("");
    let identity = |provider: &str, dn: String| Identity { provider: provider.into(), dn };
    fixture.gitlab.state().account("ann").other_identities =
        vec![identity("saml", Ldap::dn_of("bob")), identity("ldapold", "uid=x,dc=old".into())];
    fixture.apply("gitlab");
    assert_eq!(members(&fixture), ["acme ann 30", "acme bob 30"]);
}

#[test]
fn a_translation_gives_gitlabs_names_for_providers_scopes_and_roles() {
    let fixture = with_devs(
        "[translate.gitlab]\nproviders = { ldapmain = 'ldapcorp' }\nscopes = { acme = 'corp' }\nroles = { developer = 40 }",
    );
    fixture.gitlab.state().account("ann").identity.as_mut().unwrap().provider = "ldapcorp".into();
    assert_eq!(waiting(&fixture.apply("gitlab")), ["bob"]);
    assert_eq!(members(&fixture), ["corp ann 40"]);
}

#[test]
fn accounts_can_be_matched_by_username_or_email_in_any_case() {
    for (by, expected) in [("username", "acme ANN 30"), ("email", "acme robert 30")] {
        let fixture = with_devs(&format!("match = '{by}'"));
        {
            let mut gitlab = fixture.gitlab.state();
            gitlab.accounts.truncate(1);
            gitlab.add_local("ANN").email = "other@example.com".into();
            gitlab.add_local("robert").email = "Bob@Example.com".into();
        }
        fixture.apply("gitlab");
        assert_eq!(members(&fixture), [expected]);
    }
}

#[test]
fn an_email_address_that_is_not_confirmed_matches_nobody() {
    let fixture = with_devs("match = 'email'");
    fixture.gitlab.state().account("bob").has_confirmed_email = false;
    assert_eq!(waiting(&fixture.apply("gitlab")), ["bob"]);
}

#[test]
fn a_token_that_cannot_see_identities_is_an_error_and_nobody_waits() {
    for by in ["identity", "email"] {
        let fixture = with_devs(&format!("match = '{by}'"));
        fixture.gitlab.state().has_admin_mode = true;
        let said = fixture.push("gitlab", &["--apply"]).exits(1).stderr;
        assert_says(&said, &format!("cannot see the {by} of any account"));
        assert_says(&said, "give the token the scope admin_mode");

        fixture.gitlab.state().account("root").is_admin = false;
        assert_says(&fixture.push("gitlab", &["--apply"]).exits(1).stderr, "use an admin's token");
        assert_eq!(fixture.gitlab.writes(), NONE);

        fixture.gitlab.state().account("root").is_admin = true;
        fixture.gitlab.state().token_scopes.push("admin_mode");
        assert_eq!(changes(&fixture.apply("gitlab")).len(), 2);
    }
}

#[test]
fn an_owners_token_matches_usernames_and_still_removes_a_blocked_member_that_it_cannot_list() {
    let mut fixture = with_devs("match = 'username'");
    fixture.gitlab.state().account("root").is_admin = false;
    assert_says(&fixture.apply("gitlab")["access"]["unchecked"], "blocked seems to have none");

    // Only an admin is told that this account is a bot.
    fixture.gitlab.state().account("cy").is_bot = true;
    fixture.gitlab.state().account("bob").state = "ldap_blocked";
    fixture.set_group("devs", &["ann", "cy"]);
    assert_eq!(waiting(&fixture.apply("gitlab")), ["cy"]);
    assert_eq!(members(&fixture), ["acme ann 30"]);
}

#[test]
fn someone_who_never_signed_in_waits_and_no_account_is_made() {
    let fixture = with_devs("");
    fixture.gitlab.state().accounts.truncate(2);
    assert_eq!(waiting(&fixture.apply("gitlab")), ["bob"]);
    assert_eq!(fixture.gitlab.writes(), ["POST /api/v4/groups/100/members"]);

    fixture.gitlab.state().sign_in("bob");
    assert_eq!(waiting(&fixture.apply("gitlab")), NONE);
    assert_eq!(members(&fixture), ["acme ann 30", "acme bob 30"]);
}

#[test]
fn blocked_accounts_are_kept_in_step_and_their_state_is_left_alone() {
    let mut fixture = in_step();
    for (person, state) in [("ann", "ldap_blocked"), ("bob", "blocked"), ("cy", "banned")] {
        fixture.gitlab.state().account(person).state = state;
    }
    fixture.set_group("devs", &["ann", "cy"]);
    assert_eq!(changes(&fixture.apply("gitlab")), ["remove acme bob developer", "add acme cy developer"]);
    assert!(fixture.gitlab.writes().iter().all(|write| write.contains("/groups/100/members")));
}

#[test]
fn even_a_prune_spares_bots_the_ghost_and_those_who_are_not_from_the_directory() {
    let fixture = in_step();
    {
        let mut gitlab = fixture.gitlab.state();
        gitlab.add_local("group_100_bot_a1").is_bot = true;
        gitlab.add_local("service_account_1").is_bot = true;
        gitlab.add_local("ghost");
        gitlab.add_local("contractor");
        gitlab.sign_in("never-in-our-directory");
        gitlab.account("cy").identity.as_mut().unwrap().provider = "ldapother".into();
        for name in
            ["group_100_bot_a1", "service_account_1", "ghost", "contractor", "never-in-our-directory", "cy", "dee"]
        {
            gitlab.group("acme").member(name, 40);
        }
    }
    assert_eq!(changes(&prune(&fixture)), ["remove acme dee maintainer"]);
    assert_eq!(fixture.gitlab.writes().len(), 1);
}

#[test]
fn a_person_with_the_name_of_a_bot_or_of_the_ghost_is_not_matched_to_it() {
    let mut fixture = with_devs("match = 'username'");
    fixture.change_directory(|directory| directory.people.push("ghost".into()));
    fixture.set_group("devs", &["ann", "bob", "ghost"]);
    fixture.gitlab.state().add_local("ghost");
    fixture.gitlab.state().account("bob").is_bot = true;
    assert_eq!(waiting(&fixture.apply("gitlab")), ["bob", "ghost"]);
    assert_eq!(members(&fixture), ["acme ann 30"]);
}

#[test]
fn the_members_of_nested_groups_are_added() {
    let mut fixture = with_devs("");
    fixture.change_directory(|directory| directory.groups[0].groups.extend(["ops".into()]));
    fixture.apply("gitlab");
    assert_eq!(members(&fixture), ["acme ann 30", "acme bob 30", "acme cy 30"]);
}

#[test]
fn a_token_that_can_only_read_plans_with_a_warning() {
    let fixture = with_devs("");
    fixture.gitlab.state().token_scopes = vec!["read_api"];
    assert_says(&fixture.push("gitlab", &[]).json()["warnings"], "give it the scope api");
    assert_says(&fixture.push("gitlab", &["--apply"]).exits(1).json()["members"]["not_made"], "insufficient_scope");
}

//! Which groups are managed, made, or left alone.

use super::{in_step, members, prune};
use crate::members::fixture::{Fixture, company};
use crate::members::reports::{NONE, assert_says, changes};
use crate::migration::gitlab::stand_in::Edition;
use crate::support::Server;

#[test]
fn missing_groups_are_made_private_from_the_top_down() {
    let fixture = Fixture::new();
    fixture.gitlab.state().groups.clear();
    fixture.grant("ops,developer,acme/web/shop");
    assert_eq!(changes(&fixture.push("gitlab", &[]).json()).len(), 4);
    assert_eq!(fixture.gitlab.writes(), NONE);

    fixture.apply("gitlab");
    assert_eq!(members(&fixture), ["acme/web/shop cy 30"]);
    let visibilities: Vec<_> = fixture.gitlab.state().groups.values().map(|group| group.visibility.clone()).collect();
    assert_eq!(visibilities, [Some("private".into()), Some("private".into()), Some("private".into())]);
}

#[test]
fn the_tokens_own_account_stays_an_owner_of_what_it_made_though_it_is_in_the_directory() {
    let fixture = Fixture::new();
    fixture.gitlab.state().account("dee").is_admin = true;
    fixture.gitlab.state().caller = "dee".into();
    fixture.grant("ops,developer,acme/web");
    prune(&fixture);
    assert_eq!(changes(&prune(&fixture)), NONE);
    assert_eq!(members(&fixture), ["acme/web cy 30", "acme/web dee 50"]);
}

#[test]
fn even_a_prune_leaves_groups_alone_that_have_no_scope_or_lie_outside_the_targets() {
    let fixture = in_step();
    fixture.grant("ops,developer,other");
    for path in ["acme/by-hand", "acme-labs", "other"] {
        fixture.gitlab.state().set_member(path, "dee", Some(40));
    }
    assert_eq!(changes(&prune(&fixture)), NONE);
    assert_eq!(fixture.gitlab.writes(), NONE);
}

#[test]
fn a_group_is_found_in_any_case() {
    let fixture = Fixture::new();
    fixture.gitlab.state().group("acme/Web");
    fixture.grant("ops,developer,acme/web");
    fixture.apply("gitlab");
    assert_eq!(members(&fixture), ["acme/Web cy 30"]);
}

#[test]
fn a_group_that_cannot_be_made_or_written_is_listed_and_the_rest_is_pushed() {
    let fixture = Fixture::new();
    {
        let mut gitlab = fixture.gitlab.state();
        gitlab.edition = Edition::Unlicensed;
        gitlab.group("acme/old").is_marked_for_deletion = true;
        gitlab.group("acme/linked").link("devs", 30);
        gitlab.group("acme").saml_links.push("staff".into());
        gitlab.projects.insert("acme/site".into());
    }
    fixture
        .grant("ops,guest,acme\nops,owner,acme/old\nops,owner,acme/linked\nops,owner,acme/tree\nops,owner,acme/site");
    let report = fixture.push("gitlab", &["--apply"]).exits(1).json();
    for words in ["marked for deletion", "has LDAP group links", "its path is reserved"] {
        assert_says(&report["not_carried"], words);
    }
    assert_says(&report["members"]["not_made"], "has already been taken");
    assert_says(&report["access"]["unchecked"], "SAML group links are not compared: acme");
    assert_eq!(members(&fixture), ["acme cy 10"]);
}

#[test]
fn an_owners_token_leaves_out_the_groups_that_it_does_not_own() {
    let fixture = Fixture::start(company(), |products| products.gitlab_target("match = 'username'"));
    {
        let mut gitlab = fixture.gitlab.state();
        gitlab.account("root").is_admin = false;
        gitlab.set_member("acme", "root", Some(30));
        gitlab.set_member("acme/web", "root", Some(50));
    }
    fixture.grant("devs,guest,acme/api\nops,developer,acme/web");
    assert_says(&fixture.apply("gitlab")["not_carried"], "the token is not an owner there");
    assert_eq!(members(&fixture), ["acme/web cy 30"]);
}

#[test]
fn another_rolebridge_is_refused() {
    let other = Server::empty();
    let fixture =
        Fixture::start(company(), |products| products.gitlab_target("").replace(products.gitlab.url(), &other.url));
    std::fs::write(fixture.server.setup.path("gitlab.token"), &other.admin_token).unwrap();
    fixture.grant("devs,developer,acme");
    assert_says(&fixture.push("gitlab", &["--apply"]).exits(1).stderr, "use the kind gitlab");
}

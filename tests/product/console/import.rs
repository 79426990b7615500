use super::*;

/// Grafana counts only direct members here, so `山田`, who is in `devs` through another group, would gain a role.
pub(super) const LDAP_TOML: &str = "[[servers]]\nhost = 'ldap.example.com'\n[servers.attributes]\nmember_of = 'memberOf'\n\
                                    [[servers.group_mappings]]\ngroup_dn = 'cn=devs,dc=example'\norg_role = 'Editor'\n";

#[test]
fn the_file_that_was_planned_is_applied_whatever_its_encoding() {
    let server = server();
    let file =
        Vec::from_iter("\u{feff}group,role,scope\r\n開発部,dev,acme\r\n".encode_utf16().flat_map(u16::to_le_bytes));
    let admin = Visitor::admin(&server);
    let plan = admin.upload(&file, &[("roles", "dev = developer\r\n")]).is(200).text();
    assert_has(&words(&plan), "add 開発部 developer acme");
    assert!(grants(&server).is_empty());
    let applied = admin.submit(&plan, "/import/apply", &[]).is(303);
    assert_has(&admin.reads(applied.header("location").unwrap()), "Import of 権限.txt (csv).");
    assert_eq!(grants(&server), ["開発部 developer acme"]);
}

#[test]
fn a_plan_that_no_longer_holds_is_shown_again_and_not_applied() {
    let server = server();
    let admin = Visitor::admin(&server);
    let plan = admin.upload(b"group,role,scope\ndevs,guest,main\n", &[("prune", "on")]).is(200).text();
    grant(&server, "staff", "owner", "main");
    let again = admin.submit(&plan, "/import/apply", &[]).is(409).text();
    assert_has(&words(&again), "remove staff owner main");
    assert_has(&admin.submit(&plan, "/import", &[]).is(200).text(), "The plan has changed");
    admin.submit(&again, "/import/apply", &[("planned", "")]).is(409);
    assert_eq!(grants(&server), ["staff owner main"]);
    admin.submit(&again, "/import/apply", &[]).is(303);
    assert_eq!(grants(&server), ["devs guest main"]);
}

#[test]
fn changed_access_has_to_be_accepted() {
    let server = server();
    let admin = Visitor::admin(&server);
    let plan = admin.upload(LDAP_TOML.as_bytes(), &[]).is(200).text();
    assert_has(&words(&plan), "山田 gains");
    assert_has(&admin.submit(&plan, "/import/apply", &[]).is(409).text(), "have to be accepted");
    assert!(grants(&server).is_empty());
    admin.submit(&plan, "/import/apply", &[("accept", "on")]).is(303);
    assert_eq!(grants(&server), ["cn=devs,dc=example basic_editor main"]);
}

#[test]
fn a_long_plan_is_paged_and_a_bad_file_is_refused_with_its_line() {
    let server = server();
    let admin = Visitor::admin(&server);
    let rows = String::from_iter((100..160).map(|number| format!("team{number},guest\n")));
    let plan = admin.upload(format!("group,role\n{rows}").as_bytes(), &[]).is(200).text();
    assert_lacks(&words(&plan), "team159");
    assert_has(&words(&admin.submit(&plan, "/import", &[("changes", "2")]).is(200).text()), "team159");
    assert_has(&admin.upload(b"group,role\ndevs,guest\n(broken,guest\n", &[]).is(400).text(), "line 3");
}

#[test]
fn a_plan_shows_its_impact_and_warnings_and_cannot_be_applied_past_a_limit() {
    let server = server();
    grant(&server, "devs", "owner", "acme");
    let admin = Visitor::admin(&server);
    let file = b"group,role,scope,ticket\nghosts,guest,main,7\n";

    let plan = admin.upload(file, &[("exact", "on"), ("max_losses", "0")]).is(200).text();
    for shown in ["山田 loses owner in acme", "was passed over", "matches no group", "and the limit is 0"] {
        assert_has(&words(&plan), shown);
    }
    assert_lacks(&plan, "/import/apply");
    assert_has(&admin.submit(&plan, "/import", &[]).is(200).text(), "and the limit is 0");

    let plan = admin.upload(file, &[("exact", "on"), ("max_losses", "9")]).is(200).text();
    assert_has(&admin.submit(&plan, "/import/apply", &[("max_losses", "0")]).is(409).text(), "passes a limit");
    admin.submit(&plan, "/import/apply", &[]).is(303);
    assert_eq!(grants(&server), ["ghosts guest main"]);
}

#[test]
fn a_plan_names_the_forms_fields_and_no_flags() {
    let server = server();
    grant(&server, "staff", "owner", "main");
    grant(&server, "staff", "owner", "acme");
    let admin = Visitor::admin(&server);
    let file = b"group,role,scope\ndevs,guest,main\n";
    let reply_to = |file: &[u8], settings| words(&admin.upload(file, settings).text());
    let replies = [reply_to(file, &[]), reply_to(file, &[("prune", "on")]), reply_to(b"?", &[])];
    assert_has(&replies[0], "that the file does not have will stay: “Remove other grants” was not ticked.");
    assert_has(&replies[1], "“The file is the whole truth” removes them.");
    assert_has(&replies[2], "set “Format” to one of");
    for reply in &replies {
        assert_lacks(reply, " --");
    }
}

//! CSV and workbooks as admins keep them.

use std::fs;

use serde_json::Value;

use super::{changes, company, grants, import, warnings};
use crate::support::{Server, repository};

#[track_caller]
fn plan(server: &Server, file: impl AsRef<[u8]>) -> Value {
    import(server, file, &[]).exits(3).json()
}

#[track_caller]
fn assert_refused(server: &Server, file: impl AsRef<[u8]>, cause: &str) {
    let said = import(server, file, &["--apply"]).exits(1).stderr;
    assert!(said.contains(cause), "{said}");
    assert_eq!(grants(server), [""; 0]);
}

fn workbook(name: &str) -> Vec<u8> {
    fs::read(repository("tests/data/workbooks").join(name)).unwrap()
}

#[test]
fn an_admin_s_own_headings_are_understood() {
    let server = company();
    for file in [
        "Group Name,Access Level\ndevs,30",
        "AD Group,Role,Scope\ndevs,Developer,main",
        "\"Name, in full\";ldap_group;GitLab group;Role name\nDevelopers;devs;main;developer",
    ] {
        assert_eq!(changes(&plan(&server, file)), ["add main devs developer"], "{file}");
    }
}

#[test]
fn two_columns_that_could_mean_the_same_stop_the_import() {
    let server = company();
    assert_refused(
        &server,
        "LDAP Group,Group,Role\ndevs,acme/payments,Developer",
        "\"LDAP Group\" and \"Group\" could both",
    );
    assert_refused(&server, "Group,Role name,Access level\ndevs,guest,50", "could both be the role");
    assert_refused(&server, "Group,Role,Access Level\nops,Owner,Guest", "\"Access Level\" has another role");
    assert_refused(
        &server,
        "Group,Role,Scope,GitLab Group\nops,Owner,Global,acme",
        "\"GitLab Group\" may be the scope",
    );
    assert_eq!(changes(&plan(&server, "Group,Role,Access Level\nops,Owner,50")), ["add main ops owner"]);
}

#[test]
fn headings_further_down_are_skipped_if_they_agree_and_refused_if_not() {
    let server = company();
    let joined = "AD Group,Access Level,Scope\nops,guest,main\ngroup,role,scope\ndevs,guest,main";
    assert_eq!(changes(&plan(&server, joined)), ["add main ops guest", "add main devs guest"]);
    assert_refused(&server, "group,role,scope\ngroup,scope,role\ndevs,acme,guest", "line 2: these are headings again");
}

#[test]
fn a_column_that_may_be_the_scope_never_leaves_its_rows_in_main() {
    let server = company();
    assert_refused(&server, "Group,Role,Project\ndevs,Owner,sandbox", "the column \"Project\" may be the scope");
    assert_refused(&server, "Group,Role,GitLab Project Name\nops,Owner,payments", "may be the scope");
    assert_refused(&server, "Group,Role,Where\ndevs,Owner,acme/sandbox", "the column \"Where\" may be the scope");
    assert_refused(&server, "Group,,Role\ndevs,acme/sandbox,Owner", "the column number 2 may be the scope");
    let domains = "Group,Role,Domain\ndevs,Owner,EXAMPLE\nops,Owner,PARTNER";
    assert_refused(&server, domains, "line 3: the column \"Domain\" names another directory");
    assert_refused(&server, "Group,Role,Domain\nops,Owner,PARTNER", "names another directory");

    let harmless = "group,role,Owner,Change,Project manager,Approved by\nops,guest,IT/Security,CHG0012,Ana,Ben";
    assert_eq!(warnings(&plan(&server, harmless)).len(), 4);
}

#[test]
fn a_column_that_holds_a_row_back_stops_the_import() {
    let server = company();
    for (heading, granted, held_back) in [
        ("action", "add", "remove"),
        ("Action", "Grant", "take away"),
        ("Status", "active", "Revoked"),
        ("Approved", "yes", ""),
        ("Is Approved", "Y", "No"),
        ("Requested Action", "Add access", "Remove access"),
        ("Review status", "Done", "Not approved"),
        ("Delete?", "no", "x"),
    ] {
        let file = format!("group,role,{heading}\nops,guest,{granted}\n");
        assert_eq!(warnings(&plan(&server, &file)), [format!("The column {heading:?} was passed over.")]);
        assert_refused(
            &server,
            format!("{file}devs,owner,{held_back}"),
            &format!("line 3: the column {heading:?} says"),
        );
    }
}

#[test]
fn whatever_else_is_passed_over_is_mentioned() {
    let file = "Who has what\ngroup,role,Asked on,Expires,Unused\ndevs,guest,1/2/2026,2027-01-01,\nops,guest,n/a,,";
    let plan = plan(&company(), file);
    let expected = [
        "The column \"Asked on\" was passed over.",
        "The column \"Expires\" was passed over, so these grants will not end by themselves: call it until if they should.",
    ];
    assert_eq!(warnings(&plan), expected);
    assert_eq!(plan["notes"][0], "The text above the headings, which are on line 2, was passed over.");
}

#[test]
fn a_list_of_known_roles_is_split_and_any_other_is_refused() {
    let server = company();
    let file = "group,role\ndevs,\"developer, reporter\"\nops,30;Maintainer\nsupport,\"guest|\nreporter\"";
    let expected =
        ["devs developer", "devs reporter", "ops developer", "ops maintainer", "support guest", "support reporter"];
    assert_eq!(changes(&plan(&server, file)), expected.map(|grant| format!("add main {grant}")));

    assert_refused(&server, "group,role\ndevs,developer;raporter", "has \"raporter\", which is no role");
    assert_refused(&server, "\"Group\",\"Role\"\n\"devs\",\"System.Object[]\"", "what PowerShell writes for a list");
    assert_refused(&server, "group,role\n#REF!,guest", "a spreadsheet's error");
}

#[test]
fn slips_are_warned_of_with_the_near_spelling() {
    let server = company();
    server.run(&["scope", "set", "payments"]).exits(0);
    let file =
        "group,role,scope\ndevs,Developers,main\nops,Maintainer (40),main\ndevz,owner,paymnts\n(ou=none),guest,main";
    let expected = [
        "\"devz\" matches no group in \"ldapmain\", so it reaches nobody. Did you mean \"devs\"?",
        "\"(ou=none)\" matches no user in \"ldapmain\", so it reaches nobody.",
        "\"paymnts\" becomes a new scope. Did you mean \"payments\"?",
        "\"Developers\" becomes a new role. Did you mean \"developer\"?",
        "\"Maintainer (40)\" becomes a new role. Did you mean \"maintainer\"?",
    ];
    assert_eq!(warnings(&plan(&server, file)), expected);
}

#[test]
fn the_empty_cells_that_merging_leaves_are_warned_of() {
    let plan = plan(&company(), "scope,group,role\nacme/sandbox,devs,developer\n,ops,owner");
    let expected = "The scope is empty on line 3, and is taken to be main. If cells were merged, fill in each.";
    assert_eq!(warnings(&plan), [expected]);
}

#[test]
fn a_group_after_its_domain_is_that_group_and_after_another_domain_is_not() {
    let file =
        "group,role\nEXAMPLE\\devs,developer\nexample.com\\ops,guest\nOTHER\\ops,owner\ndevs@example.com,reporter";
    let plan = plan(&company(), file);
    let expected = ["devs developer", "ops guest", "OTHER\\ops owner", "devs@example.com reporter"];
    assert_eq!(changes(&plan), expected.map(|grant| format!("add main {grant}")));
    let warned = warnings(&plan);
    assert_eq!(warned.len(), 2, "{warned:?}");
    assert!(warned.iter().all(|warning| warning.contains("matches no group")), "{warned:?}");
}

#[test]
fn a_workbook_is_read_with_its_merged_cells_and_its_other_sheets_are_mentioned() {
    let plan = plan(&company(), workbook("as-people-keep-it.xlsx"));
    let expected = [
        "add acme",
        "add acme/sandbox",
        "add acme/sandbox cn=devs,ou=groups,dc=example,dc=com developer",
        "add acme/sandbox ops maintainer",
        "add acme/sandbox ops reporter",
    ];
    assert_eq!(changes(&plan), expected);
    let expected = [
        "The sheet \"Read me\" was passed over: it has no columns for a group and a role.",
        "The hidden sheet \"Last year\" was passed over.",
        "The column \"Asked for by\" was passed over.",
    ];
    assert_eq!(warnings(&plan), expected);
}

#[test]
fn a_workbook_that_cannot_be_taken_is_refused_with_the_cause() {
    let server = company();
    assert_refused(&server, workbook("two-sheets.xlsx"), "\"Europe\" and \"Asia\" both hold grants");
    assert_refused(&server, workbook("slips.xlsx"), "line 5: #N/A is a spreadsheet's error");
    assert_refused(&server, workbook("slips.xlsx"), "line 1048576: the row has more cells");
    assert_refused(&server, workbook("slips.xlsx"), "line 6: a formula has no saved result");
    assert_refused(&server, workbook("slips.xlsx"), "line 7: a cell is struck through");
    assert_refused(&server, workbook("too-large.xlsx"), "unpacks to more than 64 MiB");
    assert_refused(&server, &workbook("two-sheets.xlsx")[..2_000], "cannot be read as an .xlsx workbook");
    assert_refused(&server, b"\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1", "an old .xls file");
}

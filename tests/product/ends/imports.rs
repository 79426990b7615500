//! `until` and `reason` in `toml` and `csv`.

use super::*;

const HEADINGS: &str = "group,role,until,reason\n";

fn apply(server: &Server, file: impl AsRef<[u8]>, flags: &[&str]) -> String {
    import(server, file, &[flags, &["--apply"]].concat()).exits(0).stdout
}

fn toml(terms: &str) -> String {
    format!("[[grant]]\ngroup = 'devs'\nrole = 'guest'\n{terms}\n")
}

#[test]
fn both_formats_carry_ends_and_reasons_to_another_store() {
    let old = company();
    let rows =
        "devs,guest,2099-03-31,'=1+1\nops,guest,2099-03-31T12:00:00Z,\nsupport,guest,,\"Zoë said \"\"yes\"\", once\"";
    apply(&old, format!("{HEADINGS}{rows}\nstaff,guest,,"), &[]);
    let expected = [
        "devs guest 2099-03-31 =1+1",
        "ops guest 2099-03-31T12:00:00Z",
        "staff guest",
        "support guest Zoë said \"yes\", once",
    ];
    assert_eq!(grants(&old), expected);

    for (format, line) in [("toml", "until = \"2099-03-31\"\n"), ("csv", "devs,guest,main,,2099-03-31,'=1+1\n")] {
        let (file, new) = (old.run(&["export", "--format", format]).exits(0).stdout, company());
        assert_has(&file, line);
        apply(&new, &file, &[]);
        assert_eq!(grants(&new), expected, "{format}");
        assert_has(&apply(&old, &file, &["--prune"]), "Changes: none");
    }
}

#[test]
fn an_import_changes_the_end_of_every_spelling_and_shows_that() {
    let server = company();
    grant_until(&server, "devs", "guest", "2099-03-31");
    server.admin().post("/api/v1/ldap/mapping", json!({"ldapDn": DEVS, "roles": ["guest"]})).is(200);

    let plan = import(&server, toml("until = 2099-06-30"), &["--json"]).exits(3).json();
    assert_eq!(plan["changes"][0]["action"], "change");
    let ends = json!([plan["terms"][0]["until_was"], plan["terms"][0]["until"]]);
    assert_eq!(ends, json!(["2099-04-01T00:00:00Z", "2099-07-01T00:00:00Z"]));

    assert_has(&apply(&server, toml("until = 2099-06-30"), &[]), "2099-06-30, was 2099-03-31");
    assert_eq!(grants(&server), [DEVS, "devs"].map(|group| format!("{group} guest 2099-06-30 IT-7")));
}

#[test]
fn only_pruning_with_a_file_that_could_state_an_end_takes_one_away() {
    let server = company();
    grant_until(&server, "devs", "guest", "2099-03-31");
    for (file, flags) in [(toml(""), &[][..]), ("group,role\ndevs,guest".into(), &["--prune"])] {
        assert_has(&apply(&server, file, flags), "Grants keep an end that the source does not have: devs as guest");
    }
    assert_eq!(grants(&server), ["devs guest 2099-03-31 IT-7"]);

    assert_has(&apply(&server, "group,role,until\ndevs,guest,", &["--prune"]), "Grants become permanent");
    assert_eq!(grants(&server), ["devs guest IT-7"]);
}

#[test]
fn a_row_that_has_ended_is_listed_and_counts_as_absent() {
    let server = company();
    let file = format!("{HEADINGS}devs,guest,2020-01-31,\nops,guest,,");
    assert_has(&apply(&server, &file, &[]), "it lasted until 2020-01-31, and has ended");
    assert_has(&apply(&server, toml("until = '2020-01-31'"), &[]), "Changes: none");
    assert_eq!(grants(&server), ["ops guest"]);

    server.run(&["grant", "devs", "guest"]).exits(0);
    assert_has(&apply(&server, &file, &[]), "Grants stay in force, though a row for them has ended: devs");
    apply(&server, &file, &["--prune"]);
    assert_eq!(grants(&server), ["ops guest"]);
}

#[test]
fn of_several_rows_for_one_grant_the_longest_counts() {
    let rows = ["2099-01-31", "2099-03-31", "2020-01-31", "2099-02-28"];
    let as_csv = HEADINGS.to_owned() + &rows.map(|until| format!("devs,guest,{until},\n")).concat();
    for file in [as_csv, rows.map(|until| toml(&format!("until = {until}"))).concat()] {
        let server = company();
        apply(&server, &file, &[]);
        assert_eq!(grants(&server), ["devs guest 2099-03-31"]);
        assert_has(&apply(&server, &file, &[]), "Changes: none");
    }
}

#[test]
fn a_workbook_s_date_cells_are_dates() {
    let server = company();
    apply(&server, fs::read(repository("tests/data/workbooks/dates.xlsx")).unwrap(), &[]);
    assert_eq!(grants(&server), ["devs guest 2099-03-04 IT-7; asked by Zoë", "ops guest"]);
}

#[test]
fn a_bad_end_or_reason_stops_the_import_with_its_line() {
    let server = company();
    for (file, cause) in [
        (format!("{HEADINGS}devs,guest,3/4/2099,"), "line 2: the end \"3/4/2099\" could be 2099-04-03 or 2099-03-04"),
        (format!("{HEADINGS}devs,guest,,{}", "x".repeat(501)), "line 2: the reason is too long"),
        ("group,role,reason\ndevs,guest,Revoked".into(), "line 2: the reason is \"Revoked\", and an import grants"),
        (toml("until = '30d'"), "line 4: the end \"30d\" is not a valid date"),
        (toml("until = 2099-03-31T12:00:00"), "a time with its zone"),
        (toml("until = 2099"), "line 4: until must be a date"),
    ] {
        assert_has(&import(&server, file, &["--apply"]).exits(1).stderr, cause);
    }
    assert_eq!(grants(&server), [""; 0]);
}

use super::{changes, grants, import};
use crate::support::Server;

#[test]
fn a_file_as_people_save_it_gives_the_same_plan_as_a_clean_one() {
    let server = Server::empty();
    let clean = "group,role,scope\nMüller,developer,main\n\"cn=a,dc=x\",security_manager,acme\n";
    let expected = changes(&import(&server, clean, &[]).exits(3).json());
    assert_eq!(expected, ["add acme", "add main Müller developer", "add acme cn=a,dc=x security_manager"]);
    let saved: [Vec<u8>; 8] = [
        format!("\u{feff}{}", clean.replace('\n', "\r\n")).into(),
        clean.replace('\n', "\r").into(),
        format!("\u{feff}{clean}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        clean.chars().map(|c| c as u8).collect(),
        "Access, by group;;\n\nROLE;Scope;Group\n30;;Müller\n;;\nSecurity Manager;acme;cn=a,dc=x\n".into(),
        "group\trole\tscope\tcomment\nMüller\tDeveloper\ncn=a,dc=x\t25.0\tacme\tasked for\n".into(),
        " group , role , scope \n Müller , developer , main \n  \"cn=a,dc=x\" , 25 , acme".into(),
        "sep=,\n\"Scope\",\"Group\",\"Role\",,\n,Müller,30,,\nacme, \"cn=a,dc=x\",25,,\n".into(),
    ];
    for file in saved {
        assert_eq!(changes(&import(&server, &file, &[]).exits(3).json()), expected, "{file:?}");
    }
}

#[test]
fn a_slip_is_an_error_and_never_another_grant() {
    let server = Server::empty();
    let file = "group,role\nfine,guest\ncn=a,dc=x,guest\n,guest\nb,35\n(a=,guest\nc,\n\"open,guest\n";
    let said = import(&server, file, &["--apply"]).exits(1).stderr;
    let causes = [
        "3: the row has more cells",
        "4: the group name is blank",
        "5: 35 is not",
        "6: ",
        "7: the role",
        "8: a double",
    ];
    assert_eq!(said.lines().count(), causes.len() + 1, "{said}");
    assert!(causes.iter().all(|cause| said.contains(&format!("line {cause}"))), "{said}");
    for split in ["group,role,scope\ncn=a,dc=x,guest", "role,group,note\nguest,CN=a, O=x"] {
        assert!(import(&server, split, &["--apply"]).exits(1).stderr.contains("line 2: the group goes on"));
    }
    assert!(import(&server, "group,role,scopes\na,guest,acme", &[]).exits(1).stderr.contains("call it scope"));
    assert!(import(&server, "group,scope\na,acme", &[]).exits(1).stderr.contains("the column role is missing"));
    assert!(grants(&server).is_empty());
}

#[test]
fn a_formula_stays_text_and_reads_back() {
    let (source, copy) = (Server::empty(), Server::empty());
    for group in ["=1+1", "'=1+1", "@all", "a;=b"] {
        source.run(&["grant", group, "guest"]).exits(0);
    }
    let exported = source.run(&["export", "--format", "csv"]).exits(0).stdout;
    let rows = "''=1+1,guest,main,\n'=1+1,guest,main,\n'@all,guest,main,\n\"a;=b\",guest,main,\n";
    assert_eq!(exported, format!("group,role,scope,provider\n{rows}"));
    import(&copy, exported, &["--apply"]).exits(0);
    assert_eq!(grants(&copy), grants(&source));
}

#[test]
fn a_plan_points_out_new_roles_that_differ_only_in_case() {
    let plan = import(&Server::empty(), "group,role\na,auditor\nb,Auditor\nc,Developer", &[]).exits(3).json();
    let note = "\"auditor\" becomes a new role beside \"Auditor\". If they are one, translate it with --map-role.";
    assert_eq!(plan["notes"], serde_json::json!([note]));
}

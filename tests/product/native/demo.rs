use std::process::Command;

use crate::support::{Demo, rolebridge, run};

#[test]
fn the_commands_find_a_demo_and_each_start_begins_afresh() {
    let folder = tempfile::tempdir().unwrap();
    for _ in 0..2 {
        let _demo = Demo::start(folder.path());
        let command = |arguments: &[&str]| run(rolebridge().current_dir(&folder).args(arguments)).exits(0);
        assert!(command(&["grant", "support", "guest"]).stdout.contains("now has"));
        assert!(command(&["explain", "ivo"]).stdout.contains("ivo > payments-leads > payments-devs > devs"));
        assert!(command(&["explain", "gus"]).stdout.contains("(ou=finance)"));
        command(&["doctor"]);
    }
    assert!(!folder.path().join("data").exists());
}

#[test]
#[ignore = "needs curl"]
fn the_three_curl_lines_work_as_pasted() {
    let folder = tempfile::tempdir().unwrap();
    let demo = Demo::start(folder.path());
    let lines = demo.1.lines().filter(|line| line.starts_with("curl "));
    let printed: Vec<_> = lines.map(|line| run(Command::new("sh").args(["-c", line])).exits(0).stdout).collect();
    let [link, lists, access] = printed.as_slice() else { panic!("{}", demo.1) };
    assert!(link.contains(r#""cn":"support""#) && link.contains(r#""group_access":20"#), "{link}");
    assert!(lists.contains(r#""ldapDn":"cn=support,ou=groups,dc=example,dc=com","roles":["reporter"]"#), "{lists}");
    assert!(lists.contains(r#""groupID":"support","mappings":{"1":{"roles":["reporter"]}}"#), "{lists}");
    assert!(access.contains(r#""role":"reporter""#) && access.contains("cn=helpdesk"), "{access}");
}

#[test]
fn the_demo_never_takes_over_a_real_data_directory() {
    let server = crate::support::Server::empty();
    let mut command = rolebridge();
    command.args(["serve", "--demo", "--listen", "127.0.0.1:0", "--data-dir"]).arg(server.setup.path("data"));
    assert!(run(&mut command).exits(1).stderr.contains("not the demo's"));
}

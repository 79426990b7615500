use super::slapd::Daemon;
use super::*;
use crate::support::run;

const ENTRIES: &str = "\
dn: CN=Doe\\, Jane (EXT),CN=Users,DC=example,DC=com
objectClass: user
sAMAccountName: jdoe
userAccountControl: 544
department: Sales

dn: CN=Leaver,CN=Users,DC=example,DC=com
objectClass: user
sAMAccountName: leaver
userAccountControl: 546
department: Sales

dn: CN=PC1,CN=Computers,DC=example,DC=com
objectClass: computer
sAMAccountName: PC1$
userAccountControl: 4128

dn: CN=Inner,CN=Users,DC=example,DC=com
objectClass: group
member: CN=Doe\\, Jane (EXT),CN=Users,DC=example,DC=com
member: CN=Leaver,CN=Users,DC=example,DC=com
member: CN=PC1,CN=Computers,DC=example,DC=com

dn: CN=Outer\\, Ltd,CN=Users,DC=example,DC=com
objectClass: group
sAMAccountName: outer
member: CN=Inner,CN=Users,DC=example,DC=com

dn: CN=All Staff,CN=Users,DC=example,DC=com
objectClass: group
member: CN=Domain Users,CN=Users,DC=example,DC=com
";

#[test]
#[ignore = "needs Samba, and root"]
fn nesting_primary_groups_disabled_accounts_and_commas_give_the_right_access() {
    // Samba's ports are fixed, so each run takes a loopback address of its own.
    let address = format!("127.{}.{}.{}", fastrand::u8(1..255), fastrand::u8(..), fastrand::u8(1..255));
    let samba = Daemon::new(ENTRIES);
    run(samba.script("start-samba-ad").arg(samba.path("entries.ldif")).env("ADDR", &address)).exits(0);
    // Samba's certificate does not name the address, so this is in clear text.
    let config = documented("Active Directory", &format!("ldap://{address}")).replace("ca_file", "# ca_file");
    let server = ready(Setup::new(&config).variable("READER_PASSWORD", "Reader-test-1"));
    // Samba makes dns-dc1 itself, along with Guest and krbtgt, which are disabled.
    let everyone = ["Administrator", "dns-dc1", "jdoe", "reader"];
    let expected = json!({
        "inner": ["jdoe"],
        "Outer, Ltd": ["jdoe"],
        "cn=outer\\2c ltd, cn=users, dc=example, dc=com": ["jdoe"],
        "Domain Users": everyone,
        "All Staff": everyone,
        "(department=sales)": ["jdoe"],
        "(memberOf:1.2.840.113556.1.4.1941:=CN=Inner,CN=Users,DC=example,DC=com)": ["jdoe"],
    });
    assert_members(&server, &serde_json::from_value(expected).unwrap());
    assert_has(&server.run(&["explain", "jdoe"]).exits(0).stdout, "jdoe > Inner > Outer, Ltd");
    assert_has(&server.run(&["explain", "leaver"]).exits(0).stdout, "the account is disabled");
    server.run(&["explain", "PC1$"]).exits(1);

    grant(&server, "(!(nosuch=x))", "typo");
    server.run(&["sync"]).exits(0);
    assert_has(&server.run(&["doctor"]).exits(3).stdout, "matches everybody");
}

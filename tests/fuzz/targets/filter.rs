//! Any text is a filter or a syntax error, and what is sent to a server means what was written.
#![no_main]

use rolebridge_core::{DirectoryEntry, Filter};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(filter) = Filter::parse(text).map_err(|error| error.to_string()) else { return };
    assert_eq!(filter.as_str(), text);
    let mut entry = DirectoryEntry::default();
    entry.reset("uid=ana,ou=people,dc=example,dc=com");
    entry.push("cn", "Ana Núñez".as_bytes());
    entry.push("uidNumber", b"514");
    entry.push("memberOf", b"cn=devs,dc=example,dc=com");
    entry.push("objectGUID", b"\xff\x00");
    let matches = filter.matches(&entry);
    // Escaping can make the canonical text too long to parse.
    if filter.canonical().len() <= 8192 {
        let again = Filter::parse(filter.canonical()).expect("the canonical text is a filter");
        assert_eq!(again.canonical(), filter.canonical());
        assert_eq!(again.matches(&entry), matches);
    }
});

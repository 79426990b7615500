//! Any text is a DN or a syntax error, and a DN keeps its spelling and its place in the tree.
#![no_main]

use rolebridge_core::Dn;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(dn) = Dn::parse(text).map_err(|error| error.to_string()) else { return };
    assert_eq!(dn.as_str(), text);
    assert!(dn.is_within(&dn));
    if let Ok(child) = Dn::parse(&format!("cn=child,{text}")) {
        assert_eq!(child.leading_cn(), Some("child"));
        assert!(child.is_within(&dn) && !dn.is_within(&child));
    }
    let shouted = Dn::parse(&text.to_ascii_uppercase()).expect("letter case does not matter");
    assert_eq!(shouted.key(), dn.key());
    if let Some(name) = dn.leading_cn().filter(|name| name.len() < 300) {
        let in_hex: String = name.bytes().map(|byte| format!("\\{byte:02x}")).collect();
        let rdn = Dn::parse(&format!("cn={in_hex}")).expect("any value can be written in hex");
        assert_eq!(rdn.leading_cn(), Some(name));
        assert_eq!(dn.key().as_str().split(',').next(), Some(rdn.key().as_str()));
    }
});

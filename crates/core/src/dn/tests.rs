use serde_json::Value;

use crate::{Dn, SyntaxError};

fn cases(list: &str) -> Vec<Value> {
    let file: Value = serde_json::from_str(include_str!("../../../../tests/data/dn-cases.json")).unwrap();
    let cases = file[list].as_array().unwrap().clone();
    assert!(cases.len() > 20);
    cases
}

fn dn(text: &str) -> Dn {
    Dn::parse(text).unwrap_or_else(|error| panic!("{text:?}: {error}"))
}

#[test]
fn pairs_compare_as_the_cases_expect() {
    for case in cases("pairs") {
        let (a, b) = (dn(case["a"].as_str().unwrap()), dn(case["b"].as_str().unwrap()));
        if let Some(expected) = case["expected"].as_bool() {
            assert_eq!(a.key() == b.key(), expected, "{case}");
        }
    }
}

#[test]
fn invalid_dns_are_refused_unless_only_a_schema_can_tell() {
    for case in cases("invalid") {
        assert_eq!(Dn::parse(case["dn"].as_str().unwrap()).is_ok(), case["needs_schema"] == true, "{case}");
    }
}

#[test]
fn the_leading_cn_is_unescaped_and_keeps_its_case() {
    assert_eq!(dn(" CN = Site Admins , dc=x").leading_cn(), Some("Site Admins"));
    assert_eq!(dn("commonName=Doe\\2C Jane,dc=x").leading_cn(), Some("Doe, Jane"));
    assert_eq!(dn("cn=\"Doe, Jane\",dc=x").leading_cn(), Some("Doe, Jane"));
    assert_eq!(dn("ou=a,cn=b").leading_cn(), None);
    assert_eq!(dn("cn=a+uid=b,cn=c").leading_cn(), None);
}

#[test]
fn only_whole_rdns_count_towards_a_base() {
    let base = dn("OU=Groups, DC=x");
    assert!(dn("cn=a,ou=groups,dc=x").is_within(&base));
    assert!(base.is_within(&base));
    for outside in ["dc=x", "cn=a\\,ou=groups,dc=x", "cn=a+ou=groups,dc=x", "xou=groups,dc=x"] {
        assert!(!dn(outside).is_within(&base), "{outside}");
    }
}

#[test]
fn the_limit_counts_characters() {
    assert!(Dn::parse(&format!("cn={}", "é".repeat(1021))).is_ok());
    let error = Dn::parse(&format!("cn={}", "é".repeat(1022))).unwrap_err();
    assert_eq!(error, SyntaxError::TooLong { what: "DN", limit: 1024 });
}

#[test]
fn arbitrary_text_is_refused_or_echoed_with_a_key_that_ignores_ascii_case() {
    let pieces = ["cn=", "cn=", ",ou=", "+uid=", ",", ";", "\\", "\\2c", "\"", " ", "#", "A", "b", "É", "\u{301}", "="];
    let mut random = fastrand::Rng::with_seed(1);
    let mut accepted = 0;
    for _ in 0..50_000 {
        let mut bytes = Vec::new();
        for _ in 0..random.usize(..8) {
            match random.u8(..10) {
                0 => bytes.push(random.u8(..)),
                _ => bytes.extend(pieces[random.usize(..pieces.len())].bytes()),
            }
        }
        let text = String::from_utf8_lossy(&bytes);
        if let Ok(parsed) = Dn::parse(&text) {
            accepted += 1;
            assert_eq!(parsed.as_str(), text);
            assert_eq!(dn(&text.to_ascii_uppercase()).key(), parsed.key(), "{text:?}");
            assert!(dn(&format!("cn=child,{text}")).is_within(&parsed), "{text:?}");
        }
    }
    assert!(accepted > 500, "{accepted}");
}

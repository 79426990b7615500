//! Attributes that hold passwords and keys. Whom a filter on one matches spells out its value, a guess at a time.

use super::tree::{Node, Test};

const ATTRIBUTES: [&str; 18] = [
    "2.5.4.35",
    "authPassword",
    "dBCSPwd",
    "ipaNTHash",
    "krb5Key",
    "krbPrincipalKey",
    "lmPwdHistory",
    "ntPwdHistory",
    "oathSecret",
    "passwordHistory",
    "pwdHistory",
    "sambaLMPassword",
    "sambaNTPassword",
    "sambaPasswordHistory",
    "supplementalCredentials",
    "unicodePwd",
    "unixUserPassword",
    "userPassword",
];

/// The attribute may carry options.
pub(super) fn is_secret(attribute: &str) -> bool {
    let name = attribute.split(';').next().unwrap_or_default();
    ATTRIBUTES.iter().any(|secret| secret.eq_ignore_ascii_case(name))
}

pub(super) fn compared(node: &Node) -> Option<&str> {
    match node {
        Node::And(nodes) | Node::Or(nodes) => nodes.iter().find_map(compared),
        Node::Not(node) => compared(node),
        Node::Term { test: Test::Present, .. } => None,
        Node::Term { attribute, .. } => is_secret(attribute).then_some(attribute),
    }
}

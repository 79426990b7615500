//! Where a grant holds.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Deref;
use std::sync::Arc;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use smol_str::SmolStr;

use crate::{Error, limits};

/// The number of a scope. It is never used for another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct ScopeId(pub u64);

impl ScopeId {
    /// The scope that a new store has, at the path `main`.
    pub const MAIN: Self = Self(1);
}

impl fmt::Display for ScopeId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// What is stored of a scope.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Scope {
    pub id: ScopeId,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub parent: Option<ScopeId>,
    pub segment: Segment,
    pub created_at: Timestamp,
    /// Marked for deletion: it and all below it give nothing and take nothing new.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub suspended: bool,
    /// What a dialect calls it, such as the number of an organisation. One to one within each dialect.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub aliases: BTreeMap<String, String>,
}

/// A scope in its place in the tree.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ScopeNode {
    pub(crate) scope: Arc<Scope>,
    pub(crate) path: SmolStr,
    pub(crate) active: bool,
}

impl ScopeNode {
    pub fn path(&self) -> &str {
        &self.path
    }

    /// False if it or an ancestor is suspended.
    pub fn is_active(&self) -> bool {
        self.active
    }
}

impl Deref for ScopeNode {
    type Target = Scope;

    fn deref(&self) -> &Scope {
        &self.scope
    }
}

/// One part of a scope's path. Siblings differ in more than case.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub struct Segment(String);

impl Segment {
    pub fn new(text: &str) -> Result<Self, Error> {
        limits::check_name("scope name", text)?;
        let fault = if !text.chars().all(|c| c.is_ascii_alphanumeric() || "_-.".contains(c)) {
            "can contain only ASCII letters, digits, '_', '-' and '.'"
        } else if !text.starts_with(|c: char| c.is_ascii_alphanumeric()) {
            "must start with a letter or digit"
        } else if [".", ".git", ".atom"].iter().any(|ending| text.ends_with(ending)) {
            "cannot end in '.', '.git' or '.atom'"
        } else {
            return Ok(Self(text.into()));
        };
        Err(Error::Invalid(format!("the scope name {text:?} {fault}")))
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl TryFrom<String> for Segment {
    type Error = Error;

    fn try_from(text: String) -> Result<Self, Error> {
        Self::new(&text)
    }
}

impl fmt::Display for Segment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

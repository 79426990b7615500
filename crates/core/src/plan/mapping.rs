//! Mappings as a product has them.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Matching;
use crate::{Error, Role, ScopeId, Segment, Subject, limits};

/// A group has a role in a place, all in the product's words. A place is what it has instead of a scope.
#[derive(Clone, Debug)]
pub struct Mapping {
    pub place: String,
    pub subject: Subject,
    pub role: TheirRole,
    pub line: Option<usize>,
    /// The dialect that wrote the grant, in a format that keeps it.
    pub writer: Option<Arc<str>>,
    pub caveat: Option<Caveat>,
}

impl Mapping {
    pub fn new(place: &str, subject: Subject, role: TheirRole) -> Self {
        Self { place: place.into(), subject, role, line: None, writer: None, caveat: None }
    }

    pub fn at_line(self, line: Option<usize>) -> Self {
        Self { line, ..self }
    }
}

/// What the model cannot say of a mapping, in words.
#[derive(Clone, Debug)]
pub enum Caveat {
    /// It makes no grant.
    Dropped(String),
    /// It makes a grant, which means something else.
    Altered(String),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct TheirRole {
    pub name: String,
    pub standing: Standing,
}

/// How a role relates to the others in its place. Rank 0 gives nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Standing {
    /// It is held beside any others.
    Apart,
    /// It is held in the whole product, wherever it was given.
    Global,
    /// A person holds only their highest.
    Ranked(u32),
    /// A person holds only their highest, and a group is given only one.
    Sole(u32),
}

impl TheirRole {
    pub fn new(name: &str, standing: Standing) -> Self {
        Self { name: name.into(), standing }
    }

    /// Fails for a name that a format which drops stray spaces would read back as another.
    pub fn unless_padded(self) -> Result<Self, String> {
        let reason = || format!("the role name {:?} would read back without its spaces", self.name);
        if self.name.trim() == self.name { Ok(self) } else { Err(reason()) }
    }

    pub fn rank(&self) -> Option<u32> {
        match self.standing {
            Standing::Ranked(rank) | Standing::Sole(rank) => Some(rank),
            Standing::Apart | Standing::Global => None,
        }
    }
}

/// What a file or a running product holds.
#[derive(Default)]
pub struct Reading {
    /// Places that it speaks for even if no mapping names them.
    pub places: Vec<String>,
    pub mappings: Vec<Mapping>,
    pub gaps: Vec<Gap>,
    /// What the admin should know of the reading itself.
    pub notes: Vec<String>,
    /// Scopes and roles that it describes in full, to be made so whether or not a mapping needs them.
    pub scopes: Vec<WantedScope>,
    pub roles: Vec<Role>,
    /// The product's own rules. Without them, the mappings mean what they mean in the model.
    pub matching: Option<Box<dyn Matching>>,
}

impl Reading {
    /// An empty reading of a product with these rules.
    pub fn under(matching: impl Matching + 'static) -> Self {
        Self { matching: Some(Box::new(matching)), ..Self::default() }
    }
}

/// A mapping that is there and cannot be known. While there is one, nothing is pruned.
#[derive(Clone, Debug)]
pub struct Gap {
    pub line: Option<usize>,
    pub reason: String,
}

impl Gap {
    pub fn at(line: Option<usize>, reason: impl Into<String>) -> Self {
        Self { line, reason: reason.into() }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct WantedScope {
    pub path: String,
    /// Kept if no scope ever had it.
    pub number: Option<ScopeId>,
    pub aliases: BTreeMap<String, String>,
    /// Whether it is said to have no other aliases.
    pub has_no_others: bool,
    pub suspended: bool,
}

impl WantedScope {
    pub fn at(path: &str) -> Result<Self, Error> {
        if path.split('/').count() > limits::SCOPE_DEPTH {
            return Err(Error::TooMany { what: "levels of scopes", limit: limits::SCOPE_DEPTH });
        }
        path.split('/').try_for_each(|segment| Segment::new(segment).map(drop))?;
        Ok(Self { path: path.into(), ..Self::default() })
    }
}

/// The paths above `path`, from the top down.
pub(super) fn ancestors(path: &str) -> impl Iterator<Item = &str> {
    path.match_indices('/').filter_map(|(end, _)| path.get(..end))
}

/// What follows `root` in `path`, such as `/payments` or nothing, if it is `root` or lies below it.
pub(super) fn below<'a>(path: &'a str, root: &str) -> Option<&'a str> {
    let (start, rest) = path.split_at_checked(root.len())?;
    (start.eq_ignore_ascii_case(root) && (rest.is_empty() || rest.starts_with('/'))).then_some(rest)
}

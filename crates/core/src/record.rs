//! What only one dialect needs, kept beside the grants and committed in the same revisions.

use std::any::Any;
use std::fmt;
use std::sync::OnceLock;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use crate::{Error, RoleId, ScopeId};

/// A type that an adapter stores. Its JSON is a stored format: a new field needs a default.
pub trait Record: Serialize + DeserializeOwned + Send + Sync + 'static {
    /// `owner.noun`, unique to the type.
    const KIND: &'static str;
    /// Whether history must leave its content out.
    const SECRET: bool = false;
}

/// What a record belongs to. It goes when that goes, and a token's scope limit covers it accordingly.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Anchor {
    Store,
    Scope(ScopeId),
    Role(RoleId),
}

/// A record as the log holds it.
#[derive(Serialize, Deserialize)]
pub struct StoredRecord {
    pub kind: String,
    pub anchor: Anchor,
    pub name: String,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    secret: bool,
    value: Box<RawValue>,
    #[serde(skip)]
    decoded: OnceLock<Option<Box<dyn Any + Send + Sync>>>,
}

impl StoredRecord {
    pub(crate) fn new<T: Record>(anchor: Anchor, name: &str, record: &T) -> Result<Self, Error> {
        let value = serde_json::value::to_raw_value(record)
            .map_err(|error| Error::Invalid(format!("cannot store a {}: {error}", T::KIND)))?;
        let decoded = OnceLock::new();
        Ok(Self { kind: T::KIND.into(), anchor, name: name.into(), secret: T::SECRET, value, decoded })
    }

    /// The content, if it is a `T`. It is decoded once.
    pub fn get<T: Record>(&self) -> Option<&T> {
        if self.kind != T::KIND {
            return None;
        }
        let decode = || serde_json::from_str::<T>(self.value.get()).ok().map(|record| Box::new(record) as _);
        self.decoded.get_or_init(decode).as_ref()?.downcast_ref()
    }

    /// The content as JSON, unless it is secret.
    pub fn public_json(&self) -> Option<&RawValue> {
        (!self.secret).then_some(&self.value)
    }
}

impl PartialEq for StoredRecord {
    fn eq(&self, other: &Self) -> bool {
        (&self.kind, self.anchor, &self.name, self.value.get())
            == (&other.kind, other.anchor, &other.name, other.value.get())
    }
}

impl Eq for StoredRecord {}

impl fmt::Debug for StoredRecord {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {:?} {:?} {:?}", self.kind, self.anchor, self.name, self.public_json())
    }
}

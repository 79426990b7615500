//! Settings that a table describes: checked, stored and echoed.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::params::Params;

/// The values that a setting takes, with its default.
pub(crate) enum Kind {
    Flag(Option<bool>),
    Number(Option<i64>),
    NumberAmong(&'static [i64], i64),
    WordAmong(&'static [&'static str], &'static str),
    Name,
    Names,
}

pub(crate) type Table = &'static [(&'static str, Kind)];

/// The settings that were given. Null stands for the default.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Settings(BTreeMap<String, Value>);

impl Settings {
    pub(crate) const NONE: Self = Self(BTreeMap::new());

    pub(crate) fn read(params: &mut Params, table: Table) -> Self {
        let mut given = BTreeMap::new();
        for (name, kind) in table {
            if params.has(name) {
                given.insert((*name).into(), kind.read(params, name));
            }
        }
        Self(given)
    }

    pub(crate) fn update(&mut self, given: &Self) {
        self.0.extend(given.0.clone());
        self.0.retain(|_, value| !value.is_null());
    }

    /// A flag, if it was set.
    pub(crate) fn flag(&self, name: &str) -> Option<bool> {
        self.0.get(name)?.as_bool()
    }

    pub(crate) fn shown(&self, table: Table) -> impl Iterator<Item = (String, Value)> {
        table.iter().map(|(name, kind)| ((*name).into(), self.0.get(*name).cloned().unwrap_or_else(|| kind.default())))
    }
}

impl Kind {
    fn read(&self, params: &mut Params, name: &str) -> Value {
        match self {
            Self::Flag(_) => params.flag(name).into(),
            Self::Number(_) => params.integer(name).into(),
            Self::NumberAmong(allowed, _) => {
                params.integer(name).and_then(|n| params.listed(name, allowed.contains(&n).then_some(n))).into()
            }
            Self::WordAmong(allowed, _) => {
                params.choice(name, &Vec::from_iter(allowed.iter().map(|word| (*word, *word)))).into()
            }
            Self::Name => params.text(name).filter(|text| !text.is_empty()).into(),
            Self::Names => params.texts(name).into(),
        }
    }

    fn default(&self) -> Value {
        match *self {
            Self::Flag(default) => default.into(),
            Self::Number(default) => default.into(),
            Self::NumberAmong(_, default) => default.into(),
            Self::WordAmong(_, default) => default.into(),
            Self::Name => Value::Null,
            Self::Names => Value::Array(Vec::new()),
        }
    }
}

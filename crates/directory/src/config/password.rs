//! The bind password, which is never shown.

use std::{env, fmt, fs};

use encoding_rs::UTF_8;
use serde::{Deserialize, Deserializer, de};

use super::DirectoryConfig;

#[derive(Clone)]
pub(super) struct Password(String);

impl fmt::Debug for Password {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("(hidden)")
    }
}

impl<'de> Deserialize<'de> for Password {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        // Serde's own message would repeat a password that was written as a number.
        String::deserialize(deserializer).map(Self).map_err(|_| de::Error::custom("bind_password must be in quotes"))
    }
}

impl DirectoryConfig {
    /// Looked up for every connection, so that a new password file needs no restart.
    pub(crate) fn password(&self) -> Result<Option<String>, String> {
        let password = match (&self.bind_password, &self.bind_password_file, &self.bind_password_env) {
            (None, None, None) => None,
            (Some(password), None, None) => Some(password.0.clone()),
            (None, Some(path), None) => {
                let bytes =
                    fs::read(path).map_err(|error| format!("cannot read bind_password_file {path:?}: {error}"))?;
                // A byte-order mark, as Windows writes it, picks the encoding.
                let (text, _, is_malformed) = UTF_8.decode(&bytes);
                if is_malformed {
                    return Err(format!("bind_password_file {path:?} is not UTF-8"));
                }
                Some(text.trim_end_matches(['\r', '\n']).to_owned())
            }
            // The name is left out: `bind_password_env = "$PASSWORD"` in a template makes it the password.
            (None, None, Some(name)) => {
                Some(env::var(name).map_err(|_| "the variable that bind_password_env names is not set".to_owned())?)
            }
            _ => return Err("give only one of bind_password, bind_password_file and bind_password_env".to_owned()),
        };
        match (self.bind_dn.as_deref().filter(|dn| !dn.trim().is_empty()), password.as_deref()) {
            (Some(_), None | Some("")) => {
                Err("bind_dn needs a password that is not empty, or the server may take the reader for anonymous"
                    .to_owned())
            }
            (None, Some(_)) => Err("a bind password needs a bind_dn".to_owned()),
            _ => Ok(password),
        }
    }
}

//! The request bodies, queries and replies of the native API.
//!
//! The server and the commands share these types, and the OpenAPI document is derived from them. A type with a
//! lifetime borrows its text while the server writes it, and owns it when a client reads it.
//!
//! ```
//! use rolebridge_admin::types::AccessAnswer;
//!
//! let json = r#"{"user": "ana", "revision": 4, "access": [{"scope": "acme", "role": "guest"}]}"#;
//! let answer: AccessAnswer = serde_json::from_str(json)?;
//! assert_eq!(answer.access[0].role, "guest");
//! # Ok::<(), serde_json::Error>(())
//! ```

mod access;
mod aliases;
mod directories;
mod grants;
mod groups;
mod history;
mod migration;
mod past;
mod roles;
mod scopes;
mod status;
mod targets;
mod tokens;

pub use access::*;
pub use aliases::*;
pub use directories::*;
pub use grants::*;
pub use groups::*;
pub use history::*;
pub use migration::*;
pub use past::*;
pub use roles::*;
pub use scopes::*;
pub use status::*;
pub use targets::*;
pub use tokens::*;

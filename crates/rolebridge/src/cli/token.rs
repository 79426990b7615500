//! `rolebridge token`.

use clap::Subcommand;
use rolebridge_gateway::NewToken;
use serde_json::{Value, json};

use super::Options;
use super::client::{self, Client, at};
use super::output::{items, table, text};
use crate::config::Config;
use crate::data_dir::DataDir;
use crate::failure::{Exit, Failure};

#[derive(Subcommand)]
pub(super) enum Token {
    /// Issue a token, and print only that
    #[command(after_help = "\
Examples:
  rolebridge token create terraform --permission api --scope acme
  rolebridge token create login --permission rolebridge:read --expires 1y")]
    Create {
        name: String,
        /// What it allows, such as api, ldapMapping:create, groupsync.mappings:write, rolebridge:read or admin
        #[arg(long = "permission", value_name = "P", value_delimiter = ',')]
        permissions: Vec<String>,
        /// Limit it to this scope and those below
        #[arg(long, value_name = "PATH")]
        scope: Option<String>,
        /// The directory user that it speaks for in GitLab's API
        #[arg(long, value_name = "UID")]
        user: Option<String>,
        /// Its lifetime
        #[arg(long, default_value = "90d", value_parser = lifetime)]
        expires: String,
    },
    /// List tokens
    List,
    /// Revoke a token
    Revoke { name: String },
}

fn lifetime(text: &str) -> Result<String, humantime::DurationError> {
    humantime::parse_duration(text).map(|_| text.into())
}

enum Request {
    Create(NewToken),
    List,
    Revoke(String),
}

impl Token {
    pub(super) fn run(self, options: &Options) -> Result<Exit, Failure> {
        let (request, in_words): (_, fn(&Value) -> String) = match self {
            Self::Create { name, permissions, scope, user, expires } => {
                let new = NewToken { name, permissions, scope, user, expires: Some(expires) };
                (Request::Create(new), |reply| text(reply, "/token"))
            }
            Self::List => (Request::List, listing),
            Self::Revoke { name } => (Request::Revoke(name), |reply| format!("Revoked {}.", text(reply, "/name"))),
        };
        let config = options.local_config()?;
        let client = Client::new(&config);
        // Whoever has the data directory is never locked out: not by a stopped server, nor by a lost admin.token.
        let server_works = || client.as_ref().is_ok_and(|client| client.get(at(&["tokens"])).is_ok());
        let reply = if client::is_local() && DataDir::of(&config).has_store() && !server_works() {
            request.on_store(&config)
        } else {
            request.on_server(&client?)
        };
        options.report(&reply?, in_words)
    }
}

impl Request {
    fn on_server(self, client: &Client) -> Result<Value, Failure> {
        match self {
            Self::Create(new) => client.post(at(&["tokens"]), &json!(new)),
            Self::List => client.get(at(&["tokens"])),
            Self::Revoke(name) => client.delete(at(&["tokens", &name])),
        }
    }

    fn on_store(self, config: &Config) -> Result<Value, Failure> {
        DataDir::of(config).check_key_is_at_hand()?;
        let permit = DataDir::of(config).open_gateway(config)?.permit_for_itself("data directory", "native");
        actix_web::rt::System::new().block_on(async {
            Ok(match self {
                Self::Create(new) => json!(permit.create_token(new).await?),
                Self::List => json!({"tokens": permit.tokens()?}),
                Self::Revoke(name) => {
                    permit.revoke_token(name.clone()).await.map(|()| json!({"name": name, "state": "revoked"}))?
                }
            })
        })
    }
}

fn listing(reply: &Value) -> String {
    let rows = items(reply, "/tokens").map(|token| {
        let [name, state, permissions, scope, user, expires] =
            ["/name", "/state", "/permissions", "/scope", "/user", "/expires_at"].map(|field| text(token, field));
        [name, state, permissions, scope, user, expires.chars().take_while(|c| *c != 'T').collect()]
    });
    table(["NAME", "STATE", "PERMISSIONS", "SCOPE", "USER", "EXPIRES"], rows, "There are no tokens.")
}

//! `rolebridge token`.

use clap::Subcommand;
use rolebridge_admin::types::{IssuedToken, NewToken, RevokedToken, TokenList};
use rolebridge_gateway::{Gateway, Permit};

use super::Options;
use super::address::Address;
use super::client::{self, Client};
use super::output::{print_warning, printable, table};
use super::reply::Reply;
use crate::data_dir::DataDir;
use crate::failure::{Exit, Failure};

const NO_PERMISSION: &str = "this token has no permission, so it can only read Concord's lists: give --permission, \
                             such as rolebridge:read for logins";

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
        #[arg(long, default_value = "90d", value_parser = check_lifetime)]
        expires: String,
    },
    /// List tokens
    List,
    /// Revoke a token
    Revoke { name: String },
}

fn check_lifetime(text: &str) -> Result<String, humantime::DurationError> {
    humantime::parse_duration(text)?;
    Ok(text.into())
}

impl Token {
    pub(super) fn run(self, options: &Options) -> Result<Exit, Failure> {
        let backend = Backend::choose(options)?;
        match self {
            Self::Create { name, permissions, scope, user, expires } => {
                let has_no_permission = permissions.is_empty();
                let new = NewToken { name, permissions, scope, user, expires: Some(expires) };
                options.print(&backend.create(new)?, |issued: &IssuedToken| printable(&issued.token))?;
                if has_no_permission {
                    print_warning(NO_PERMISSION);
                }
            }
            Self::List => {
                options.print(&backend.list()?, token_table)?;
            }
            Self::Revoke { name } => {
                let reply = backend.revoke(&name)?;
                options.print(&reply, |revoked: &RevokedToken| format!("Revoked {}.", printable(&revoked.name)))?;
            }
        }
        Ok(Exit::Done)
    }
}

fn token_table(list: &TokenList) -> String {
    let rows = list.tokens.iter().map(|token| {
        [
            token.name.clone(),
            token.state.clone(),
            token.permissions.join(", "),
            token.scope.clone().unwrap_or_default(),
            token.user.clone().unwrap_or_default(),
            token.expires_at.strftime("%Y-%m-%d").to_string(),
        ]
    });
    table(["NAME", "STATE", "PERMISSIONS", "SCOPE", "USER", "EXPIRES"], rows, "There are no tokens.")
}

/// Where a token command does its work. Both give the same replies.
enum Backend {
    Server(Client),
    /// The store in the data directory. So neither a stopped server nor a lost `admin.token` locks its owner out.
    Store {
        gateway: Gateway,
        permit: Permit,
    },
}

impl Backend {
    fn choose(options: &Options) -> Result<Self, Failure> {
        let config = options.local_config()?;
        let data_dir = DataDir::of(&config);
        let client = Client::new(&config);
        let can_use_store = client::is_local() && data_dir.has_store();
        if !can_use_store || client.as_ref().is_ok_and(can_manage_tokens) {
            return Ok(Self::Server(client?));
        }
        data_dir.check_key_is_at_hand()?;
        let gateway = data_dir.open_gateway(&config)?;
        let permit = gateway.permit_for_itself("data directory", "native");
        Ok(Self::Store { gateway, permit })
    }

    fn create(&self, new: NewToken) -> Result<Reply, Failure> {
        match self {
            Self::Server(client) => client.post(Address::new(&["tokens"]), &new),
            Self::Store { gateway, permit } => {
                let issued = block_on(gateway.services().tokens.create(permit, new))?;
                Reply::from_value(&issued)
            }
        }
    }

    fn list(&self) -> Result<Reply, Failure> {
        match self {
            Self::Server(client) => client.get(Address::new(&["tokens"])),
            Self::Store { gateway, permit } => {
                let tokens = gateway.services().tokens.list(permit)?;
                Reply::from_value(&TokenList::new(tokens))
            }
        }
    }

    fn revoke(&self, name: &str) -> Result<Reply, Failure> {
        match self {
            Self::Server(client) => client.delete(Address::new(&["tokens", name])),
            Self::Store { gateway, permit } => {
                block_on(gateway.services().tokens.revoke(permit, name.into()))?;
                Reply::from_value(&RevokedToken::new(name))
            }
        }
    }
}

fn can_manage_tokens(client: &Client) -> bool {
    client.get(Address::new(&["tokens"])).and_then(|reply| reply.parse::<TokenList>()).is_ok()
}

fn block_on<T>(work: impl Future<Output = T>) -> T {
    actix_web::rt::System::new().block_on(work)
}

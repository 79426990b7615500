//! The files of the data directory.

use std::fs::{self, DirBuilder};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use rolebridge_gateway::{ADMIN, Gateway, NewToken, SigningKey};
use rolebridge_store::Location;

use crate::config::Config;
use crate::failure::{Context, Failure};
use crate::wiring::wiring;

const STORE: &str = "rolebridge.db";
const SIGNING_KEY: &str = "signing.key";
const ADMIN_TOKEN: &str = "admin.token";
const SERVER_URL: &str = "server.url";

pub(crate) struct DataDir(PathBuf);

impl DataDir {
    pub(crate) fn of(config: &Config) -> Self {
        Self(config.data_dir.clone())
    }

    pub(crate) fn has_store(&self) -> bool {
        self.0.join(STORE).exists()
    }

    /// Opens the store, making whatever a first start needs.
    pub(crate) fn open_gateway(&self, config: &Config) -> Result<Gateway, Failure> {
        let mut folder = DirBuilder::new();
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(&mut folder, 0o700);
        folder.recursive(true).create(&self.0).context(format_args!("cannot create {}", self.0.display()))?;
        let store = rolebridge_store::open(&Location::Sqlite(self.0.join(STORE)))?;
        Ok(Gateway::open(store, self.signing_key()?, wiring(config))?)
    }

    fn signing_key(&self) -> Result<SigningKey, Failure> {
        if let Some(secret) = std::env::var_os("ROLEBRIDGE_SIGNING_KEY") {
            return SigningKey::new(secret.as_encoded_bytes()).context("ROLEBRIDGE_SIGNING_KEY");
        }
        let path = self.0.join(SIGNING_KEY);
        if !path.exists() {
            create_private(&path, &SigningKey::generate_secret()?)?;
        }
        SigningKey::new(read_line(&path)?.as_bytes()).context(path.display())
    }

    pub(crate) fn admin_token_path(&self) -> PathBuf {
        self.0.join(ADMIN_TOKEN)
    }

    pub(crate) fn admin_token(&self) -> Result<String, Failure> {
        read_line(&self.admin_token_path())
    }

    pub(crate) async fn ensure_admin_token(&self, gateway: &Gateway) -> Result<(), Failure> {
        const NAMES_TO_TRY: usize = 1_000;
        let path = self.admin_token_path();
        if path.exists() {
            return Ok(());
        }
        // Other servers on this store, and a store that was restored here, have their own admin tokens.
        let permit = gateway.permit_for_itself("rolebridge", "native");
        let mut refusal = None;
        for number in 1..=NAMES_TO_TRY {
            let name = if number == 1 { ADMIN.into() } else { format!("{ADMIN}-{number}") };
            let expires = Some("10years".into());
            match permit
                .create_token(NewToken { name, permissions: vec![ADMIN.into()], scope: None, user: None, expires })
                .await
            {
                Ok(issued) => return create_private(&path, &issued.token),
                Err(taken @ rolebridge_gateway::Error::Model(_)) => refusal = Some(taken),
                Err(other) => return Err(other.into()),
            }
        }
        refusal.map_or(Ok(()), Err).context("cannot make an admin token")
    }

    /// Where the server that last used this directory listens.
    pub(crate) fn server_url(&self) -> Option<String> {
        read_line(&self.0.join(SERVER_URL)).ok()
    }

    pub(crate) fn record_server_url(&self, url: &str) -> Result<(), Failure> {
        let path = self.0.join(SERVER_URL);
        fs::write(&path, format!("{url}\n")).context(format_args!("cannot write {}", path.display()))
    }
}

fn read_line(path: &Path) -> Result<String, Failure> {
    fs::read_to_string(path).map(|text| text.trim().into()).context(format_args!("cannot read {}", path.display()))
}

/// Writes a secret that only its owner can read. The file appears whole or not at all, and the first writer wins.
fn create_private(path: &Path, secret: &str) -> Result<(), Failure> {
    let write = || {
        let mut file = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(Path::new(".")))?;
        writeln!(file, "{secret}")?;
        file.as_file().sync_all()?;
        match file.persist_noclobber(path) {
            Err(refused) if refused.error.kind() != ErrorKind::AlreadyExists => Err(refused.error),
            _ => io::Result::Ok(()),
        }
    };
    write().context(format_args!("cannot write {}", path.display()))
}

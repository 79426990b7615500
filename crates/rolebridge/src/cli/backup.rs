//! `rolebridge backup` and `rolebridge restore`.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, ErrorKind};
use std::path::{Path, PathBuf};

use clap::Args;
use rolebridge_store::{BackupError, StoreError, write_backup};
use serde_json::json;
use tempfile::NamedTempFile;
use ureq::http::Method;

use super::Options;
use super::client::{self, Client, at};
use crate::config::Config;
use crate::data_dir::DataDir;
use crate::failure::{Context, Exit, Failure};

/// Save the whole store to a file, whether or not the server is running
#[derive(Args)]
#[command(after_help = "Example:\n  rolebridge backup /var/backups/rolebridge.backup")]
pub(super) struct Backup {
    /// An earlier backup there is replaced once the new one is complete
    file: PathBuf,
}

/// Fill an empty store from a backup, before a server first starts on it
#[derive(Args)]
#[command(after_help = "\
Examples:
  rolebridge restore rolebridge.backup --data-dir /var/lib/rolebridge
  rolebridge restore rolebridge.backup --config postgres.toml       into the database_url of that file")]
pub(super) struct Restore {
    file: PathBuf,
}

impl Backup {
    pub(super) fn run(self, options: &Options) -> Result<Exit, Failure> {
        let (config, name) = (options.config()?, self.file.display());
        check_replaceable(&self.file).context(format_args!("will not write to {name}"))?;
        let path = std::path::absolute(&self.file)?;
        let folder = path.parent().unwrap_or(&path);
        // Only its owner can read a temporary file, which suits the secrets of hooks.
        let draft = NamedTempFile::new_in(folder).context(format_args!("cannot write {name}"))?;
        copy_store(&config, draft.as_file())?;
        let revision = rolebridge_store::Backup::verify(BufReader::new(draft.reopen()?))?;
        let keep = || {
            draft.as_file().sync_all()?;
            draft.persist(&path)?;
            if cfg!(unix) { File::open(folder)?.sync_all() } else { Ok(()) }
        };
        keep().context(format_args!("cannot write {name}"))?;
        options.report(&json!({"file": name.to_string(), "revision": revision}), |_| {
            format!("Saved the store up to revision {revision} in {name}. The signing key is not in it.")
        })
    }
}

/// A slip of the hand must not replace the store, or anything else that is not a backup.
fn check_replaceable(path: &Path) -> Result<(), Failure> {
    match path.metadata() {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
        Err(error) => Err(error.into()),
        Ok(found) if !found.is_file() => Err(Failure("it is not a plain file".into())),
        Ok(found) if found.len() == 0 => Ok(()),
        Ok(_) => match rolebridge_store::Backup::verify(BufReader::new(File::open(path)?)) {
            Err(BackupError::NotABackup) => Err(Failure("it exists and is not a backup".into())),
            _ => Ok(()),
        },
    }
}

fn copy_store(config: &Config, mut file: &File) -> Result<(), Failure> {
    let data_dir = DataDir::of(config);
    match Client::new(config).and_then(|client| client.send(Method::GET, at(&["backup"]), "application/json", &[])) {
        Ok(response) => {
            io::copy(&mut response.into_body().into_reader(), &mut file).map(drop).context("the backup broke off")
        }
        Err(_) if client::is_local() && data_dir.has_store() => {
            Ok(write_backup(&*data_dir.open_store()?, BufWriter::new(file)).map(drop)?)
        }
        Err(failure) => Err(failure),
    }
}

impl Restore {
    pub(super) fn run(self, options: &Options) -> Result<Exit, Failure> {
        let (data_dir, name) = (DataDir::of(&options.config()?), self.file.display());
        let file = File::open(&self.file).context(format_args!("cannot read {name}"))?;
        let backup = rolebridge_store::Backup::read(BufReader::new(file)).context(&name)?;
        rolebridge_gateway::check_backup(&backup)
            .context(format_args!("this rolebridge cannot replay {name}, which a newer one may have written"))?;
        let (store, revision) = (data_dir.open_store()?, backup.revisions().len());
        let place = data_dir.location().to_string();
        match store.restore(&backup) {
            Err(StoreError::Conflict) => {
                let advice = "restore into a data directory or database that no server has started on";
                return Err(Failure(format!("{place} already has data, and was left as it is: {advice}")));
            }
            restored => restored?,
        }
        store.settle()?;
        options.report(&json!({"store": place, "revision": revision}), |_| {
            let keys = "Existing tokens work only with the old signing.key or ROLEBRIDGE_SIGNING_KEY.";
            format!("Restored {place} up to revision {revision}.\n{keys}")
        })
    }
}

//! Handing out a backup while the server runs, and checking one before it is restored.

use std::io::{self, BufWriter, Write};

use actix_web::web::Bytes;
use futures_util::{Stream, StreamExt, stream};
use rolebridge_core::View;
use rolebridge_store::{Backup, BackupError, StoreError, write_backup};
use tokio::sync::mpsc::{Sender, channel};

use crate::{ADMIN, Error, Permit};

const CHUNK: usize = 64 << 10;

impl Permit {
    /// The bytes of a backup, made as fast as they are taken. A failure after the first ends the stream with an error.
    pub async fn backup(&self) -> Result<impl Stream<Item = Result<Bytes, Error>> + use<>, Error> {
        self.require(ADMIN)?;
        let (sender, mut receiver) = channel(4);
        let store = self.gateway.store().clone();
        actix_web::rt::task::spawn_blocking(move || {
            let mut out = BufWriter::with_capacity(CHUNK, Chunks(&sender));
            // Any other error means that the client has gone.
            if let Err(BackupError::Store(error)) = write_backup(&*store, &mut out) {
                let _ = sender.blocking_send(Err(error.into()));
            }
        });
        let first = receiver.recv().await.transpose()?;
        Ok(stream::iter(first.map(Ok)).chain(stream::poll_fn(move |context| receiver.poll_recv(context))))
    }
}

struct Chunks<'a>(&'a Sender<Result<Bytes, Error>>);

impl Write for Chunks<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let chunk = bytes.get(..CHUNK).unwrap_or(bytes);
        self.0.blocking_send(Ok(Bytes::copy_from_slice(chunk))).map_err(|_| io::ErrorKind::BrokenPipe)?;
        Ok(chunk.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Fails unless this release can replay the backup's log.
pub fn check_backup(backup: &Backup) -> Result<(), StoreError> {
    let mut view = View::default();
    backup.revisions().iter().try_for_each(|revision| crate::commit::apply(&mut view, revision).map(drop))
}

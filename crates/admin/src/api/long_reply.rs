//! A reply that may have many megabytes. It is written off the workers, and only as fast as it is read.

use std::io::{self, Write};
use std::time::{Duration, Instant};

use actix_web::http::{ConnectionType, StatusCode, Version};
use actix_web::web::Bytes;
use actix_web::{HttpRequest, HttpResponse};
use futures_util::stream;
use rolebridge_core::plan::Impact;
use serde::Serialize;
use tokio::sync::mpsc::error::TrySendError;
use tokio::sync::mpsc::{Sender, channel};

use super::{Call, Reply};
use crate::problem::Problem;

const PIECE_SIZE: usize = 256 << 10;
const PIECES_AHEAD: usize = 4;
/// A client that reads nothing for this long loses its reply, and so its turn.
const PATIENCE: Duration = Duration::from_secs(30);
const TRY_EVERY: Duration = Duration::from_millis(2);
/// An impact with fewer rows than this takes less time to write than to hand over.
const FEW_ROWS: usize = 500;

/// The way to the client.
pub(crate) struct Output {
    pieces: Sender<Result<Piece, Problem>>,
    unsent: Vec<u8>,
}

struct Piece {
    bytes: Bytes,
    is_last: bool,
}

/// [`written_as`] JSON.
pub(super) async fn written_by(
    call: &Call,
    write: impl FnOnce(&mut Output) -> Result<(), Problem> + Send + 'static,
) -> Reply {
    written_as(&call.request, "application/json", write).await
}

/// Replies with what `write` puts out. It runs where it may block, and drops what it holds only at the reply's end.
pub(crate) async fn written_as(
    request: &HttpRequest,
    content_type: &'static str,
    write: impl FnOnce(&mut Output) -> Result<(), Problem> + Send + 'static,
) -> Reply {
    let (sender, mut pieces) = channel(PIECES_AHEAD);
    let run = move || {
        let mut output = Output { pieces: sender, unsent: Vec::new() };
        if let Err(problem) = write(&mut output) {
            // If this fails, the reply breaks off, which tells the client as much.
            let _ = output.pieces.try_send(Err(problem));
        }
    };
    // Not on the blocking pool: a slow client would keep its thread from short work.
    std::thread::Builder::new().name("long reply".into()).spawn(run).map_err(|_| broken_off())?;

    let first = pieces.recv().await.ok_or_else(broken_off)??;
    let mut response = HttpResponse::Ok();
    response.content_type(content_type);
    if first.is_last {
        return Ok(response.body(first.bytes));
    }
    let mut first = Some(first.bytes);
    let mut has_ended = false;
    let mut response = response.streaming(stream::poll_fn(move |context| {
        if first.is_some() || has_ended {
            return first.take().map(Ok).into();
        }
        pieces.poll_recv(context).map(|received| {
            let piece = received.and_then(Result::ok);
            has_ended = piece.as_ref().is_none_or(|piece| piece.is_last);
            Some(piece.map(|piece| piece.bytes).ok_or_else(|| io::Error::other(broken_off().detail)))
        })
    }));
    // Some proxies still ask in HTTP/1.0, which has no chunks: the reply ends with its connection.
    if request.version() == Version::HTTP_10 {
        response.head_mut().no_chunking(true);
        response.head_mut().set_connection_type(ConnectionType::Close);
    }
    Ok(response)
}

/// Replies with `value`, and keeps `held` until it is sent.
pub(super) async fn json(call: &Call, value: impl Serialize + Send + 'static, held: impl Send + 'static) -> Reply {
    written_by(call, move |output| {
        let _held = held;
        output.json(&value)
    })
    .await
}

/// The reply to a write, which is long only if its impact is.
pub(super) async fn with_impact<T: Serialize + Send + 'static>(
    call: &Call,
    value: T,
    impact_in: fn(&T) -> &Impact,
) -> Reply {
    let rows: usize = impact_in(&value).people.iter().map(|person| person.gained.len() + person.lost.len()).sum();
    if rows < FEW_ROWS { Ok(HttpResponse::Ok().json(value)) } else { json(call, value, ()).await }
}

fn broken_off() -> Problem {
    Problem::new(StatusCode::SERVICE_UNAVAILABLE, "the reply could not be written to its end")
}

impl Output {
    /// Sends the whole reply.
    pub(super) fn json(&mut self, value: &impl Serialize) -> Result<(), Problem> {
        self.all(|output| Ok(serde_json::to_writer(output, value)?))
    }

    /// Sends what `write` writes as the whole reply.
    pub(crate) fn all(&mut self, write: impl FnOnce(&mut Self) -> io::Result<()>) -> Result<(), Problem> {
        write(self).and_then(|()| self.send(true)).map_err(|_| broken_off())
    }

    fn send(&mut self, is_last: bool) -> io::Result<()> {
        let mut piece = Ok(Piece { bytes: std::mem::take(&mut self.unsent).into(), is_last });
        let deadline = Instant::now() + PATIENCE;
        // The channel has no blocking send with a time limit.
        loop {
            match self.pieces.try_send(piece) {
                Ok(()) => return Ok(()),
                Err(TrySendError::Full(unsent)) if Instant::now() < deadline => piece = unsent,
                Err(_) => return Err(io::ErrorKind::BrokenPipe.into()),
            }
            std::thread::sleep(TRY_EVERY);
        }
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.unsent.len() >= PIECE_SIZE {
            self.send(false)?;
        }
        let taken = bytes.get(..PIECE_SIZE).unwrap_or(bytes);
        self.unsent.extend_from_slice(taken);
        Ok(taken.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

//! A loopback server that answers as a test tells it to, and keeps what it was asked.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Instant;

#[derive(Clone)]
pub(crate) struct Asked {
    /// The method and the path.
    pub(crate) line: String,
    pub(crate) headers: String,
    pub(crate) body: String,
    pub(crate) at: Instant,
}

pub(crate) struct Script {
    pub(crate) url: String,
    asked: Arc<Mutex<Vec<Asked>>>,
    stopped: Arc<AtomicBool>,
}

/// `headers` end in CRLF each.
pub(crate) fn answer(status: u16, headers: &str, body: impl ToString) -> String {
    let body = body.to_string();
    format!("HTTP/1.1 {status} X\r\nconnection: close\r\ncontent-length: {}\r\n{headers}\r\n{body}", body.len())
}

impl Script {
    pub(crate) fn start(mut respond: impl FnMut(&Asked) -> String + Send + 'static) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        let script = Self { url, asked: Arc::default(), stopped: Arc::default() };
        let (log, stopped) = (script.asked.clone(), script.stopped.clone());
        std::thread::spawn(move || {
            for mut stream in listener.incoming().flatten().take_while(|_| !stopped.load(Ordering::SeqCst)) {
                // A client that was killed sends half a request, or does not wait for the answer.
                let Some(asked) = read(&stream) else { continue };
                log.lock().unwrap().push(asked.clone());
                let _ = stream.write_all(respond(&asked).as_bytes());
            }
        });
        script
    }

    pub(crate) fn asked(&self) -> Vec<Asked> {
        self.asked.lock().unwrap().clone()
    }
}

fn read(stream: &TcpStream) -> Option<Asked> {
    let mut reader = BufReader::new(stream);
    let mut head = Vec::new();
    loop {
        let line = reader.by_ref().lines().next()?.ok()?;
        if line.is_empty() {
            break;
        }
        head.push(line);
    }
    let length = head.iter().find_map(|header| header.strip_prefix("content-length: ")?.parse().ok());
    let mut body = vec![0; length.unwrap_or(0)];
    reader.read_exact(&mut body).ok()?;
    let body = String::from_utf8(body).unwrap();
    Some(Asked { line: head[0].replace(" HTTP/1.1", ""), headers: head[1..].join("\n"), body, at: Instant::now() })
}

impl Drop for Script {
    fn drop(&mut self) {
        self.stopped.store(true, Ordering::SeqCst);
        // Wakes the thread, unless it has ended by a panic.
        let _ = TcpStream::connect(self.url.trim_start_matches("http://"));
    }
}

//! The lines of a file in UTF-8 or UTF-16, with any line ending, a piece at a time.

use std::io::{self, Read};

use encoding_rs::{Decoder, DecoderResult, UTF_16BE, UTF_16LE};

const PIECE: u64 = 64 * 1024;

pub(super) struct Text<'a> {
    input: &'a mut dyn Read,
    utf16: Option<Decoder>,
    has_started: bool,
    piece: Vec<u8>,
    at: usize,
    follows_carriage_return: bool,
}

impl<'a> Text<'a> {
    pub(super) fn new(input: &'a mut dyn Read) -> Self {
        Self { input, utf16: None, has_started: false, piece: Vec::new(), at: 0, follows_carriage_return: false }
    }

    /// Replaces `line` with the next one, without its ending. False at the end of the file.
    pub(super) fn next_line(&mut self, line: &mut Vec<u8>) -> io::Result<bool> {
        line.clear();
        loop {
            let rest = self.piece.get(self.at..).unwrap_or_default();
            if rest.is_empty() {
                if !self.next_piece()? {
                    return Ok(!line.is_empty());
                }
            } else if std::mem::take(&mut self.follows_carriage_return) && rest.starts_with(b"\n") {
                self.at += 1;
            } else {
                let content = rest.split(|byte| matches!(byte, b'\n' | b'\r')).next().unwrap_or_default();
                line.extend_from_slice(content);
                self.at += content.len() + 1;
                if let Some(ending) = rest.get(content.len()) {
                    self.follows_carriage_return = *ending == b'\r';
                    return Ok(true);
                }
            }
        }
    }

    fn next_piece(&mut self) -> io::Result<bool> {
        self.piece.clear();
        self.at = 0;
        let is_end = self.input.take(PIECE).read_to_end(&mut self.piece)? == 0;
        if !std::mem::replace(&mut self.has_started, true) {
            // LDIF starts with ASCII, so a zero byte gives UTF-16 away even without a byte-order mark.
            self.utf16 = match self.piece.as_slice() {
                [0xff, 0xfe, 0, 0, ..] | [0, 0, ..] => return Err(io::Error::other("the file is not UTF-8 or UTF-16")),
                [0xff, 0xfe, ..] | [_, 0, ..] => Some(UTF_16LE.new_decoder_without_bom_handling()),
                [0xfe, 0xff, ..] | [0, ..] => Some(UTF_16BE.new_decoder_without_bom_handling()),
                _ => None,
            };
        }
        if let Some(mut decoder) = self.utf16.take() {
            let mut decoded = String::with_capacity(self.piece.len() * 2 + 8);
            if decoder.decode_to_string_without_replacement(&self.piece, &mut decoded, is_end).0
                != DecoderResult::InputEmpty
            {
                return Err(io::Error::other("the UTF-16 text is damaged or cut short, here or further down"));
            }
            self.piece = decoded.into_bytes();
            self.utf16 = (!is_end).then_some(decoder);
        }
        Ok(!is_end)
    }
}

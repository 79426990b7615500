//! A group's picture.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use rolebridge_core::Record;
use serde::{Deserialize, Serialize};

use crate::error::Error;

const LARGEST: usize = 200 << 10;

#[derive(Serialize, Deserialize)]
pub(crate) struct Avatar {
    pub(crate) media_type: String,
    base64: String,
}

impl Record for Avatar {
    const KIND: &'static str = "gitlab.avatar";
    // No secret, but far too long for a history.
    const SECRET: bool = true;
}

impl Avatar {
    /// Judges by content, never by name, and takes raster images only: an SVG can hold a script.
    pub(crate) fn new(bytes: &[u8]) -> Result<Self, Error> {
        let refuse = |fault: &str| Err(Error::Field("avatar", fault.into()));
        let format = match bytes {
            _ if bytes.len() > LARGEST => return refuse("is too big (should be at most 200 KiB)"),
            [0x89, b'P', b'N', b'G', b'\r', b'\n', 0x1a, b'\n', ..] => "png",
            [0xff, 0xd8, 0xff, ..] => "jpeg",
            [b'G', b'I', b'F', b'8', b'7' | b'9', b'a', ..] => "gif",
            [b'R', b'I', b'F', b'F', _, _, _, _, b'W', b'E', b'B', b'P', ..] => "webp",
            [b'B', b'M', _, _, _, _, 0, 0, 0, 0, ..] => "bmp",
            [b'I', b'I', 42, 0, ..] | [b'M', b'M', 0, 42, ..] => "tiff",
            [0, 0, 1, 0, ..] => "vnd.microsoft.icon",
            _ => return refuse("file format is not supported: use PNG, JPEG, GIF, WebP, BMP, TIFF or ICO"),
        };
        Ok(Self { media_type: format!("image/{format}"), base64: BASE64_STANDARD.encode(bytes) })
    }

    pub(crate) fn bytes(&self) -> Option<Vec<u8>> {
        BASE64_STANDARD.decode(&self.base64).ok()
    }
}

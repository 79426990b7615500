//! Active Directory's security identifiers, by which a user names a primary group.

/// Splits a SID, binary or as text, into its domain and its relative number.
pub(crate) fn split(sid: &[u8]) -> Option<(String, String)> {
    let text = if sid.starts_with(b"S-") { str::from_utf8(sid).ok()?.to_owned() } else { to_text(sid)? };
    text.rsplit_once('-').map(|(domain, number)| (domain.to_owned(), number.to_owned()))
}

fn to_text(sid: &[u8]) -> Option<String> {
    let (&[revision, count, a, b, c, d, e, f], rest) = sid.split_first_chunk()?;
    let (parts, []) = rest.as_chunks() else { return None };
    let start = format!("S-{revision}-{}", u64::from_be_bytes([0, 0, a, b, c, d, e, f]));
    let text = parts.iter().fold(start, |text, part| format!("{text}-{}", u32::from_le_bytes(*part)));
    (parts.len() == usize::from(count)).then_some(text)
}

#[cfg(test)]
mod tests {
    use super::split;

    #[test]
    fn both_forms_of_a_sid_split_alike() {
        let expected = Some(("S-1-5-32".to_owned(), "544".to_owned()));
        assert_eq!(split(b"\x01\x02\0\0\0\0\0\x05\x20\0\0\0\x20\x02\0\0"), expected);
        assert_eq!(split(b"S-1-5-32-544"), expected);
        assert_eq!(split(b"\x01\x02\0\0\0\0\0\x05\x20\0\0\0"), None);
    }
}

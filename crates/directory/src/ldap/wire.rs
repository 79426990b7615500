//! Takes replies apart. ldap3's own ways panic on what they do not expect, and sort values by whether they are UTF-8.

use ldap3::LdapResult;
use ldap3::asn1::{PL, StructureTag, parse_tag};
use ldap3::controls::{Control, ControlType};
use rolebridge_core::DirectoryEntry;

use super::failure::Failure;
use crate::range::Slice;

/// Fills `entry`, and returns the slices of those attributes that came in slices.
pub(super) fn read_entry(reply: &StructureTag, entry: &mut DirectoryEntry) -> Result<Vec<Slice>, Failure> {
    let [dn, attributes, ..] = children(reply)? else { return Err(Failure::Malformed) };
    entry.reset(text(dn)?);
    let mut slices = Vec::new();
    for attribute in children(attributes)? {
        let [name, values, ..] = children(attribute)? else { return Err(Failure::Malformed) };
        let name = text(name)?;
        slices.extend(Slice::of(name).map_err(Failure::Other)?);
        for value in children(values)? {
            entry.push(name, bytes(value)?);
        }
    }
    Ok(slices)
}

/// What to send for the next page. Empty after the last, and from a server that does not page.
pub(super) fn page_cookie(result: &LdapResult) -> Result<Vec<u8>, Failure> {
    let is_paging = |control: &&Control| matches!(control.0, Some(ControlType::PagedResults));
    let Some(Control(_, control)) = result.ctrls.iter().find(is_paging) else { return Ok(Vec::new()) };
    let (_, value) = parse_tag(control.val.as_deref().unwrap_or_default()).map_err(|_| Failure::Malformed)?;
    let [_estimate, cookie] = children(&value)? else { return Err(Failure::Malformed) };
    bytes(cookie).map(<[u8]>::to_vec)
}

fn children(tag: &StructureTag) -> Result<&[StructureTag], Failure> {
    match &tag.payload {
        PL::C(children) => Ok(children),
        PL::P(_) => Err(Failure::Malformed),
    }
}

fn bytes(tag: &StructureTag) -> Result<&[u8], Failure> {
    match &tag.payload {
        PL::P(bytes) => Ok(bytes),
        PL::C(_) => Err(Failure::Malformed),
    }
}

fn text(tag: &StructureTag) -> Result<&str, Failure> {
    str::from_utf8(bytes(tag)?).map_err(|_| Failure::Malformed)
}

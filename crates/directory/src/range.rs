//! Active Directory hands out a long attribute in slices, such as `member;range=0-1499`.

/// One slice of an attribute's values.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Slice {
    pub(crate) attribute: String,
    pub(crate) first: u64,
    /// Where the following slice starts. `None` for the last, which ends in `*`.
    pub(crate) next: Option<u64>,
}

impl Slice {
    /// `Ok(None)` for an attribute that is not sliced.
    pub(crate) fn of(description: &str) -> Result<Option<Self>, String> {
        let Some((attribute, options)) = description.split_once(';') else { return Ok(None) };
        let options = options.to_ascii_lowercase();
        let Some(range) = options.split(';').find_map(|option| option.strip_prefix("range=")) else { return Ok(None) };
        let parse = || {
            let (first, last) = range.split_once('-')?;
            let first = first.parse().ok()?;
            let next = match last {
                "*" => None,
                last => Some(last.parse::<u64>().ok().filter(|last| *last >= first)?.checked_add(1)?),
            };
            Some(Self { attribute: attribute.to_ascii_lowercase(), first, next })
        };
        parse().map(Some).ok_or_else(|| format!("{description:?} is not a valid range"))
    }
}

//! A plan's remarks name the command's flags. Here they name the fields of the import form instead.

pub(super) const FORMAT: &str = "Format";
pub(super) const SCOPE: &str = "Scope";
pub(super) const RENAME_ROLES: &str = "Rename roles";
pub(super) const RENAME_SCOPES: &str = "Rename scopes or orgs";
pub(super) const PRUNE: &str = "Remove other grants";
pub(super) const EXACT: &str = "The file is the whole truth";

/// Phrases that read badly with a field's label in place of the flag.
const PHRASES: [(&str, &str); 5] = [
    (" mappings that only the destination has", " grants that the file does not have"),
    (" mapping that only the destination has", " grant that the file does not have"),
    (" --prune was not given", " --prune was not ticked"),
    (" give --format with", " set --format to"),
    (" give --map-scope", " set --map-scope to"),
];

const FIELDS: [(&str, &str); 6] = [
    ("--format", FORMAT),
    ("--scope", SCOPE),
    ("--map-role", RENAME_ROLES),
    ("--map-scope", RENAME_SCOPES),
    ("--prune", PRUNE),
    ("--exact", EXACT),
];

pub(super) fn for_the_form(remark: &str) -> String {
    // A remark has names from the file in quotes, and those stay as they are.
    let mut reworded = String::new();
    let mut rest = remark;
    while let Some((before, quoted, after)) = split_at_quote(rest) {
        reworded += &reword(before);
        reworded += quoted;
        rest = after;
    }
    reworded + &reword(rest)
}

/// The text before the first quoted name, that name with its quotes, and the text after it.
fn split_at_quote(text: &str) -> Option<(&str, &str, &str)> {
    let (before, from_quote) = text.split_at(text.find('"')?);
    let mut letters = from_quote.char_indices().skip(1);
    while let Some((position, letter)) = letters.next() {
        if letter == '\\' {
            letters.next();
        } else if letter == '"' {
            let (quoted, after) = from_quote.split_at(position + 1);
            return Some((before, quoted, after));
        }
    }
    None
}

fn reword(text: &str) -> String {
    let mut text = text.to_owned();
    for (phrase, better) in PHRASES {
        text = text.replace(phrase, better);
    }
    for (flag, label) in FIELDS {
        text = text.replace(&format!(" {flag}"), &format!(" “{label}”"));
    }
    text
}

#[cfg(test)]
mod tests {
    #[test]
    fn flags_become_labels_and_quoted_names_stay() {
        assert_eq!(
            super::for_the_form(r#"the role "a \" --prune" has another level here: translate it with --map-role"#),
            r#"the role "a \" --prune" has another level here: translate it with “Rename roles”"#
        );
    }
}

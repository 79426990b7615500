//! What the history calls the holder of a token: `oidc:ISSUER:NAME (SUBJECT)`.
//!
//! The name is for people. Its owner may be able to change it, so the subject, which nobody else ever gets, follows.

use crate::claims::Claims;
use crate::error::TokenError;

/// How the name of every issuer's person or job starts.
pub const AUTHOR_PREFIX: &str = "oidc:";
const LONGEST_NAME: usize = 100;
const LONGEST_SUBJECT: usize = 255;
/// In the order of preference. dex may send only the last two.
const NAME_CLAIMS: [&str; 4] = ["preferred_username", "upn", "email", "name"];

/// The claims by which a CI service tells of a job.
struct JobClaims {
    word: &'static str,
    project: &'static str,
    number: &'static str,
    starter: &'static str,
}

/// GitLab's, and GitHub's.
const JOB_CLAIMS: [JobClaims; 2] = [
    JobClaims { word: "job", project: "project_path", number: "job_id", starter: "user_login" },
    JobClaims { word: "run", project: "repository", number: "run_id", starter: "actor" },
];

/// An author of the history without the subject at its end. The name of one of rolebridge's tokens stays as it is.
pub fn without_subject(author: &str) -> &str {
    match author.split_once(" (") {
        Some((name, _)) if author.starts_with(AUTHOR_PREFIX) => name,
        _ => author,
    }
}

pub(crate) fn of(issuer: &str, claims: &Claims) -> Result<String, TokenError> {
    let subject = claims.text("sub").ok_or(TokenError::MissingClaim("sub"))?;
    // Entra's `sub` differs for each application. `oid` is what its admins can look up.
    let subject = claims.text("tid").and(claims.text("oid")).unwrap_or(subject);
    let subject = plain(subject, LONGEST_SUBJECT);
    let person = || NAME_CLAIMS.iter().find_map(|name| claims.text(name)).map(String::from);
    Ok(match job(claims).or_else(person) {
        Some(name) => format!("{AUTHOR_PREFIX}{issuer}:{} ({subject})", plain(&name, LONGEST_NAME)),
        None => format!("{AUTHOR_PREFIX}{issuer}:{subject}"),
    })
}

/// The job in words, if the token is that of one.
pub(crate) fn job(claims: &Claims) -> Option<String> {
    let service = JOB_CLAIMS.iter().find(|job| claims.at(job.project).and(claims.at(job.number)).is_some())?;
    let number = claims.at(service.number)?.to_string();
    let starter = claims.text(service.starter).map(|name| format!(" by {name}")).unwrap_or_default();
    Some(format!("{} {}{starter}", service.word, number.trim_matches('"')))
}

/// Without what could pass for a subject, start a line, or turn the writing around.
fn plain(text: &str, longest: usize) -> String {
    let replace = |letter| match letter {
        '(' => '[',
        ')' => ']',
        '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => char::REPLACEMENT_CHARACTER,
        _ if char::is_control(letter) => char::REPLACEMENT_CHARACTER,
        _ => letter,
    };
    text.chars().take(longest).map(replace).collect()
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn an_author_has_the_best_name_and_the_lasting_id() {
        for (claims, author) in [
            (json!({"sub": "7", "preferred_username": "ana", "email": "a@example.com"}), "oidc:acme:ana (7)"),
            (json!({"sub": "7", "tid": "t", "oid": "8", "upn": "a@example.com"}), "oidc:acme:a@example.com (8)"),
            (json!({"sub": "7"}), "oidc:acme:7"),
            (json!({"sub": "s", "repository": "a/b", "run_id": 5, "actor": "ana"}), "oidc:acme:run 5 by ana (s)"),
            (json!({"sub": "7", "name": "ben (8)\n\u{202e}"}), "oidc:acme:ben [8]\u{fffd}\u{fffd} (7)"),
        ] {
            assert_eq!(of("acme", &serde_json::from_value(claims).unwrap()).unwrap(), author);
        }
        assert_eq!(["oidc:acme:ana (7)", "ci (old)"].map(without_subject), ["oidc:acme:ana", "ci (old)"]);
    }
}

//! A plan in words.

use serde_json::Value;

use crate::cli::output::{items, table, text};

pub(super) fn in_words(report: &Value) -> String {
    let mut parts = vec![changes(report)];
    parts.extend(findings(report));
    parts.extend(items(report, "/notes").map(|note| text(note, "")));
    parts.push(outcome(report));
    parts.join("\n\n")
}

/// Part 2, and part 3 if there is one.
pub(super) fn findings(report: &Value) -> Vec<String> {
    let access = report.get("access").filter(|access| !access.is_null()).map(differences);
    std::iter::once(not_carried(report)).chain(access).collect()
}

fn part(heading: &str, count: usize, when_none: &str, body: &str) -> String {
    let summary = if count == 0 { when_none.into() } else { count.to_string() };
    let body = String::from_iter(body.lines().map(|line| format!("\n   {line}")));
    format!("{heading}: {summary}{body}")
}

fn group(item: &Value) -> String {
    let [kind, written, provider] = ["/group/kind", "/group/text", "/group/provider"].map(|field| text(item, field));
    let written = if kind == "everyone" { "* (everyone)".into() } else { written };
    if provider.is_empty() { written } else { format!("{written} [{provider}]") }
}

fn changes(report: &Value) -> String {
    let (mappings, others): (Vec<_>, Vec<_>) = items(report, "/changes").partition(|c| text(c, "/what") == "mapping");
    let others = others.into_iter().map(|change| {
        let [action, what, detail] = ["/action", "/what", "/detail"].map(|field| text(change, field));
        let detail = if detail.is_empty() { detail } else { format!(" ({detail})") };
        format!("{action} the {what} {}{detail}\n", text(change, &format!("/{what}")))
    });
    let rows = mappings.into_iter().map(|change| {
        let [action, scope, role, was] = ["/action", "/scope", "/role", "/was"].map(|field| text(change, field));
        [action, scope, group(change), if was.is_empty() { role } else { format!("{role}, was {was}") }]
    });
    let body = String::from_iter(others) + &table(["ACTION", "SCOPE", "GROUP", "ROLE"], rows, "");
    part("1. Changes", items(report, "/changes").count(), "none", &body)
}

fn not_carried(report: &Value) -> String {
    let lines = items(report, "/not_carried").map(|item| {
        let [line, scope, role, reason] = ["/line", "/scope", "/role", "/reason"].map(|field| text(item, field));
        let line = if line.is_empty() { line } else { format!("line {line}: ") };
        match group(item) {
            none if none.is_empty() && scope.is_empty() => format!("{line}{reason}\n"),
            none if none.is_empty() => format!("{line}{scope}: {reason}\n"),
            group => {
                let fate = if text(item, "/dropped") == "true" { "is left out" } else { "is carried, but" };
                format!("{line}{group} as {role} in {scope} {fate}:\n  {reason}\n")
            }
        }
    });
    part("2. Cannot be carried", items(report, "/not_carried").count(), "nothing", &String::from_iter(lines))
}

fn differences(access: &Value) -> String {
    let mut people =
        Vec::from_iter(items(access, "/differences").map(|one| [text(one, "/user"), text(one, "/provider")]));
    people.dedup();
    let has_one_provider =
        people.iter().all(|[_, provider]| people.first().is_some_and(|[_, first]| first == provider));
    let rows = items(access, "/differences").map(|difference| {
        let [user, provider, scope, effect, before, after] =
            ["/user", "/provider", "/scope", "/effect", "/before", "/after"].map(|field| text(difference, field));
        let user = if has_one_provider { user } else { format!("{user} [{provider}]") };
        let scope = if scope.is_empty() { "(everywhere)".into() } else { scope };
        let change = match (effect.as_str(), before, after) {
            ("gains", before, after) if before.is_empty() => format!("gains {after}"),
            ("gains", before, after) => format!("gains {after}, had {before}"),
            (_, before, after) if after.is_empty() => format!("loses {before}"),
            (_, before, after) => format!("loses {before}, keeps {after}"),
        };
        [user, scope, change]
    });
    let unchecked =
        String::from_iter(items(access, "/unchecked").map(|why| format!("Could not check: {}.\n", text(why, ""))));
    let when_none = if unchecked.is_empty() { "none" } else { "unknown" };
    let body = unchecked + &table(["PERSON", "SCOPE", "DIFFERENCE"], rows, "");
    part("3. People whose access differs", people.len(), when_none, &body)
}

fn outcome(report: &Value) -> String {
    let total = items(report, "/changes").count();
    let needs_acceptance =
        items(report, "/access/differences").chain(items(report, "/access/unchecked")).next().is_some();
    match text(report, "/outcome").as_str() {
        "nothing_to_do" => "There is nothing to do.".into(),
        "planned" if needs_acceptance => {
            "Nothing was written. If part 3 is as you want it, add --apply --accept-changes.".into()
        }
        "planned" => "Nothing was written. Add --apply to make these changes.".into(),
        "not_accepted" => {
            "Nothing was written, because of part 3. If it is as you want it, add --accept-changes.".into()
        }
        "imported" => {
            format!("Imported as revision {0}. `rolebridge revert {0}` undoes it.", text(report, "/revision"))
        }
        "cut_short" => {
            format!(
                "Cut short: the first {} of {total} changes were made. Run it again to finish.",
                text(report, "/done")
            )
        }
        _ => "Pushed: all of these changes were made.".into(),
    }
}

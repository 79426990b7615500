//! Reading the report of a push.

use serde_json::Value;

/// Each change, as `add acme ann developer`. What a member had before comes last.
pub(super) fn changes(report: &Value) -> Vec<String> {
    let words = |change: &Value| {
        let values = ["/action", "/scope", "/group/text", "/role", "/was"].map(|at| change.pointer(at)?.as_str());
        Vec::from_iter(values.into_iter().flatten()).join(" ")
    };
    report["changes"].as_array().unwrap().iter().map(words).collect()
}

pub(super) fn waiting(report: &Value) -> Vec<&str> {
    report["members"]["waiting"].as_array().unwrap().iter().map(|person| person["user"].as_str().unwrap()).collect()
}

#[track_caller]
pub(super) fn assert_says(part: &impl ToString, words: &str) {
    let text = part.to_string();
    assert!(text.contains(words), "{words:?} is not in: {text}");
}

pub(super) const NONE: [&str; 0] = [];

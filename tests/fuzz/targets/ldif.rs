//! Any file is a directory or an error that names its line, and a directory survives being stored.
#![no_main]

use std::sync::LazyLock;

use rolebridge_core::{Filter, Snapshot};
use rolebridge_directory::DirectoryConfig;

static FILTER: LazyLock<Filter> = LazyLock::new(|| Filter::parse("(|(uid=a*)(memberOf=*))").unwrap());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    let config: DirectoryConfig = toml::from_str(&format!("ldif = {:?}", file.path())).unwrap();
    match config.read(std::slice::from_ref(&FILTER)) {
        Ok(read) => {
            let stored = Snapshot::from_bytes(&read.snapshot.to_bytes()).expect("a stored snapshot loads");
            assert_eq!(stored.users().len(), read.snapshot.users().len());
            assert!(stored.groups().all(|group| stored.members(group) == read.snapshot.members(group)));
        }
        Err(error) => {
            let message = error.to_string();
            let after_name = message.strip_prefix(&format!("{}:", file.path().display())).expect("the file is named");
            assert!(after_name.starts_with(|first: char| first.is_ascii_digit()), "{message}");
        }
    }
});

//! `serve --demo`, in a folder of the test's own.

use std::fs::{self, File};
use std::path::Path;
use std::process::Child;

use super::{eventually, rolebridge};

/// A running `serve --demo`, and what it printed.
pub(crate) struct Demo(Child, pub(crate) String);

impl Demo {
    pub(crate) fn start(folder: &Path) -> Self {
        let mut command = rolebridge();
        command.current_dir(folder).args(["serve", "--demo", "--listen", "127.0.0.1:0"]).env("RUST_LOG", "warn");
        let mut demo = Self(command.stdout(File::create(folder.join("out")).unwrap()).spawn().unwrap(), String::new());
        demo.1 = eventually("the tour", || {
            fs::read_to_string(folder.join("out")).ok().filter(|out| out.contains("explain"))
        });
        demo
    }
}

impl Drop for Demo {
    fn drop(&mut self) {
        self.0.kill().and_then(|()| self.0.wait()).unwrap();
    }
}

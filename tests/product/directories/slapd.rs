//! Real directory servers, started by the scripts in `tests/servers`.

use std::net::TcpListener;
use std::path::PathBuf;
use std::process::Command;

use tempfile::TempDir;

use crate::support::{Setup, eventually, repository, run};

/// A server that a script left running, with its id in `server/pid`.
pub(super) struct Daemon(TempDir);

impl Daemon {
    pub(super) fn new(ldif: &str) -> Self {
        let daemon = Self(TempDir::new().unwrap());
        std::fs::write(daemon.path("entries.ldif"), ldif).unwrap();
        daemon
    }

    pub(super) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(super) fn script(&self, name: &str) -> Command {
        let mut command = Command::new(repository("tests/servers").join(name));
        command.arg(self.path("server"));
        command
    }

    /// Runs an `ldapmodify` that already names the server and the account.
    pub(super) fn modify(&self, ldapmodify: &mut Command, ldif: &str) {
        std::fs::write(self.path("changes.ldif"), ldif).unwrap();
        run(ldapmodify.arg("-f").arg(self.path("changes.ldif"))).exits(0);
    }

    pub(super) fn signal(&self, signal: &str) {
        if let Ok(pid) = std::fs::read_to_string(self.path("server/pid")) {
            run(Command::new("bash").args(["-c", r#"kill -s "$0" "$1""#, signal, pid.trim()]));
        }
    }
}

impl Drop for Daemon {
    fn drop(&mut self) {
        self.signal("TERM");
        self.signal("CONT");
    }
}

pub(crate) struct Slapd {
    pub(super) daemon: Daemon,
    port: u16,
    pub(super) tls_port: u16,
}

/// Below the ports that the system hands out, so that none is taken while its server is stopped.
pub(super) fn free_port() -> u16 {
    std::iter::repeat_with(|| fastrand::u16(10_000..32_000))
        .find(|port| TcpListener::bind(("127.0.0.1", *port)).is_ok())
        .unwrap()
}

impl Slapd {
    pub(super) fn start(ldif: &str) -> Self {
        Self::start_with(ldif, &[])
    }

    /// `variables` are those of `start-openldap`, such as `("SYNCPROV", "1")`. A restart needs them again.
    pub(crate) fn start_with(ldif: &str, variables: &[(&str, &str)]) -> Self {
        let slapd = Self { daemon: Daemon::new(ldif), port: free_port(), tls_port: free_port() };
        slapd.launch(variables);
        slapd
    }

    pub(super) fn launch(&self, variables: &[(&str, &str)]) {
        let mut script = self.daemon.script("start-openldap");
        script.arg(self.port.to_string()).arg(self.daemon.path("entries.ldif"));
        run(script.env("TLS_PORT", self.tls_port.to_string()).envs(variables.iter().copied())).exits(0);
    }

    pub(super) fn stop(&self) {
        self.daemon.signal("TERM");
        eventually("slapd to stop", || (!self.daemon.path("server/pid").exists()).then_some(()));
    }

    pub(crate) fn url(&self) -> String {
        format!("ldap://127.0.0.1:{}", self.port)
    }

    /// The reader's account with `settings`, which name the URL. The base is left to be found.
    pub(crate) fn setup(&self, settings: &str) -> Setup {
        let account = "bind_dn = 'cn=reader,dc=example,dc=com'\nbind_password_file = 'reader.pw'";
        let setup = Setup::new(&format!("[[directory]]\n{account}\n{settings}")).file("reader.pw", "reader-test\n");
        setup.file("ca.pem", std::fs::read(self.daemon.path("server/ca.pem")).unwrap())
    }

    /// One of the OpenLDAP tools, as the admin.
    pub(super) fn tool(&self, name: &str) -> Command {
        let mut command = Command::new(name);
        command
            .args(["-x", "-H", &self.url(), "-D", "cn=admin,dc=example,dc=com", "-w", "admin-test"])
            .env("LDAPNOINIT", "1");
        command
    }

    pub(crate) fn modify(&self, ldif: &str) {
        self.daemon.modify(&mut self.tool("ldapmodify"), ldif);
    }
}

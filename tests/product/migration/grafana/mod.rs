//! Group sync and team sync, against a stand-in for Grafana.

mod auto;
mod company;
mod editions;
mod group_ids;
mod group_sync;
mod group_sync_file;
mod sign_in;
pub(crate) mod stand_in;
mod team_sync;

use serde_json::Value;
use stand_in::{Grafana, TOKEN};

use super::assert_says;
use crate::support::{Server, Setup};

const BY_DN: &str = "group_ids = 'dn'";

/// A rolebridge with the company's directory, and the target `grafana` with these further keys.
fn facing(grafana: &Grafana, kind: &str, keys: &str) -> Server {
    let config = format!(
        "[[directory]]\nldif = 'people.ldif'\n\
         [[target]]\nname = 'grafana'\nkind = '{kind}'\nurl = '{}'\ntoken_file = 'grafana.token'\n{keys}",
        grafana.url()
    );
    Setup::new(&config).file("people.ldif", company::ldif()).file("grafana.token", TOKEN).start()
}

/// The report of `push` or `import`, which must exit with this code.
#[track_caller]
fn report(server: &Server, command: &str, flags: &[&str], code: i32) -> Value {
    server.run(&[&[command, "grafana", "--json"], flags].concat()).exits(code).json()
}

//! What the server offers. A dialect is one line here.

use rolebridge_gateway::Wiring;

use crate::config::Config;

pub(crate) fn wiring(_config: &Config) -> Wiring {
    Wiring::default().surface(rolebridge_admin::Api)
}

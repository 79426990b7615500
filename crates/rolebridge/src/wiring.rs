//! What the server offers. A dialect is one line here.

use rolebridge_gateway::Wiring;

use crate::config::Config;

pub(crate) fn wiring(config: &Config) -> Wiring {
    Wiring::default()
        .dialect(rolebridge_gitlab::GitLab::new(config.gitlab.clone(), config.public_url()))
        .dialect(rolebridge_concord::Concord::new(config.concord.clone()))
        .dialect(rolebridge_grafana::Grafana::new(config.grafana.clone()))
        .surface(rolebridge_admin::Api)
}

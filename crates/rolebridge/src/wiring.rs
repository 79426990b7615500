//! Puts the dialects, the native API and the console together. A new dialect is one line here.

use rolebridge_gateway::Wiring;
use rolebridge_gateway::migrate::Settings;

use crate::config::Config;

pub(crate) fn wiring(config: &Config) -> Wiring {
    let migration = Settings { targets: config.targets.clone(), tables: config.translate.clone() };
    Wiring::default()
        .access_history(config.access_history.0)
        .dialect(rolebridge_gitlab::GitLab::new(config.gitlab.clone(), config.public_url()))
        .dialect(rolebridge_concord::Concord::new(config.concord.clone()))
        .dialect(rolebridge_grafana::Grafana::new(config.grafana.clone()))
        .surface(rolebridge_admin::Api)
        .surface(rolebridge_admin::Console::new(config.public_url()))
        .issuers(config.issuers.clone())
        .migration(rolebridge_admin::formats(), migration)
}

//! The targets' pages, in Chromium.

use super::*;
use crate::console::chromium::drive;
use crate::members::fixture::Fixture;
use crate::members::stand_in::Fault;

#[test]
#[ignore = "needs Chromium"]
fn an_admin_sees_each_target_and_accepts_a_plan_in_a_browser() {
    let mut linked = GitLab::new(&company());
    linked.group("acme").member("root", OWNER).member("dee", 40);
    let linked = StandIn::start(linked);
    let fixture = Fixture::start(company(), |products| {
        products.gitlab.state().accounts.retain(|account| account.username != "bob");
        products.gitlab.fail_after(1, "POST", Fault::Status(403));
        products.grafana.fail("", Fault::Status(401));
        products.targets("auto = true") + &target(&linked, "auto = true").replace("'token'", "'gitlab.token'")
    });
    let server = &fixture.server;
    fixture.grant("devs,developer,acme\nops,maintainer,acme\ndevs,basic_editor,main");
    pending_plan(server, "there");
    status_when(server, "gitlab", |status| status["drift_total"] == 1 && status["waiting_total"] == 1);
    status_when(server, "grafana", |status| !status["failure"].is_null());

    drive("targets.cjs", server);

    assert_eq!(linked.state().group("acme").links.len(), 2);
}

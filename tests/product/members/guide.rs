//! Follows `docs/members.md`: its configuration, its commands, and what they print.

use std::fs;

use super::fixture::Products;
use super::reports::assert_says;
use super::stand_in::grafana::token;
use crate::support::manual::{blocks, check_sessions};
use crate::support::{Setup, eventually, repository};

#[test]
fn the_guide_brings_both_products_in_step() {
    let guide = fs::read_to_string(repository("docs/members.md")).unwrap();
    let products = Products::start(&["ana", "ben", "chen", "dana", "eli", "fay", "gus", "hana"]);
    products.gitlab.state().set_member("acme", "chen", Some(40));
    products.grafana.state().org(2);
    let after = |word: &str| {
        let text = String::from_iter(blocks(&guide).into_iter().filter(|block| block.0 == word).map(|block| block.2));
        assert!(!text.is_empty(), "no block follows {word}");
        text.replace("https://gitlab.example.com", products.gitlab.url())
            .replace("https://grafana.example.com", products.grafana.url())
    };

    let config = after("`rolebridge.toml`:");
    let mut server = Products::with_tokens(Setup::new(&config))
        .file("company.ldif", fs::read(repository("crates/rolebridge/src/demo/company.ldif")).unwrap())
        .file("grafana-2.token", token(2))
        .file("grafana.csv", after("`grafana.csv`:"))
        .start();
    check_sessions(&guide, &server.setup.path(""), "--config rolebridge.toml");
    let members = || [products.gitlab.state().members(), products.grafana.state().members()].concat();
    let revoked = ["acme/payments ana 30".to_owned(), "2 dana Editor".to_owned()];
    assert!(revoked.iter().all(|row| members().contains(row)));

    let with_auto = config.replace("-members\"\n", &format!("-members\"\n{}", after("target:")));
    fs::write(server.setup.path("rolebridge.toml"), with_auto).unwrap();
    server.restart();
    server.run(&["revoke", "payments-devs", "developer", "--scope", "acme/payments"]).exits(0);
    server.run(&["revoke", "support", "basic_editor", "--scope", "support"]).exits(0);
    eventually("both revocations", || revoked.iter().all(|row| !members().contains(row)).then_some(()));

    fs::write(server.setup.path("rolebridge.toml"), config + &after("it:")).unwrap();
    server.restart();
    server.run(&["grant", "ops", "maintainer"]).exits(0);
    assert_says(&server.run(&["push", "gitlab"]).stdout, "acme-corp");
    assert_says(&server.run(&["push", "grafana"]).stdout, "team:1:Maintainers");
}

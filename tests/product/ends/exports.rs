//! A product's mapping has no end, so a grant that has one is left out and listed.

use rolebridge_core::plan::{Export, Import, PlanContext, PlanOptions, Selection, Translation};
use rolebridge_core::{GrantTerms, ScopeId, Subject, Transaction, View};
use rolebridge_gateway::Dialect;
use rolebridge_gateway::migrate::File;

use super::*;

#[test]
fn no_product_s_file_holds_a_grant_that_ends() {
    let server = company();
    let rows = "devs,developer,2099-03-31,\ndevs,basic_editor,2099-03-31,\nops,developer,,IT-7\nops,basic_editor,,";
    import(&server, format!("group,role,until,reason\n{rows}"), &["--apply"]).exits(0);
    for format in ["gitlab", "concord", "groupsync", "ldap-toml", "org-mapping"] {
        let exported = server.admin().get(&format!("{API}/export?format={format}&scope=main")).is(200).json();
        let content = exported["content"].as_str().unwrap();
        assert!(content.contains("ops") && !content.contains("devs"), "{format}: {content}");
        assert_has(&exported["not_carried"].to_string(), "it lasts until 2099-03-31, and a mapping would outlive it");
    }
}

fn seeded() -> Transaction {
    let mut tx = Transaction::begin(View::default(), "test", Timestamp::UNIX_EPOCH);
    tx.seed().unwrap();
    tx
}

#[test]
fn it_is_carried_on_request() {
    let mut tx = seeded();
    let (devs, guest) = (Subject::parse("devs").unwrap(), tx.role_named("guest").unwrap().id);
    tx.grant(ScopeId::MAIN, &devs, &[guest]).unwrap();
    tx.set_terms_for(ScopeId::MAIN, &devs, guest, &GrantTerms::new(Some(Timestamp::MAX), None).unwrap()).unwrap();

    let format = &rolebridge_gitlab::GitLab::new(Default::default(), None).formats()[0];
    let (translation, selection) = (Translation::default(), Selection::All);
    let context =
        PlanContext { view: &tx, product: format.product(), translation: &translation, selection: &selection };
    let mut options = PlanOptions::default();
    options.carry_ending = true;
    let export = Export::plan_with(context, &options).unwrap();

    assert_eq!(Vec::from_iter(export.mappings.iter().map(|mapping| mapping.subject.text())), ["devs"]);
    assert!(export.not_carried.is_empty());
}

#[test]
fn a_program_that_reads_a_file_and_passes_on_no_terms_makes_no_grant_permanent() {
    let (view, format) = (seeded().finish().view, &rolebridge_admin::formats()[0]);
    let text = "[[grant]]\ngroup = 'devs'\nrole = 'guest'\nuntil = 2099-03-31";
    let reading = format.read(File { text, view: &view, scope: None }).unwrap();
    let (translation, selection) = (Translation::default(), Selection::All);
    let context =
        PlanContext { view: &view, product: format.product(), translation: &translation, selection: &selection };

    let (plan, _) = Import::plan(context, reading, false).unwrap().finish(&view);
    assert_eq!(plan.changes, []);
    assert_has(&plan.not_carried[0].reason, "this import takes no ends");
}

mod ids;

use jiff::Timestamp;
use rolebridge_core::{Error, Outcome, Segment, Subject, Transaction, View};
use rolebridge_gateway::Dialect;

use crate::{Concord, Config};

fn write(
    view: &View,
    dialect: &str,
    change: impl FnOnce(&mut Transaction) -> Result<(), Error>,
) -> Result<Outcome, Error> {
    let config = Config { scope: "tools/ci".into(), team_orgs: vec![Segment::new("acme")?] };
    let mut tx = Transaction::begin(view.clone(), dialect, Timestamp::UNIX_EPOCH);
    change(&mut tx)?;
    Concord::new(config).review(view, &mut tx).map(|()| tx.finish())
}

/// Makes Concord's scope, and the team `acme/ops` with a group.
fn with_scopes() -> Outcome {
    let seeded = write(&View::default(), "other", Transaction::seed).unwrap().view;
    let made = write(&seeded, "other", |tx| {
        tx.ensure_scope("tools/ci/below")?;
        let (team, owner) = (tx.ensure_scope("acme/ops")?, tx.role_named("owner")?.id);
        tx.grant(team, &Subject::parse("devs")?, &[owner])
    });
    made.unwrap()
}

#[test]
fn concords_scope_and_teams_stay_where_concord_finds_them() {
    let view = with_scopes().view;
    for (path, may_rename, may_suspend) in [
        ("tools", false, false),
        ("tools/ci", false, false),
        ("tools/ci/below", true, true),
        ("acme", false, false),
        ("acme/ops", true, false),
    ] {
        let (id, new) = (view.scope_at(path).unwrap().id, Segment::new("new").unwrap());
        let renamed = write(&view, "other", |tx| tx.update_scope(id, |scope| scope.segment = new));
        let suspended = write(&view, "other", |tx| tx.update_scope(id, |scope| scope.suspended = true));
        assert_eq!((renamed.is_ok(), suspended.is_ok()), (may_rename, may_suspend), "{path}");
    }
}

#[test]
fn the_revision_that_created_them_can_be_reverted() {
    let made = with_scopes();
    let undone = write(&made.view, "other", |tx| tx.revert(&made.changes)).unwrap();
    assert_eq!(undone.view.scopes().count(), 1);
}

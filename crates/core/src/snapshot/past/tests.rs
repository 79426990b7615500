use crate::{GroupEntry, Rewind, Snapshot, SnapshotBuilder, UserDetails, UserEntry};

/// The first `count` of some users and groups. User 0 is in group 0 if `is_member`, and each other user in their own.
fn snapshot(count: usize, is_member: bool) -> Snapshot {
    let mut builder = SnapshotBuilder::new(None);
    for number in 0..count {
        let (name, id) = (format!("name{number}"), format!("id{number}"));
        let details = UserDetails { id: Some(&id), sids: &["S-1-5-21-1"], login_names: &["a@x"], ..Default::default() };
        let user = UserEntry { dn: &format!("uid={name}"), names: &[&name], email: Some("a@x"), ..Default::default() };
        let user = builder.add_user_with(user, details);
        let group = builder.add_group(GroupEntry { dn: &format!("cn={name}"), names: &[&name], ..Default::default() });
        builder.add_member(group, &format!("uid=gone{number}"));
        if number > 0 || is_member {
            builder.add_user_to(group, user);
        }
    }
    builder.finish()
}

#[test]
fn undoing_a_difference_gives_the_older_snapshot() {
    for (newer, older) in [(snapshot(2, false), snapshot(5, true)), (snapshot(5, true), snapshot(2, false))] {
        let mut rewind = Rewind::default();
        rewind.add_directory(&newer);
        let step = rewind.prepare(0, &newer.difference_back_to(&older)).unwrap();
        rewind.undo(step);
        assert_eq!(rewind.excerpt(0, rewind.entries()).snapshot.to_bytes(), older.to_bytes());
    }
}

/// The benchmark relies on this.
#[test]
fn a_difference_does_not_depend_on_what_stayed_the_same() {
    let joining = |count| snapshot(count, true).difference_back_to(&snapshot(count, false));
    assert!(!joining(1).is_empty());
    assert_eq!(joining(500), joining(1));
    assert_eq!(snapshot(5, true).difference_back_to(&snapshot(5, true)), [0; 0]);
}

#[test]
fn a_difference_that_is_cut_short_or_is_for_another_snapshot_is_refused() {
    let difference = snapshot(2, true).difference_back_to(&snapshot(3, false));
    let is_refused = |latest: Snapshot, bytes: &[u8]| {
        let mut rewind = Rewind::default();
        rewind.add_directory(&latest);
        rewind.prepare(0, bytes).is_err()
    };
    assert!(!is_refused(snapshot(2, true), &difference));
    assert!(is_refused(snapshot(2, false), &difference));
    assert!((1..difference.len()).all(|length| is_refused(snapshot(2, true), &difference[..length])));
}

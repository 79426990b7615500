//! Lists that are longer than a page.

use super::{crowd, members};
use crate::members::fixture::Fixture;
use crate::members::reports::{NONE, assert_says, changes, waiting};
use crate::members::stand_in::{Fault, GitLab, StandIn};

/// All 150 are members already, and rolebridge has found them so.
fn crowd_in_step() -> Fixture {
    let fixture = crowd(150);
    for person in &fixture.directory.people {
        fixture.gitlab.state().set_member("acme", person, Some(30));
    }
    assert_eq!(changes(&fixture.apply("gitlab")), NONE);
    fixture
}

#[test]
fn every_page_is_read_without_totals_and_beyond_the_reach_of_page_numbers() {
    let mut fixture = crowd_in_step();
    {
        let mut gitlab = fixture.gitlab.state();
        (gitlab.most_counted, gitlab.largest_offset) = (100, 150);
        for number in 0..120 {
            gitlab.group(&format!("other{number}"));
        }
        gitlab.group("acme/last");
    }
    fixture.grant("devs,guest,acme/last");
    fixture.change_directory(|directory| assert!(directory.groups[0].people.remove("user149")));
    let report = fixture.apply("gitlab");
    assert_eq!((changes(&report), waiting(&report)), (vec!["remove acme user149 developer".into()], vec![]));
}

#[test]
fn a_short_page_is_an_error_also_without_a_total() {
    let mut fixture = crowd_in_step();
    fixture.gitlab.state().most_counted = 100;
    fixture.change_directory(|directory| assert!(directory.groups[0].people.remove("user0")));
    for (request, cause) in [("pagination=keyset", "do not lead on"), ("/members?per_page", "do not add up")] {
        fixture.gitlab.fail(request, Fault::CutList);
        let output = fixture.push("gitlab", &["--apply"]).exits(1);
        assert_says(&(output.stdout + &output.stderr), cause);
    }
    assert_eq!(fixture.gitlab.writes(), NONE);
}

#[test]
fn a_member_who_leaves_between_two_pages_does_not_hide_another() {
    let fixture = crowd_in_step();
    fixture.gitlab.before("members?per_page=100&page=2", |gitlab| gitlab.set_member("acme", "user0", None));
    assert_says(&fixture.push("gitlab", &["--apply"]).exits(1).stdout, "do not add up");
    assert_eq!(fixture.gitlab.writes(), NONE);
}

#[test]
fn a_link_to_another_host_gives_only_its_cursor() {
    let (fixture, elsewhere) = (crowd(150), StandIn::start(GitLab::free()));
    fixture.gitlab.fail("pagination=keyset", Fault::LinkTo(elsewhere.url().into()));
    fixture.apply("gitlab");
    assert_eq!((members(&fixture).len(), elsewhere.requests().len()), (150, 0));
}

#[test]
fn a_check_asks_for_no_single_user_or_group_as_those_routes_are_limited() {
    let fixture = crowd_in_step();
    let requests = fixture.gitlab.requests();
    let ends_in_an_id = |request: &&String| request.split('?').next().unwrap().ends_with(|c: char| c.is_ascii_digit());
    assert_eq!(requests.iter().find(ends_in_an_id), None);
    // Two pages of users, one of groups and two of members, and six questions about the token and the edition.
    assert_eq!(requests.len(), 11, "{requests:#?}");
}

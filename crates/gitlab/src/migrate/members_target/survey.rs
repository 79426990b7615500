//! Reading what a GitLab has, apart from its members.

use std::collections::{BTreeMap, HashSet};

use rolebridge_core::plan::Remarks;
use rolebridge_gateway::members::{Api, Failure, MatchBy, Place, Survey};

use super::Known;
use super::accounts::Accounts;
use super::roles::Levels;
use crate::migrate::edition::Edition;
use crate::migrate::examples;
use crate::migrate::groups::{Group, Groups};
use crate::migrate::token::Token;

pub(super) fn read(api: &Api, match_by: MatchBy, wanted: &[String]) -> Result<(Known, Survey), Failure> {
    if Edition::find(api)? == Edition::Rolebridge {
        return Err(Failure::Refused("it is a rolebridge, whose members follow its links: use the kind gitlab".into()));
    }
    let token = Token::find_without_licence(api)?;
    let accounts = Accounts::seen_by(&token, match_by)?;
    let levels = Levels::probe(api)?;
    let listed = Groups::list(api)?;
    let owned = if accounts.is_admin { None } else { Some(Groups::list_owned(api)?) };
    let groups = Groups::new(&listed, owned.as_ref());

    let mut survey = Survey::default();
    survey.accounts = accounts.list(api)?;
    survey.places = listed.iter().map(|group| place_of(group, &groups)).collect();
    remark_on_other_access(&listed, wanted, &mut survey.remarks);
    if !accounts.is_admin {
        let reason = "the token is not an admin's, so a person whose account is blocked seems to have none";
        survey.remarks.unchecked.push(reason.into());
    }
    if Token::is_read_only(api)? {
        let warning = "This plan cannot be applied, as the token can only read: give it the scope api.";
        survey.remarks.warnings.push(warning.into());
    }
    let may_create_top_level_groups = token.may_create_top_level_groups;
    Ok((Known { accounts, groups, levels, may_create_top_level_groups }, survey))
}

fn place_of(group: &Group, groups: &Groups) -> Place {
    let mut place = Place::new(group.id, &group.full_path);
    place.out_of_reach = groups.check_access(&group.full_path).err();
    if group.embedded_links().is_some_and(|links| !links.is_empty()) {
        let reason =
            "it has LDAP group links, so GitLab may sync its members itself: remove them, or use the kind gitlab";
        place.out_of_reach.get_or_insert_with(|| reason.into());
    }
    place
}

fn remark_on_other_access(groups: &[Group], wanted: &[String], remarks: &mut Remarks) {
    let wanted: HashSet<_> = wanted.iter().map(|path| path.to_lowercase()).collect();
    let mut paths_by_cause: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
    for group in groups.iter().filter(|group| wanted.contains(&group.full_path.to_lowercase())) {
        for cause in group.other_access() {
            paths_by_cause.entry(cause).or_default().push(&group.full_path);
        }
    }
    for (cause, paths) in paths_by_cause {
        remarks.unchecked.push(format!("{cause} are not compared: {}", examples(paths)));
    }
    remarks
        .notes
        .push("Only the direct members of groups are compared: not projects, invited groups or invitations.".into());
}

//! What an admin probably meant by a name that finds nothing.
//!
//! A hint names things that the caller did not, so only a caller who may read gets one.

use rolebridge_core::{Error, Folded, GroupKey, Speller, Subject, SubjectKind, View};
use rolebridge_gateway::Permit;

use crate::grant_spec::GrantSpec;
use crate::group_facts::{Gift, gifts};
use crate::permissions::may_read;
use crate::problem::Problem;

/// How many groups or grants one hint names.
const MOST_NAMED: usize = 5;

/// Why an answer about people is empty on a server that was started without a directory.
pub(crate) const NO_DIRECTORY: &str =
    "no directory is configured, so no people are known: add a [[directory]] to the file that `serve --config` names";

/// [`NO_DIRECTORY`], if it is so.
pub(crate) fn no_directory(view: &View) -> Option<String> {
    view.directories().all().is_empty().then(|| NO_DIRECTORY.into())
}

/// Why the people of a directory hold nothing, if its snapshot has expired.
pub(crate) fn expired(view: &View, provider: &str) -> Option<String> {
    let is_expired = view.directories().get(provider)?.expired;
    is_expired.then(|| format!("the snapshot of the directory {provider:?} is older than its max_age"))
}

/// Adds a near spelling to the error about an unknown scope, role or user.
pub(crate) trait OrHint<T> {
    /// It compares with every name of that kind, so keep it off the path of a login.
    fn or_hint(self, permit: &Permit) -> Result<T, Problem>;
}

impl<T, E: Into<Problem>> OrHint<T> for Result<T, E> {
    fn or_hint(self, permit: &Permit) -> Result<T, Problem> {
        self.map_err(|error| {
            let problem = error.into();
            match problem.cause().and_then(|cause| hint_for(permit, cause)) {
                Some(hint) => problem.with_hint(&hint),
                None => problem,
            }
        })
    }
}

/// What [`OrHint`] adds. It goes by today's names.
pub(crate) fn hint_for(permit: &Permit, error: &Error) -> Option<String> {
    if !may_read(permit) {
        return None;
    }
    let view = permit.view();
    let mut speller = Speller::default();
    let near = match error {
        Error::UnknownScope(path) => speller.nearest(path, view.scopes().map(|scope| scope.path())).or_else(|| {
            let ending = format!("/{}", path.to_lowercase());
            view.scopes().map(|scope| scope.path()).find(|other| other.to_lowercase().ends_with(&ending))
        }),
        Error::UnknownRole(name) => speller.nearest(name, permit.listed_roles().map(|role| role.name.as_str())),
        Error::UnknownUser(_) if view.directories().all().is_empty() => return no_directory(view),
        Error::UnknownUser(name) if is_group(view, name) => {
            return Some(format!("{name:?} is a group, which `rolebridge group` shows"));
        }
        Error::UnknownUser(name) => speller.nearest(name, view.people().map(|person| person.user().name())),
        _ => None,
    };
    near.map(did_you_mean)
}

/// What else a subject that matches no single group may be.
pub(crate) fn about_group(permit: &Permit, subject: &Subject) -> Option<String> {
    if !may_read(permit) {
        return None;
    }
    let view = permit.view();
    let (GroupKey::Name(provider, _) | GroupKey::Dn(provider, _)) = view.identify(subject) else { return None };
    let snapshot = view.directories().snapshot(provider)?;
    let text = subject.text();

    let is_name = subject.kind() == SubjectKind::Name;
    if let several @ [_, _, ..] = snapshot.groups_named(&Folded::new(text))
        && is_name
    {
        let dns: Vec<_> =
            several.iter().take(MOST_NAMED).map(|group| format!("{:?}", snapshot.group(*group).dn())).collect();
        return Some(format!("{} groups have this name, so give the DN, such as {}", several.len(), dns.join(" or ")));
    }
    let has_dn = |dn: &str| dn.eq_ignore_ascii_case(text);
    let is_person = match is_name {
        true => view.person(text, Some(provider)).is_ok(),
        false => snapshot.users().any(|user| has_dn(snapshot.user(user).dn())),
    };
    if is_person {
        return Some(format!("{text} is a person, and roles are granted to groups"));
    }
    Speller::default().respelled_group(snapshot, subject).map(did_you_mean)
}

/// For a grant that is not there: where the group has that role instead, or which roles it has there.
pub(crate) fn where_granted(permit: &Permit, spec: &GrantSpec) -> Option<String> {
    if !may_read(permit) {
        return None;
    }
    let view = permit.view();
    let given = gifts(view, &view.identify(&spec.subject));
    let has_role = |gift: &Gift<'_>| gift.grant.role == spec.role;
    let same_role: Vec<_> = given.iter().filter(|gift| has_role(gift)).collect();
    let other_roles = given.iter().filter(|gift| gift.is_own && gift.grant.scope == spec.scope);
    let near = if same_role.is_empty() { other_roles.collect() } else { same_role };

    let describe = |gift: &Gift<'_>| {
        let (role, scope) = (view.role(gift.grant.role).ok()?, view.scope(gift.grant.scope).ok()?);
        let through = if gift.is_own { String::new() } else { format!(" through {:?}", gift.grant.subject.text()) };
        Some(format!("{} in {}{through}", role.name, scope.path()))
    };
    let mut places: Vec<_> = near.iter().take(MOST_NAMED).filter_map(|gift| describe(gift)).collect();
    places.dedup();
    if near.len() > MOST_NAMED {
        places.push("and more, which `rolebridge group` shows".into());
    }
    if places.is_empty() { about_group(permit, &spec.subject) } else { Some(format!("it has {}", places.join(", "))) }
}

fn is_group(view: &View, name: &str) -> bool {
    Subject::name_or_dn(name).is_ok_and(|subject| view.confirmed_group(&subject).is_some())
}

fn did_you_mean(near: &str) -> String {
    format!("did you mean {near:?}?")
}

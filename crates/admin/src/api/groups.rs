//! One group: its members, the groups around it, and all that it gives.

use actix_web::http::StatusCode;
use rolebridge_core::{Error, Subject, SubjectKind, View};
use rolebridge_gateway::{Permit, Route, STREAMS};

use super::{Api, Call, Reply, long_reply, request};
use crate::group_facts::{Gift, GroupFacts, RelatedGroup};
use crate::hints;
use crate::permissions::READ;
use crate::problem::Problem;
use crate::types::{GroupAnswer, GroupGrant, GroupMember, GroupQuery, NestedGroup};

pub(super) fn routes() -> Vec<Route<Api>> {
    vec![Route::get("/api/rolebridge/v1/groups/{group}", READ, "A group's members, and all that it gives", show)]
}

async fn show(call: Call) -> Reply {
    let permit = call.authorise()?;
    request::refuse_in_query(&call, &["at"])?;
    let query: GroupQuery = request::query(&call)?;
    let subject = parse_subject(call.path("group"), query.kind, query.provider.as_deref())?;
    let turn = STREAMS.turn().await?;
    long_reply::written_by(&call, move |output| {
        let _turn = turn;
        output.json(&describe(&permit, &subject)?)
    })
    .await
}

fn describe(permit: &Permit, subject: &Subject) -> Result<GroupAnswer, Problem> {
    let view = permit.view();
    view.require_loaded(subject.provider())?;
    let facts = GroupFacts::of(view, subject);
    let is_unknown = facts.entry.is_none() && subject.kind() != SubjectKind::Everyone;
    let why_unknown = is_unknown.then(|| why_unknown(permit, subject)).flatten();
    if is_unknown && facts.gives.is_empty() {
        let detail = why_unknown.unwrap_or_else(|| "no grant names this filter, so its members are not known".into());
        return Err(Problem::new(StatusCode::NOT_FOUND, detail));
    }

    let key = view.identify(subject);
    let members = facts.members.iter().map(|member| {
        let user = member.person.user();
        GroupMember {
            user: user.name().into(),
            login: view.unique_name(&member.person).filter(|name| *name != user.name()).map(Into::into),
            name: user.display_name().map(Into::into),
            provider: member.person.provider().into(),
            direct: member.is_direct,
            disabled: user.is_disabled(),
        }
    });
    Ok(GroupAnswer {
        revision: view.revision(),
        subject: subject.clone(),
        provider: key.provider().map(Into::into),
        dn: facts.entry.map(|group| group.dn().into()),
        members: members.collect(),
        within: facts.within.iter().map(nested).collect(),
        contains: facts.contains.iter().map(nested).collect(),
        gives: describe_gifts(view, &facts.gives)?,
        warning: why_unknown.or_else(|| hints::no_directory(view)).or_else(|| hints::expired(view, key.provider()?)),
    })
}

/// `None` for a filter, which no directory has an entry for.
fn why_unknown(permit: &Permit, subject: &Subject) -> Option<String> {
    let view = permit.view();
    let key = view.identify(subject);
    let provider = key.provider()?;
    if view.directories().get(provider).is_none() {
        return hints::no_directory(view).or_else(|| Some(Error::UnknownProvider(provider.into()).to_string()));
    }
    subject.as_filter().is_none().then(|| {
        let hint = hints::about_group(permit, subject).map(|hint| format!(": {hint}")).unwrap_or_default();
        format!("{:?} matches no single group in the directory {provider:?}{hint}", subject.text())
    })
}

fn nested(related: &RelatedGroup<'_>) -> NestedGroup {
    NestedGroup { dn: related.group.dn().into(), provider: related.provider.into(), direct: related.is_direct }
}

pub(super) fn describe_gifts(view: &View, gifts: &[Gift<'_>]) -> Result<Vec<GroupGrant>, Error> {
    let describe = |&Gift { grant, is_own }: &Gift<'_>| {
        let terms = view.terms_of(grant).cloned().unwrap_or_default();
        Ok(GroupGrant {
            grant: grant.id.0,
            scope: view.scope(grant.scope)?.path().into(),
            role: view.role(grant.role)?.name.clone(),
            subject: grant.subject.clone(),
            own: is_own,
            in_force: view.is_in_force(grant),
            until: terms.until,
            reason: terms.reason,
        })
    };
    gifts.iter().map(describe).collect()
}

/// Reads a group as an admin typed it.
pub(super) fn parse_subject(text: &str, kind: Option<SubjectKind>, provider: Option<&str>) -> Result<Subject, Error> {
    let subject = match kind {
        Some(kind) => Subject::new(kind, text)?,
        None => Subject::parse(text)?,
    };
    subject.with_provider(provider)
}

//! Making and revoking grants, or showing what that would do.

use actix_web::http::StatusCode;
use rolebridge_core::plan::Impact;
use rolebridge_core::{Error, GroupKey, Subject, Transaction, View};
use rolebridge_gateway::{PLANS, Permit, Route, off_the_workers};

use super::groups::{self, parse_subject};
use super::{Api, Call, Reply, long_reply, request};
use crate::grant_spec::{DEFAULT_SCOPE, GrantSpec, TermsEdit, note_reason};
use crate::group_facts::gifts;
use crate::hints::{self, OrHint};
use crate::permissions::{WRITE, may_read};
use crate::problem::Problem;
use crate::types::{GrantWrite, Granted, Kept, RevokeAllRequest, Revoked, RevokedAll};

/// Passing over one of these would make a write real, lasting or wider than it was meant.
const ONLY_IN_THE_BODY: &[&str] = &["dry_run", "until", "reason", "scope"];

pub(super) fn routes() -> Vec<Route<Api>> {
    vec![
        Route::post("/api/rolebridge/v1/grants", WRITE, "Give a group a role", grant),
        Route::post("/api/rolebridge/v1/grants/revoke", WRITE, "Take a role from a group, in every spelling", revoke),
        Route::post("/api/rolebridge/v1/grants/revoke-all", WRITE, "Take every role from a group", revoke_all),
    ]
}

async fn grant(call: Call) -> Reply {
    let permit = call.authorise()?;
    request::refuse_in_query(&call, ONLY_IN_THE_BODY)?;
    let wanted: GrantWrite = request::body(&call)?;
    let subject = parse_subject(&wanted.group, wanted.kind, wanted.provider.as_deref())?;
    let dry_run = wanted.dry_run;
    let change = move |tx: &mut Transaction| {
        let spec = look_up(tx, &wanted, &subject)?;
        let terms = TermsEdit::as_typed(wanted.until.as_deref(), wanted.reason.as_deref(), tx.now())?;
        let created = spec.add_with_terms(tx, &terms)?;
        let terms = spec.terms(tx);
        let role = tx.role(spec.role)?;
        Ok(Granted {
            created,
            changed: !tx.changes().is_empty(),
            dry_run,
            revision: revision_after(tx, dry_run),
            scope: tx.scope(spec.scope)?.path().into(),
            role: role.name.clone(),
            until: terms.until,
            reason: terms.reason,
            warning: (!role.gives_access()).then(|| TAKES_NOTHING_AWAY.into()),
            subject: spec.subject,
            impact: Impact::default(),
        })
    };
    let Done { value: mut granted, impact, .. } = run(&call, &permit, dry_run, change).await?;
    granted.impact = impact;
    granted.warning = granted.warning.or_else(|| why_nobody(&permit, &granted.subject));

    let status = if granted.created && !dry_run { StatusCode::CREATED } else { StatusCode::OK };
    let mut response = long_reply::with_impact(&call, granted, |granted| &granted.impact).await?;
    *response.status_mut() = status;
    Ok(response)
}

/// The name `no_access` reads like a denial, and is none.
const TAKES_NOTHING_AWAY: &str =
    "this role gives nothing, and takes nothing away: to remove access, revoke the grant that gives it";

/// A misspelt group makes a valid grant that lets nobody in, so say so while the admin is looking.
fn why_nobody(permit: &Permit, subject: &Subject) -> Option<String> {
    let view = permit.view();
    let directories = view.directories();
    if directories.all().is_empty() {
        return None;
    }
    let group = view.identify(subject);
    let provider = group.provider()?;
    if directories.get(provider).is_none() {
        return Some(format!("no directory {provider:?} is configured, so this grants nobody"));
    }
    let is_loaded = directories.snapshot(provider).is_some();
    let is_unknown = matches!(group, GroupKey::Name(..) | GroupKey::Dn(..));
    (is_loaded && is_unknown).then(|| {
        let hint = hints::about_group(permit, subject).unwrap_or_else(|| "`rolebridge doctor` says more".into());
        format!("this matches no single group in the directory {provider:?}: {hint}")
    })
}

async fn revoke(call: Call) -> Reply {
    let permit = call.authorise()?;
    request::refuse_in_query(&call, ONLY_IN_THE_BODY)?;
    let wanted: GrantWrite = request::body(&call)?;
    if wanted.until.is_some() {
        return Err(Problem::invalid("a revoke takes effect at once: to end a grant later, grant it again with until"));
    }
    let subject = parse_subject(&wanted.group, wanted.kind, wanted.provider.as_deref())?;
    let (dry_run, asking) = (wanted.dry_run, permit.clone());
    let change = move |tx: &mut Transaction| {
        let spec = look_up(tx, &wanted, &subject)?;
        note_reason(tx, wanted.reason.as_deref())?;
        let removed = spec.remove(tx)?;
        let scope = tx.scope(spec.scope)?.path().to_owned();
        let role = tx.role(spec.role)?.name.clone();
        if removed == 0 {
            let detail = format!("{:?} has no grant of {role} in {scope}", subject.to_string());
            return Err(not_found(detail, hints::where_granted(&asking, &spec)));
        }
        let (revision, impact, kept) = (revision_after(tx, dry_run), Impact::default(), Kept::default());
        Ok(Revoked { removed, dry_run, revision, scope, role, subject: spec.subject, impact, kept })
    };
    let Done { value, impact, kept } = run(&call, &permit, dry_run, change).await?;
    long_reply::json(&call, Revoked { impact, kept, ..value }, ()).await
}

async fn revoke_all(call: Call) -> Reply {
    let permit = call.authorise()?;
    request::refuse_in_query(&call, ONLY_IN_THE_BODY)?;
    let wanted: RevokeAllRequest = request::body(&call)?;
    let subject = parse_subject(&wanted.group, wanted.kind, wanted.provider.as_deref())?;
    let (dry_run, asking) = (wanted.dry_run, permit.clone());
    let change = move |tx: &mut Transaction| {
        note_reason(tx, wanted.reason.as_deref())?;
        let before = View::clone(tx);
        let root = wanted.scope.as_deref().map(|path| before.scope_at(path)).transpose()?;
        let mut given = gifts(&before, &before.identify(&subject));
        given.retain(|gift| root.is_none_or(|root| before.is_within(gift.grant.scope, root.id)));
        let (own, still_given): (Vec<_>, Vec<_>) = given.into_iter().partition(|gift| gift.is_own);
        if own.is_empty() {
            let place = root.map(|root| format!(" in or below {}", root.path())).unwrap_or_default();
            let detail = format!("{:?} has no grants{place}", subject.to_string());
            return Err(not_found(detail, hints::about_group(&asking, &subject)));
        }
        for gift in &own {
            tx.revoke(gift.grant.scope, &[gift.grant.id])?;
        }
        Ok(RevokedAll {
            removed: groups::describe_gifts(&before, &own)?,
            still_given: groups::describe_gifts(&before, if may_read(&asking) { &still_given } else { &[] })?,
            dry_run,
            revision: revision_after(tx, dry_run),
            subject: subject.clone(),
            impact: Impact::default(),
            kept: Kept::default(),
        })
    };
    let Done { value, impact, kept } = run(&call, &permit, dry_run, change).await?;
    long_reply::json(&call, RevokedAll { impact, kept, ..value }, ()).await
}

fn not_found(detail: String, hint: Option<String>) -> Problem {
    let problem = Problem::new(StatusCode::NOT_FOUND, detail);
    match hint {
        Some(hint) => problem.with_hint(&hint),
        None => problem,
    }
}

fn look_up(view: &View, wanted: &GrantWrite, subject: &Subject) -> Result<GrantSpec, Error> {
    let scope = wanted.scope.as_deref().unwrap_or(DEFAULT_SCOPE);
    GrantSpec::look_up(view, subject.clone(), &wanted.role, scope)
}

fn revision_after(tx: &Transaction, dry_run: bool) -> u64 {
    tx.revision() + u64::from(!dry_run && !tx.changes().is_empty())
}

/// What a change returned, and what it does to people.
struct Done<T> {
    value: T,
    impact: Impact,
    kept: Kept,
}

/// Commits the change, or in a dry run tries it under the same checks. Only a caller who may read is told names.
async fn run<T: Send + 'static>(
    call: &Call,
    permit: &Permit,
    dry_run: bool,
    change: impl Fn(&mut Transaction) -> Result<T, Problem> + Send + 'static,
) -> Result<Done<T>, Problem> {
    let done = if dry_run { preview(call, permit, change).await } else { commit(permit, change).await };
    let mut done = done.or_hint(permit)?;
    if !may_read(permit) {
        done.impact.people.clear();
        done.kept.through.clear();
    }
    Ok(done)
}

async fn preview<T: Send + 'static>(
    call: &Call,
    permit: &Permit,
    change: impl Fn(&mut Transaction) -> Result<T, Problem> + Send + 'static,
) -> Result<Done<T>, Problem> {
    let (permit, sync) = (permit.clone(), call.services().sync.clone());
    let preview = PLANS.run(move || {
        let (value, outcome) = permit.preview(change)?;
        let outcome = sync.evaluate_new_filters(&permit, outcome)?;
        let impact = Impact::of_changes(permit.view(), &outcome.view, &outcome.changes);
        Ok(Done { value, impact, kept: Kept::after(&outcome.view, &outcome.changes) })
    });
    preview.await
}

async fn commit<T: Send + 'static>(
    permit: &Permit,
    change: impl Fn(&mut Transaction) -> Result<T, Problem> + Send + 'static,
) -> Result<Done<T>, Problem> {
    let write = permit.write_with_impact(move |tx| {
        let value = change(tx)?;
        Ok::<_, Problem>((value, View::clone(tx), tx.changes().to_vec()))
    });
    let ((value, after, changes), impact) = write.await?;
    let kept = match changes.iter().any(|change| crate::keepers::removed_grant(change).is_some()) {
        true => off_the_workers(move || Ok::<_, Problem>(Kept::after(&after, &changes))).await?,
        false => Kept::default(),
    };
    Ok(Done { value, impact, kept })
}

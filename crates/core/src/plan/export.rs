//! The way out: the grants in a product's words.

use foldhash::HashMap;

use super::compare::{Direction, Sites, Theirs, compare};
use super::diff::diff;
use super::lens::Selection;
use super::spared::Spared;
use super::{AccessCheck, Lens, Mapping, NotCarried, Reading};
use crate::{Error, Folded, Grant, ScopeNode, Subject, SubjectKind, View};

pub struct Export<'a> {
    pub(super) lens: Lens<'a>,
    pub(super) sites: Sites,
    pub(super) spared: Spared,
    /// By place, with inherited grants spelled out where the product would not pass them down.
    pub mappings: Vec<Mapping>,
    pub not_carried: Vec<NotCarried>,
}

impl<'a> Export<'a> {
    pub fn plan(lens: Lens<'a>) -> Result<Self, Error> {
        let (sites, spared) = (Sites::new(), Spared::default());
        let mut export = Self { lens, sites, spared, mappings: Vec::new(), not_carried: Vec::new() };
        let mut scopes: Vec<_> = lens.view.scopes().filter(|scope| lens.selection.covers(scope.path())).collect();
        scopes.sort_by(|one, other| one.path().split('/').cmp(other.path().split('/')));
        for scope in scopes {
            export.add_scope(scope)?;
        }
        if !lens.product.is_verbatim() {
            export.keep_one_of_each();
        }
        Ok(export)
    }

    /// Each place that is written, with the first scope that it stands for.
    pub fn places(&self) -> impl Iterator<Item = (&str, &'a ScopeNode)> {
        let scope = |paths: &[String]| self.lens.view.scope_at(paths.first()?).ok();
        self.sites.iter().filter_map(move |(place, paths)| Some((place.as_str(), scope(paths)?)))
    }

    /// Compares access with that under `written`, which is what the product would read from the exported file.
    pub fn compare(&self, written: &Reading) -> Option<AccessCheck> {
        let theirs = Theirs {
            places: self.sites.keys().map(|place| place.to_lowercase()).collect(),
            mappings: &written.mappings,
            gaps: &written.gaps,
            matching: written.matching.as_deref()?,
        };
        Some(compare(self.lens, &self.sites, &theirs, Direction::Out))
    }

    fn add_scope(&mut self, scope: &'a ScopeNode) -> Result<(), Error> {
        let lens = self.lens;
        let place = match lens.place_of(scope) {
            _ if !scope.is_active() && !lens.product.is_verbatim() => Err("it is marked for deletion".into()),
            place => place.and_then(|place| lens.product.admits(&place).map(|()| place)),
        };
        let whole_scope = |reason| NotCarried { scope: Some(scope.path().into()), reason, ..NotCarried::default() };
        let place = match (place, lens.view.grants_in(scope.id).count()) {
            (Ok(place), _) => place,
            (Err(_), 0) => return Ok(()),
            (Err(reason), count) => {
                let reason = format!("the scope, with its grants ({count}): {reason}");
                self.not_carried.push(NotCarried { dropped: true, ..whole_scope(reason) });
                return Ok(());
            }
        };
        for grant in lens.view.grants_in(scope.id).chain(lens.inherited(scope, &place)) {
            self.add_grant(scope, &place, grant)?;
        }
        for (upper, _) in lens.above(scope, &place).into_iter().filter(|(_, place)| place.is_some()) {
            let is_top = matches!(lens.selection, Selection::Only(top) | Selection::Subtree(top) if top.len() == scope.path().len());
            if is_top && lens.grants_made_in(upper).next().is_some() {
                let reason = format!("what it inherits from {} is not included: carry that scope too", upper.path());
                self.not_carried.push(whole_scope(reason));
            }
        }
        self.sites.entry(place).or_default().push(scope.path().into());
        Ok(())
    }

    fn add_grant(&mut self, scope: &ScopeNode, place: &str, grant: &Grant) -> Result<(), Error> {
        let (lens, view) = (self.lens, self.lens.view);
        let role = view.role(grant.role)?;
        let said = match ambiguity(view, &grant.subject).filter(|_| !lens.product.is_verbatim()) {
            Some(reason) => Err(reason),
            None => lens.product.spell(view, &grant.subject),
        };
        let (dropped, reason) = match said.and_then(|subject| Ok((subject, lens.role_of(place, role)?))) {
            Ok((subject, their_role)) => {
                let writer = Some(grant.dialect.clone());
                self.mappings.push(Mapping { writer, ..Mapping::new(place, subject, their_role) });
                let Some(loss) = lens.loss_of(role) else { return Ok(()) };
                (false, loss)
            }
            Err(reason) => (true, reason),
        };
        self.spared.add(view, &grant.subject);
        let (scope, group, role) = (Some(scope.path().into()), Some(grant.subject.clone()), Some(role.name.clone()));
        self.not_carried.push(NotCarried { scope, group, role, line: None, dropped, reason });
        Ok(())
    }

    /// Spellings of one group become one mapping, and so do its ranks where a group can have only one.
    fn keep_one_of_each(&mut self) {
        let view = self.lens.view;
        let wanted =
            self.mappings.iter().map(|mapping| ((&mapping.place, view.identify(&mapping.subject)), &mapping.role));
        let kept = diff([], wanted).added.into_iter().filter_map(|twins| self.mappings.get(*twins.first()?).cloned());
        let mut kept: Vec<Mapping> = kept.collect();
        let mut spellings = HashMap::default();
        for mapping in &self.mappings {
            spellings.entry((&mapping.place, view.identify(&mapping.subject))).or_insert(&mapping.subject);
        }
        for mapping in &mut kept {
            let spelling = spellings.get(&(&mapping.place, view.identify(&mapping.subject))).copied().cloned();
            mapping.subject = spelling.unwrap_or_else(|| mapping.subject.clone());
        }
        self.mappings = kept;
    }
}

/// A name that several groups have grants nobody here, while a product would pick one of them, or all.
pub(super) fn ambiguity(view: &View, subject: &Subject) -> Option<String> {
    let directories = view.directories();
    let snapshot = directories.snapshot(subject.provider().unwrap_or(directories.default_provider()))?;
    let groups = snapshot.groups_named(&Folded::new(subject.text()));
    (subject.kind() == SubjectKind::Name && groups.len() > 1).then(|| {
        let count = groups.len();
        format!("the name is ambiguous: the directory has {count} groups called so, and rolebridge grants none of them")
    })
}

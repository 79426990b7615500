//! Reading what was exported, and then edited by hand.

use std::collections::{BTreeMap, BTreeSet};

use rolebridge_core::plan::{ImportSize, Mapping, ProductRole, Reading, Remarks, RoleKind, StatedTerms, WantedScope};
use rolebridge_core::{
    GrantTerms, Level, Role, RolePermission, ScopeId, Subject, SubjectKind, limits, parse_fixed_until,
};
use rolebridge_gateway::migrate::{Fault, File, TomlFile, TomlPart, TomlTable};
use serde::Deserialize;
use serde::de::value::{Error as WordError, StrDeserializer};

/// A grant may come before the role that it names, so there are two passes. Each holds one part of the file at a time.
pub(super) fn read(file: File<'_>, remarks: &mut Remarks) -> Result<Reading, Vec<Fault>> {
    let parts = TomlPart::split(file.text);
    let mut reader = Reader::default();
    let mut faults = read_parts(&parts, |root| reader.add_definitions(root))?;
    faults.extend(read_parts(&parts, |root| reader.add_grants(root, file))?);
    remarks.terms = reader.terms;
    remarks.terms.can_state_ends = true;
    remarks.terms.can_state_reasons = true;
    if faults.is_empty() { Ok(reader.reading) } else { Err(faults) }
}

/// Gives the faults that `read` notes, or fails with those of syntax.
fn read_parts(parts: &[TomlPart<'_>], mut read: impl FnMut(TomlTable<'_>)) -> Result<Vec<Fault>, Vec<Fault>> {
    let mut of_syntax = Vec::new();
    let mut noted = Vec::new();
    for part in parts {
        if of_syntax.len() + noted.len() > Fault::MOST {
            break;
        }
        match TomlFile::parse_part(*part) {
            Ok(toml) => {
                read(toml.root());
                noted.extend(toml.finish(()).err().unwrap_or_default());
            }
            Err(faults) => of_syntax.extend(faults),
        }
    }
    if of_syntax.is_empty() { Ok(noted) } else { Err(of_syntax) }
}

#[derive(Default)]
struct Reader {
    reading: Reading,
    terms: StatedTerms,
    /// In lower case.
    paths: BTreeSet<String>,
    role_names: BTreeSet<String>,
    size: ImportSize,
}

impl Reader {
    fn add_definitions(&mut self, root: TomlTable<'_>) {
        allow_only(root, &["scope", "role", "grant"]);
        for table in root.tables("scope") {
            let Some(scope) = scope(table).filter(|_| has_room(table, "scopes", self.paths.len())) else { continue };
            if !self.paths.insert(scope.path.to_lowercase()) {
                table.fault("path", format!("the scope {:?} is there twice", scope.path));
                continue;
            }
            self.reading.places.push(scope.path.clone());
            self.reading.scopes.push(scope);
        }
        for table in root.tables("role") {
            let Some(role) = role(table).filter(|_| has_room(table, "roles", self.role_names.len())) else { continue };
            if !self.role_names.insert(role.name.clone()) {
                table.fault("name", format!("the role {:?} is there twice", role.name));
                continue;
            }
            self.reading.roles.push(role);
        }
    }

    fn add_grants(&mut self, root: TomlTable<'_>, file: File<'_>) {
        for table in root.tables("grant") {
            if self.size.is_too_large() {
                return;
            }
            if let (Some(mapping), Some(terms)) = (grant(table, file, &self.role_names), terms(table)) {
                table.check("", self.size.add_with_terms(&mapping, &terms));
                self.terms.add(&mut self.reading, mapping, terms);
            }
        }
    }
}

/// Whether an import takes one more of these, after `count`. If not, that is a fault.
fn has_room(table: TomlTable<'_>, what: &'static str, count: usize) -> bool {
    let limit = limits::IMPORT_ROWS;
    if count >= limit {
        table.fault("", rolebridge_core::Error::TooMany { what, limit });
    }
    count < limit
}

fn allow_only(table: TomlTable<'_>, known: &[&str]) {
    for key in table.keys().filter(|key| !known.contains(key)) {
        table.fault(key, format!("there is no key {key:?} here: the keys are {}", known.join(", ")));
    }
}

// Each of the functions below reads every key before it gives up, so that all of a table's faults are noted.

fn scope(table: TomlTable<'_>) -> Option<WantedScope> {
    allow_only(table, &["path", "number", "aliases", "suspended"]);
    let number = table.number("number").map(ScopeId);
    let aliases = aliases(table);
    let suspended = table.flag("suspended").unwrap_or(false);
    let scope = table.check("path", WantedScope::at(table.required_text("path")?.trim()))?;
    Some(WantedScope { number, aliases, has_no_others: table.has("aliases"), suspended, ..scope })
}

fn role(table: TomlTable<'_>) -> Option<Role> {
    allow_only(table, &["name", "level", "description", "aliases", "permissions"]);
    let level = level(table);
    let permissions = table.tables("permissions").into_iter().filter_map(permission).collect();
    let aliases = aliases(table);
    let description = table.text("description").unwrap_or_default().into();
    let name = table.required_text("name")?;
    table.check("name", limits::check_name("role name", name))?;

    let built_in = Level::ALL.into_iter().find(|level| level.role_name() == name);
    if built_in.is_some() && level.is_some() && level != built_in {
        table.fault("level", rolebridge_core::Error::BuiltIn(name.into()));
    }
    Some(Role { level: built_in.or(level), description, permissions, aliases, ..Role::named(name) })
}

fn level(role: TomlTable<'_>) -> Option<Level> {
    let number = i64::try_from(role.number("level")?).unwrap_or(i64::MAX);
    role.check("level", Level::try_from(number))
}

fn permission(table: TomlTable<'_>) -> Option<RolePermission> {
    allow_only(table, &["action", "resource"]);
    let resource = table.text("resource").map(String::from);
    Some(RolePermission { action: table.required_text("action")?.into(), resource })
}

fn aliases(owner: TomlTable<'_>) -> BTreeMap<String, String> {
    let mut aliases = BTreeMap::new();
    let Some(table) = owner.table("aliases") else { return aliases };
    for dialect in table.keys() {
        // An org may be written as a number. For any other type, `text` notes the fault.
        if let Some(alias) = table.written(dialect).or_else(|| table.text(dialect)) {
            aliases.insert(dialect.into(), alias.into());
        }
    }
    aliases
}

fn grant(table: TomlTable<'_>, file: File<'_>, described_roles: &BTreeSet<String>) -> Option<Mapping> {
    allow_only(table, &["scope", "group", "kind", "provider", "role", "until", "reason", "dialect"]);
    let path = table.text("scope").or(file.scope).unwrap_or("main");
    let scope = table.check("scope", WantedScope::at(path.trim()));
    let subject = subject(table);
    let role = role_name(table, file, described_roles);
    let dialect = table.text("dialect");
    if let Some(name) = dialect {
        table.check("dialect", limits::check_name("dialect", name))?;
    }
    let mapping = Mapping::new(&scope?.path, subject?, ProductRole::new(&role?, RoleKind::Apart));
    Some(Mapping { writer: dialect.map(Into::into), ..mapping.at_line(Some(table.line)) })
}

fn terms(grant: TomlTable<'_>) -> Option<GrantTerms> {
    let until = grant.date("until").and_then(|text| grant.check("until", parse_fixed_until(&text)));
    grant.check("reason", GrantTerms::new(until, grant.text("reason")))
}

fn subject(grant: TomlTable<'_>) -> Option<Subject> {
    let parse_kind = |word| grant.check("kind", SubjectKind::deserialize(StrDeserializer::<WordError>::new(word)));
    let kind = grant.text("kind").and_then(parse_kind);
    let text = grant.required_text("group")?;
    let subject = match kind {
        Some(kind) => Subject::new(kind, text),
        None => Subject::parse(text),
    };
    let subject = grant.check("group", subject)?;
    grant.check("provider", subject.with_provider(grant.text("provider")))
}

/// A role that the file describes, or that the store has. A level may be written as a number.
fn role_name(grant: TomlTable<'_>, file: File<'_>, described_roles: &BTreeSet<String>) -> Option<String> {
    let typed = grant.written("role").or_else(|| grant.required_text("role"))?;
    if described_roles.contains(typed) {
        return Some(typed.into());
    }
    let known = file.view.role_as_typed(typed).map_err(|error| format!("{error}: describe it in a [[role]]"));
    Some(grant.check("role", known)?.name.clone())
}

//! What planning needs to know of a product: what it calls things, what it holds, and whom that reaches.

use super::mapping::{Gap, Mapping, ProductRole, WantedScope};
use super::people::{Comparison, People, PersonKey};
use super::person_set::PersonSet;
use super::reach::Reach;
use super::report::Difference;
use crate::{Role, ScopeNode, Subject, View};

/// What a product, or one of its formats, calls things. Each error is the reason why something is not carried.
pub trait Product {
    /// The dialect in whose name imported grants are written.
    fn dialect(&self) -> &'static str;

    /// Whether places are paths, and a role holds below where it is given.
    fn has_tree(&self) -> bool {
        false
    }

    /// Whether the format describes the store itself, with even the grants that give nothing.
    fn is_verbatim(&self) -> bool {
        false
    }

    /// Whether the format holds the end and the reason of a grant. Any other leaves out a grant that ends.
    fn keeps_terms(&self) -> bool {
        false
    }

    /// The place that stands for a scope.
    fn place_of(&self, view: &View, scope: &ScopeNode) -> Result<String, String>;

    /// Whether mappings can be written to this place.
    fn admits(&self, place: &str) -> Result<(), String> {
        if self.has_tree() { WantedScope::at(place).map(drop).map_err(|error| error.to_string()) } else { Ok(()) }
    }

    /// The scope that stands for a place. It need not exist.
    fn scope_for(&self, view: &View, place: &str) -> Result<WantedScope, String>;

    /// The product's role for one of ours.
    fn role_of(&self, view: &View, place: &str, role: &Role) -> Result<ProductRole, String>;

    /// What is lost of a role for which [`role_of`](Self::role_of) gives only the nearest.
    fn loss_of(&self, _role: &Role) -> Option<String> {
        None
    }

    /// One of the product's roles, as an admin types it in a translation table.
    fn role_typed(&self, view: &View, place: &str, text: &str) -> Result<ProductRole, String>;

    /// The role that stands for one of the product's: one of the view's, or else a new one.
    fn role_for(&self, view: &View, place: &str, role: &ProductRole) -> Result<Role, String>;

    /// One of the product's roles with its permissions, if the product tells them.
    fn described(&self, _place: &str, _role: &ProductRole) -> Option<&Role> {
        None
    }

    /// Whether a new role comes with the product, so that even a limited token may be the first to use it.
    fn comes_with(&self, _role: &Role) -> bool {
        false
    }

    /// Whether the reading shows all of this role's mappings in this place. A token may see only some teams, say.
    ///
    /// Where it does not, an import prunes nothing and the role is not compared. Say so in the [`Remarks`](super::Remarks).
    fn was_read(&self, _place: &str, _role: &ProductRole) -> bool {
        true
    }

    /// The subject as it must be written there to mean the same group.
    fn spell(&self, view: &View, subject: &Subject) -> Result<Subject, String>;
}

/// What a file or a running product holds.
#[derive(Default)]
pub struct Reading {
    /// Places that it speaks for even if no mapping names them.
    pub places: Vec<String>,
    /// In the order in which the product has them.
    pub mappings: Vec<Mapping>,
    /// The mappings that could not be read.
    pub gaps: Vec<Gap>,
    /// What the admin should know of the reading itself.
    pub notes: Vec<String>,
    /// Scopes that it describes in full. They are imported whether or not a mapping needs them.
    pub scopes: Vec<WantedScope>,
    /// Likewise, roles.
    pub roles: Vec<Role>,
    /// The product's own rules. Without them, the mappings mean what they mean in the model.
    pub matching: Option<Box<dyn Matching>>,
}

impl Reading {
    /// An empty reading of a product with these rules.
    pub fn under(matching: impl Matching + 'static) -> Self {
        Self { matching: Some(Box::new(matching)), ..Self::default() }
    }
}

/// A product's own rules for whom a mapping reaches.
pub trait Matching: Send + Sync {
    /// For each mapping, in order, the people to whom it gives its role.
    fn reached(&self, people: &mut People<'_>, mappings: &[Mapping]) -> Vec<Vec<PersonKey>>;

    /// The same, in sets that mappings can share. Plans call this one.
    ///
    /// Write it yourself if one large group may be mapped in many places: the default holds a list for each mapping.
    fn reach(&self, people: &mut People<'_>, mappings: &[Mapping]) -> Reach {
        Reach::new(self.reached(people, mappings).into_iter().map(PersonSet::from_iter).collect())
    }

    /// What people hold apart from any mapping, in a product that has these mappings.
    fn held_otherwise(&self, _people: &mut People<'_>, _mappings: &[Mapping]) -> Vec<Membership> {
        Vec::new()
    }

    /// The changes of access that going from one list of mappings to another causes, beyond what the other two methods
    /// show. They need the admin's consent, as a difference between the two sides does.
    fn side_effects(&self, _people: &mut People<'_>, _before: &[Mapping], _after: &[Mapping]) -> Vec<Difference> {
        Vec::new()
    }
}

/// People who hold a role in one of a product's places.
#[derive(Clone, Debug)]
pub struct Membership {
    /// The place.
    pub place: String,
    /// The role.
    pub role: ProductRole,
    /// Who holds it.
    pub people: Vec<PersonKey>,
}

/// The rules of a product that looks for each mapping's text among a person's groups, in any order.
impl Matching for Comparison {
    fn reached(&self, people: &mut People<'_>, mappings: &[Mapping]) -> Vec<Vec<PersonKey>> {
        self.reach(people, mappings).into_lists(mappings)
    }

    fn reach(&self, people: &mut People<'_>, mappings: &[Mapping]) -> Reach {
        Reach::new(mappings.iter().map(|mapping| people.matched_set(&mapping.subject, *self)).collect())
    }
}

/// The role that a dialect knows as `alias`. If there is none, `new`, with a free name and with that alias.
pub fn role_known_as(view: &View, dialect: &str, alias: &str, mut new: Role) -> Role {
    if let Ok(role) = view.role_named_in(dialect, alias) {
        return role.clone();
    }
    let is_taken = |name: &str| {
        view.role_named(name).is_ok() || view.roles().any(|role| role.aliases.values().any(|other| other == name))
    };
    if is_taken(&new.name) {
        new.name = if is_taken(alias) { format!("{alias}-{dialect}") } else { alias.into() };
    }
    if new.name != alias {
        new.aliases.insert(dialect.into(), alias.into());
    }
    new
}

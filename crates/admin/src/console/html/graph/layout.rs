//! Where the boxes and lines of a person's graph go.
//!
//! The groups form an indented outline below the person, so that deep nesting costs height and little width. Roles and
//! scopes stand in two columns to its right or, on a narrow screen, join the outline.

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::{GrantPath, Kind, Label};

pub(super) const BOX_HEIGHT: usize = 32;
const BOX_PADDING: usize = 12;
const ROW_HEIGHT: usize = 46;
const COLUMN_GAP: usize = 72;
const WIDE_INDENT: usize = 36;
const NARROW_INDENT: usize = 24;
/// Room for a border and a focus ring.
const MARGIN: usize = 4;
/// The width of a character of the graph's monospaced font, rounded up.
const CHARACTER_WIDTH: usize = 8;
const LONGEST_TEXT: usize = 30;

/// A box, with the position of its top left corner.
pub(super) struct Node<'a> {
    pub(super) label: &'a Label<'a>,
    pub(super) kind: Kind,
    /// The label's text, cut to fit.
    pub(super) text: String,
    pub(super) x: usize,
    pub(super) y: usize,
    pub(super) width: usize,
}

/// A box that has been placed, and where lines meet it.
#[derive(Clone, Copy)]
struct Placed<'a> {
    label: &'a Label<'a>,
    left: usize,
    right: usize,
    /// Halfway down the box.
    middle: usize,
}

#[derive(Default)]
pub(super) struct Layout<'a> {
    pub(super) nodes: Vec<Node<'a>>,
    /// SVG path data for each line.
    pub(super) edges: Vec<String>,
    indent: usize,
    /// The top of the outline's last row.
    last_row_y: usize,
    /// The outline's boxes from the person down to the one that gets the next child.
    branch: Vec<Placed<'a>>,
}

impl<'a> Layout<'a> {
    /// `paths` must be sorted by their groups, so that those which start alike are neighbours.
    pub(super) fn wide(person: &'a Label<'a>, paths: &'a [GrantPath<'a>]) -> Self {
        let mut layout = Self::starting_with(person, WIDE_INDENT);

        // The outline comes first, because its width decides where the roles go.
        let mut rows = Vec::new();
        for path in paths {
            let new_groups = layout.add_groups(&path.groups);
            if new_groups == 0 {
                // The role still needs a row of its own.
                layout.last_row_y += ROW_HEIGHT;
            }
            if let Some(group) = layout.branch.last() {
                rows.push((path, *group, layout.last_row_y));
            }
        }

        let outline_width = layout.width();
        let mut roles = Vec::new();
        for (path, group, y) in rows {
            let role = layout.place(&path.role, Kind::Role, outline_width + COLUMN_GAP, y);
            layout.edges.push(curve(group, role, outline_width));
            roles.push((role, &path.scope));
        }
        layout.add_scope_column(&roles);
        layout
    }

    pub(super) fn narrow(person: &'a Label<'a>, paths: &'a [GrantPath<'a>]) -> Self {
        let mut layout = Self::starting_with(person, NARROW_INDENT);
        for path in paths {
            layout.add_groups(&path.groups);
            layout.add_child(&path.role, Kind::Role);
            layout.add_child(&path.scope, Kind::Scope);
            // Back to the person and the groups, which the next path may share.
            layout.branch.truncate(1 + path.groups.len());
        }
        layout
    }

    pub(super) fn width(&self) -> usize {
        self.nodes.iter().map(|node| node.x + node.width + MARGIN).max().unwrap_or(0)
    }

    pub(super) fn height(&self) -> usize {
        self.nodes.iter().map(|node| node.y + BOX_HEIGHT + MARGIN).max().unwrap_or(0)
    }

    fn starting_with(person: &'a Label<'a>, indent: usize) -> Self {
        let mut layout = Self { indent, last_row_y: MARGIN, ..Self::default() };
        let person = layout.place(person, Kind::Person, MARGIN, MARGIN);
        layout.branch.push(person);
        layout
    }

    /// Makes the branch run through these groups, reusing those that it starts with. Returns how many were added.
    fn add_groups(&mut self, groups: &'a [Label<'a>]) -> usize {
        let current_groups = self.branch.iter().skip(1).map(|placed| placed.label);
        let shared = groups.iter().zip(current_groups).take_while(|(new, current)| new == current).count();
        self.branch.truncate(1 + shared);
        for group in groups.iter().skip(shared) {
            self.add_child(group, Kind::Group);
        }
        groups.len() - shared
    }

    /// Adds a row to the outline, as a child of the branch's last box.
    fn add_child(&mut self, label: &'a Label<'a>, kind: Kind) {
        self.last_row_y += ROW_HEIGHT;
        let x = MARGIN + self.branch.len() * self.indent;
        let child = self.place(label, kind, x, self.last_row_y);
        if let Some(parent) = self.branch.last() {
            self.edges.push(elbow(*parent, child));
        }
        self.branch.push(child);
    }

    /// Roles in neighbouring rows share their scope's box. Sharing one across other rows would make lines cross.
    fn add_scope_column(&mut self, roles: &[(Placed<'a>, &'a Label<'a>)]) {
        let roles_end = self.width();
        let mut previous: Option<Placed<'a>> = None;
        for &(role, label) in roles {
            let scope = match previous {
                Some(scope) if scope.label == label => scope,
                _ => self.place(label, Kind::Scope, roles_end + COLUMN_GAP, role.middle - BOX_HEIGHT / 2),
            };
            previous = Some(scope);
            self.edges.push(curve(role, scope, roles_end));
        }
    }

    fn place(&mut self, label: &'a Label<'a>, kind: Kind, x: usize, y: usize) -> Placed<'a> {
        let text = shorten(label.text);
        let width = text.width().max(3) * CHARACTER_WIDTH + 2 * BOX_PADDING;
        self.nodes.push(Node { label, kind, text, x, y, width });
        Placed { label, left: x, right: x + width, middle: y + BOX_HEIGHT / 2 }
    }
}

/// A line down from a parent in the outline, round a corner, and right to its child.
fn elbow(parent: Placed<'_>, child: Placed<'_>) -> String {
    let start_x = parent.left + 10;
    let start_y = parent.middle + BOX_HEIGHT / 2;
    format!("M{start_x} {start_y}V{}q0 6 6 6H{}", child.middle - 6, child.left)
}

/// A line to the next column. It runs straight as far as `column_end`, so that it crosses no other box.
fn curve(from: Placed<'_>, to: Placed<'_>, column_end: usize) -> String {
    let Placed { right: start_x, middle: start_y, .. } = from;
    let Placed { left: end_x, middle: end_y, .. } = to;
    let bend_x = column_end + COLUMN_GAP / 2 - 6;
    let arrow_x = end_x - 12;
    format!("M{start_x} {start_y}H{column_end}C{bend_x} {start_y} {bend_x} {end_y} {arrow_x} {end_y}H{end_x}")
}

fn shorten(text: &str) -> String {
    if text.width() <= LONGEST_TEXT {
        return text.into();
    }
    let mut shortened = String::new();
    let mut width = 0;
    for character in text.chars() {
        width += character.width().unwrap_or(1);
        if width >= LONGEST_TEXT {
            break;
        }
        shortened.push(character);
    }
    shortened + "…"
}

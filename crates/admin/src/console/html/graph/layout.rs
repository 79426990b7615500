//! Where the boxes and lines of a person's graph go.
//!
//! Groups form an outline below the person, so that deep nesting costs height and little width. Roles and scopes
//! stand in two columns to its right or, on a narrow screen, join the outline.

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::{Kind, Label, Way};

pub(super) const BOX_HEIGHT: usize = 32;
const PADDING: usize = 12;
const ROW: usize = 46;
const GAP: usize = 72;
/// Room for a border and a focus ring.
const MARGIN: usize = 4;
/// The width of a character of the graph's monospaced font, rounded up.
const CHARACTER: usize = 8;
const LONGEST_TEXT: usize = 30;

pub(super) struct Node<'a> {
    pub(super) label: &'a Label<'a>,
    pub(super) kind: Kind,
    /// The label's text, cut to fit.
    pub(super) text: String,
    pub(super) x: usize,
    pub(super) y: usize,
    pub(super) width: usize,
}

#[derive(Default)]
pub(super) struct Layout<'a> {
    pub(super) nodes: Vec<Node<'a>>,
    /// SVG path data.
    pub(super) edges: Vec<String>,
    indent: usize,
    /// The top of the outline's last row.
    y: usize,
    /// The boxes from the person to that row.
    trail: Vec<(&'a Label<'a>, Port)>,
}

impl<'a> Layout<'a> {
    /// `ways` are sorted by their groups, so that those which start alike are neighbours.
    pub(super) fn wide(person: &'a Label<'a>, ways: &'a [Way<'a>]) -> Self {
        let (mut layout, mut starts) = (Self::starting_with(person, 36), Vec::new());
        for way in ways {
            if layout.follow(&way.groups) == 0 {
                layout.y += ROW;
            }
            starts.extend(layout.trail.last().map(|(_, group)| (*group, layout.y)));
        }
        let x = layout.size().0 + GAP;
        let mut roles = Vec::new();
        for (way, (group, y)) in ways.iter().zip(starts) {
            let role = layout.place(&way.role, Kind::Role, x, y);
            layout.edges.push(curve(group, role, x - GAP));
            roles.push((&way.scope, role));
        }
        layout.place_scopes(&roles);
        layout
    }

    pub(super) fn narrow(person: &'a Label<'a>, ways: &'a [Way<'a>]) -> Self {
        let mut layout = Self::starting_with(person, 24);
        for way in ways {
            layout.follow(&way.groups);
            layout.hang(&way.role, Kind::Role);
            layout.hang(&way.scope, Kind::Scope);
            layout.trail.truncate(way.groups.len() + 1);
        }
        layout
    }

    fn starting_with(person: &'a Label<'a>, indent: usize) -> Self {
        let mut layout = Self { indent, y: MARGIN, ..Self::default() };
        let port = layout.place(person, Kind::Person, MARGIN, MARGIN);
        layout.trail.push((person, port));
        layout
    }

    /// Leads the trail through these groups, and tells how many of them are new.
    fn follow(&mut self, groups: &'a [Label<'a>]) -> usize {
        let shared = groups.iter().zip(self.trail.iter().skip(1)).take_while(|(one, (other, _))| one == other).count();
        self.trail.truncate(shared + 1);
        groups.iter().skip(shared).for_each(|group| self.hang(group, Kind::Group));
        groups.len() - shared
    }

    /// Adds a row to the outline, below the end of the trail.
    fn hang(&mut self, label: &'a Label<'a>, kind: Kind) {
        self.y += ROW;
        let port = self.place(label, kind, MARGIN + self.trail.len() * self.indent, self.y);
        self.edges.extend(self.trail.last().map(|(_, above)| elbow(*above, port)));
        self.trail.push((label, port));
    }

    /// Each scope stands once, level with the first role that is held in it.
    fn place_scopes(&mut self, roles: &[(&'a Label<'a>, Port)]) {
        let x = self.size().0 + GAP;
        let mut placed: Vec<(&Label<'_>, Port)> = Vec::new();
        for (scope, role) in roles {
            let known = placed.iter().find(|(other, _)| other == scope).map(|(_, port)| *port);
            let port = known.unwrap_or_else(|| self.place(scope, Kind::Scope, x, role.middle - BOX_HEIGHT / 2));
            placed.push((scope, port));
            self.edges.push(curve(*role, port, x - GAP));
        }
    }

    pub(super) fn size(&self) -> (usize, usize) {
        let corners = self.nodes.iter().map(|node| (node.x + node.width + MARGIN, node.y + BOX_HEIGHT + MARGIN));
        corners.fold((0, 0), |(width, height), (x, y)| (width.max(x), height.max(y)))
    }

    fn place(&mut self, label: &'a Label<'a>, kind: Kind, x: usize, y: usize) -> Port {
        let text = shortened(label.text);
        let width = text.width().max(3) * CHARACTER + 2 * PADDING;
        self.nodes.push(Node { label, kind, text, x, y, width });
        Port { left: x, right: x + width, middle: y + BOX_HEIGHT / 2 }
    }
}

/// Where lines meet a box.
#[derive(Clone, Copy)]
struct Port {
    left: usize,
    right: usize,
    middle: usize,
}

fn elbow(from: Port, to: Port) -> String {
    format!("M{} {}V{}q0 6 6 6H{}", from.left + 10, from.middle + BOX_HEIGHT / 2, to.middle - 6, to.left)
}

/// Straight as far as `bend`, so that it passes no other box.
fn curve(from: Port, to: Port, bend: usize) -> String {
    let (start, end, half) = (from.middle, to.middle, bend + GAP / 2 - 6);
    format!("M{} {start}H{bend}C{half} {start} {half} {end} {} {end}H{}", from.right, to.left - 12, to.left)
}

fn shortened(text: &str) -> String {
    if text.width() <= LONGEST_TEXT {
        return text.into();
    }
    let mut width = 0;
    let fitting = text.chars().take_while(|letter| {
        width += letter.width().unwrap_or(1);
        width < LONGEST_TEXT
    });
    fitting.chain(['…']).collect()
}

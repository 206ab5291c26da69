//! The search tree as SVG. Each leaf has a row, and a node is on the row of its first leaf.

use std::io::{self, Write};

use nogood::classical::Step;
use quick_xml::escape::escape;

const MAX_NODES: usize = 2000;
const ROW: usize = 26;
/// The width of a character of the labels.
const LETTER: usize = 7;
const MARGIN: usize = 24;

struct Node {
    parent: Option<usize>,
    depth: usize,
    row: usize,
    label: String,
    class: &'static str,
    /// What the pointer reveals.
    notes: Vec<String>,
}

#[derive(Default)]
pub struct Tree {
    nodes: Vec<Node>,
    /// The nodes from the top to the latest.
    path: Vec<usize>,
    jumps: Vec<(usize, usize)>,
    is_cut: bool,
    notice: String,
}

impl Tree {
    /// Tells whether there is room for more.
    pub fn note(&mut self, step: &Step) -> bool {
        match step {
            _ if self.is_cut => {}
            Step::Notice { text } => self.notice.clone_from(text),
            Step::Start { .. } => self.add(0, "start", "choice", step),
            Step::Decision { depth, choice } => self.add(*depth, choice, "choice", step),
            Step::Kept { depth, choice } => self.add(*depth, choice, "kept", step),
            Step::Jump { from, to } => self
                .jumps
                .extend(self.path.get(*from).or(self.path.last()).copied().zip(self.path.get(*to).copied())),
            _ => {
                if let Some(node) = self.nodes.last_mut() {
                    node.class = match step {
                        Step::Failure { .. } => "failure",
                        Step::Solution => "solution",
                        _ => node.class,
                    };
                    node.notes.extend((node.notes.len() < 30).then(|| step.to_string()));
                }
            }
        }
        !self.is_cut
    }

    fn add(&mut self, depth: usize, label: &str, class: &'static str, step: &Step) {
        self.is_cut = self.nodes.len() == MAX_NODES;
        if !self.is_cut {
            let row = self.nodes.last().map_or(0, |last| last.row + usize::from(depth <= last.depth));
            self.path.truncate(depth);
            self.nodes.push(Node {
                parent: self.path.last().copied(),
                depth,
                row,
                label: label.to_owned(),
                class,
                notes: vec![step.to_string()],
            });
            self.path.push(self.nodes.len() - 1);
        }
    }

    pub fn write_svg(&self, out: &mut impl Write) -> io::Result<()> {
        let column =
            30 + LETTER * self.nodes.iter().map(|node| node.label.chars().count()).max().unwrap_or(0);
        let at = |node: &Node| (MARGIN + column * node.depth, 2 * MARGIN + 12 + ROW * node.row);
        let (right, bottom) = self
            .nodes
            .iter()
            .map(at)
            .fold((520.max(LETTER * self.notice.len()), 2 * MARGIN), |most, (x, y)| {
                (x.max(most.0), y.max(most.1))
            });
        let (width, height) = (right + 2 * MARGIN, bottom + MARGIN);
        writeln!(
            out,
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" font-family="monospace" font-size="11">"#
        )?;
        writeln!(
            out,
            "<style>path {{ fill: none; stroke: #999 }} .choice {{ fill: #555 }} .kept {{ fill: #fff; stroke: #555 }} \
             .failure {{ fill: #c0392b }} .solution {{ fill: #1e9e4a }} .jump {{ stroke: #1565c0; stroke-dasharray: 4 3; marker-end: url(#arrow) }}</style>"
        )?;
        writeln!(
            out,
            r##"<marker id="arrow" viewBox="0 0 8 8" refX="12" refY="4" markerWidth="8" markerHeight="8" orient="auto"><polygon points="0,0 8,4 0,8" fill="#1565c0"/></marker>"##
        )?;
        let extent =
            if self.is_cut { format!("The first {MAX_NODES} nodes") } else { "The search tree".to_owned() };
        writeln!(
            out,
            r#"<rect width="100%" height="100%" fill="white"/><text x="{MARGIN}" y="{MARGIN}">{extent}. Red: failure. Green: solution. Hollow: kept. Dashed: jump.</text>"#
        )?;
        writeln!(out, r#"<text x="{MARGIN}" y="{}">{}</text>"#, MARGIN + 14, escape(&self.notice))?;
        for node in &self.nodes {
            let (x, y) = at(node);
            if let Some((left, top)) = node.parent.map(|parent| at(&self.nodes[parent])) {
                writeln!(out, r#"<path d="M{left} {top}V{y}H{x}"/>"#)?;
                writeln!(out, r#"<text x="{}" y="{}">{}</text>"#, left + 12, y - 5, escape(&node.label))?;
            }
        }
        for &(from, to) in &self.jumps {
            let ((x, y), (left, top)) = (at(&self.nodes[from]), at(&self.nodes[to]));
            writeln!(
                out,
                r#"<path class="jump" d="M{x} {y}Q{} {} {left} {top}"/>"#,
                (x + left) / 2,
                y + ROW
            )?;
        }
        for node in &self.nodes {
            let ((x, y), notes) = (at(node), node.notes.join("\n"));
            writeln!(
                out,
                r#"<circle class="{}" cx="{x}" cy="{y}" r="5"><title>{}</title></circle>"#,
                node.class,
                escape(&notes)
            )?;
        }
        writeln!(out, "</svg>")
    }
}

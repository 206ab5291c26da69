//! The coloured graph of a description (after Puget, 2005), and its automorphisms as symmetries.
//!
//! Variables that are compared for equality form a *class*, whose values can only be renamed together.
//! A class is *numeric* if any of its values matters as a number; then none is renamed. Every other
//! variable has a node for each value, and these are joined to a node for that value of the class.

use rustc_hash::FxHashMap;

use super::description::{Description, Kind, Link, Target};
use crate::flat::term::{Test, Var, View};
use crate::flat::{Flat, Move, Symmetry};
use crate::model::Domain;
use crate::symmetry::{Graph, Permutation, automorphisms};

/// Generators that change some variable. The node of variable `i` is node `i`.
pub fn symmetries(flat: &Flat, description: &Description, is_stopped: &dyn Fn() -> bool) -> Vec<Symmetry> {
    let params = flat.params.reduce;
    let mut drawing = Drawing::new(flat, Classes::new(flat, &description.links));
    if drawing.add_variables().is_none() {
        return Vec::new();
    }
    drawing.add_parts(description);
    let group = automorphisms(std::mem::take(&mut drawing.graph), params.symmetry_steps, is_stopped);
    log::debug!("the graph of the problem has at least 10^{:.1} automorphisms", group.log_order);
    let symmetries = group.generators.iter().map(|generator| drawing.symmetry(generator));
    symmetries.filter(|symmetry| !symmetry.is_empty()).collect()
}

struct Classes {
    /// For each variable, the least of its class.
    roots: Vec<Var>,
    /// For each root, whether its class is numeric.
    is_numeric: Vec<bool>,
    /// For each variable, whether it is in any comparison for equality.
    is_compared: Vec<bool>,
}

impl Classes {
    fn new(flat: &Flat, links: &[Link]) -> Self {
        let mut roots: Vec<_> = flat.vars().collect();
        let find = |roots: &mut [Var], mut var: Var| {
            while roots[var.index()] != var {
                roots[var.index()] = roots[roots[var.index()].index()];
                var = roots[var.index()];
            }
            var
        };
        let sizes = 2..=flat.params.reduce.max_symmetric_values;
        let mut is_numeric: Vec<_> =
            flat.domains.iter().map(|domain| !sizes.contains(&domain.size())).collect();
        let mut is_compared = vec![false; roots.len()];
        for link in links {
            match link.target {
                Target::Lit(lit) if matches!(lit.test, Test::Ge | Test::Le) => {
                    is_numeric[lit.var.index()] = true
                }
                Target::Number(view) => is_numeric[view.var.index()] = true,
                Target::Symbol { view, peer } if view.var != Var::ZERO => {
                    is_numeric[view.var.index()] |= view != view.var.into();
                    is_compared[view.var.index()] = true;
                    let (a, b) = (find(&mut roots, view.var), find(&mut roots, peer));
                    roots[a.max(b).index()] = a.min(b);
                }
                _ => {}
            }
        }
        for var in flat.vars() {
            let root = find(&mut roots, var);
            roots[var.index()] = root;
            is_numeric[root.index()] |= is_numeric[var.index()];
        }
        Self { roots, is_numeric, is_compared }
    }

    fn is_numeric(&self, var: Var) -> bool {
        self.is_numeric[self.roots[var.index()].index()]
    }
}

/// The colour of a node. Nodes of one colour may be swapped.
#[derive(PartialEq, Eq, Hash)]
enum Node<'a> {
    /// A variable of the model or an auxiliary one, with its domain if that is numeric.
    Var(bool, Option<&'a Domain>),
    Fixed(Var),
    Value,
    ClassValue,
    Part(Kind),
}

/// What a link says of the node that it leads to.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Edge {
    Plain,
    /// On a numeric variable, a test against a number; on the node of a value, against that.
    Test(Test, i64),
    View(bool, i64),
}

struct Drawing<'a> {
    flat: &'a Flat,
    classes: Classes,
    graph: Graph,
    node_colours: FxHashMap<Node<'a>, u32>,
    /// What the nodes after those of the variables stand for, in increasing order.
    values: Vec<(Var, i64)>,
    value_nodes: FxHashMap<(Var, i64), u32>,
    class_nodes: FxHashMap<(Var, i64), u32>,
}

impl<'a> Drawing<'a> {
    fn new(flat: &'a Flat, classes: Classes) -> Self {
        let (graph, node_colours, values, value_nodes, class_nodes) = Default::default();
        Self { flat, classes, graph, node_colours, values, value_nodes, class_nodes }
    }

    fn add_node(&mut self, node: Node<'a>) -> u32 {
        let next = self.node_colours.len() as u32;
        self.graph.add_node(*self.node_colours.entry(node).or_insert(next))
    }

    /// `None` if the values are too many.
    fn add_variables(&mut self) -> Option<()> {
        let flat = self.flat;
        for var in flat.vars() {
            let domain = flat.domain(var);
            let open = Node::Var(flat.is_input(var), self.classes.is_numeric(var).then_some(domain));
            self.add_node(if domain.size() == 1 { Node::Fixed(var) } else { open });
        }
        for var in flat.vars() {
            if self.graph.size() > flat.params.reduce.max_graph_size {
                return None;
            }
            for value in
                flat.domain(var).values().take(if self.classes.is_numeric(var) { 0 } else { usize::MAX })
            {
                let node = self.add_node(Node::Value);
                self.graph.add_edge(var.0, node, 0);
                self.values.push((var, value));
                self.value_nodes.insert((var, value), node);
            }
        }
        for place in 0..self.values.len() {
            let (var, value) = self.values[place];
            if self.classes.is_compared[var.index()] {
                let node = self.class_node(var, value);
                self.graph.add_edge((flat.domains.len() + place) as u32, node, 0);
            }
        }
        Some(())
    }

    fn class_node(&mut self, member: Var, value: i64) -> u32 {
        let key = (self.classes.roots[member.index()], value);
        self.class_nodes.get(&key).copied().unwrap_or_else(|| {
            let node = self.add_node(Node::ClassValue);
            self.class_nodes.insert(key, node);
            node
        })
    }

    fn add_parts(&mut self, description: &Description) {
        let nodes: Vec<_> = description.parts.iter().map(|&kind| self.add_node(Node::Part(kind))).collect();
        let mut edges = Vec::with_capacity(description.links.len());
        for &Link { part, role, target } in &description.links {
            let number = |view: View| (view.var.0, Edge::View(view.negated, view.offset));
            let (node, edge) = match target {
                Target::Part(other) => (nodes[other as usize], Edge::Plain),
                Target::Lit(lit) if self.classes.is_numeric(lit.var) => {
                    (lit.var.0, Edge::Test(lit.test, lit.value))
                }
                Target::Lit(lit) => (self.value_nodes[&(lit.var, lit.value)], Edge::Test(lit.test, 0)),
                Target::Symbol { view, peer } if view.var == Var::ZERO && !self.classes.is_numeric(peer) => {
                    (self.class_node(peer, view.offset), Edge::Plain)
                }
                Target::Number(view) | Target::Symbol { view, .. } => number(view),
            };
            edges.push((nodes[part as usize], node, role, edge));
        }
        // A graph has no repeated edges, so their number goes into the colour.
        edges.sort_unstable();
        let mut colours = FxHashMap::default();
        for copies in edges.chunk_by(|a, b| a == b) {
            let ((from, to, role, edge), next) = (copies[0], colours.len() as u32);
            self.graph.add_edge(from, to, *colours.entry((role, edge, copies.len())).or_insert(next));
        }
    }

    /// The symmetry that gives each variable the value of its image under `generator`.
    fn symmetry(&self, generator: &Permutation) -> Symmetry {
        let count = self.flat.domains.len() as u32;
        let value = |node: u32| self.values.get(node.checked_sub(count)? as usize).copied();
        let mut moves = std::collections::BTreeMap::new();
        for &(node, image) in generator.moves() {
            let Some(var) = value(node).map(|pair| pair.0).or((node < count).then_some(Var(node))) else {
                break;
            };
            let source = Var(generator.image(var.0));
            let step = moves.entry(var).or_insert(Move { var, source, renamings: Vec::new() });
            if let Some(((_, new), (_, old))) = value(node).zip(value(image)) {
                step.renamings.extend((old != new).then_some((old, new)));
            }
        }
        moves.values_mut().for_each(|step| step.renamings.sort_unstable());
        moves.into_values().collect()
    }
}

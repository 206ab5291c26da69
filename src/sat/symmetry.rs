//! Symmetry breaking by unit and binary clauses, on a copy of the formula.
//!
//! If a literal of an orbit is true in some model, a symmetry makes any chosen one, the *leader*, true.
//! So each literal of the orbit may be made to imply the leader (Liberti and Ostrowski, 2014). If a
//! clause lies within the orbit, or the leader's negation does, the leader is then true (Anders, Codel
//! and Heule, 2026). Each round does this for the symmetries that the earlier rounds have left.
//!
//! The clauses keep a formula satisfiable but lose models, and they come without a proof.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use super::lit::Var;
use super::search::Terminate;
use super::store::{ByLit, Classes, ClauseSet};
use super::{Lit, Solver};
use crate::symmetry::{Graph, Permutation, automorphisms};

/// Roughly what it takes to build and refine the graph, for each literal of the formula.
const TICKS_PER_LITERAL: u64 = 10;
/// The steps of the search for automorphisms that take about as long as a tick.
const STEPS_PER_TICK: u64 = 4;

pub(crate) struct Breaker {
    /// The formula with the clauses added so far. It only propagates.
    formula: Solver,
    /// Later rounds must not move these.
    leaders: Vec<Lit>,
    /// The clauses of the current round.
    added: Vec<Vec<Lit>>,
}

impl Breaker {
    pub fn new<'a>(variables: usize, clauses: impl Iterator<Item = &'a [i32]>) -> Self {
        let mut given = Solver::propagating(variables, clauses);
        let mut formula = Solver::propagating(variables, std::iter::empty());
        for mut clause in join_split_clauses(&given.open_clauses(), given.var_count()) {
            formula.add_given(&mut clause);
        }
        formula.inconsistent |= given.inconsistent;
        formula.stats.ticks += given.stats.ticks;
        Self { formula, leaders: Vec::new(), added: Vec::new() }
    }

    /// The least that it takes to look at a formula with so many literals.
    pub fn first_ticks(literals: usize) -> u64 {
        2 * TICKS_PER_LITERAL * literals as u64
    }

    pub fn ticks(&self) -> u64 {
        self.formula.stats.ticks
    }

    /// The next clauses, which are none if no symmetry is left. `None` if finding the symmetries takes
    /// more than `ticks`.
    pub fn round(&mut self, ticks: u64, stop: Terminate) -> Option<Vec<Vec<Lit>>> {
        if self.formula.inconsistent {
            return Some(Vec::new());
        }
        let clauses = self.formula.open_clauses();
        let (graph, lits) = self.graph(&clauses);
        let steps = ticks.saturating_mul(STEPS_PER_TICK);
        let size = graph.size();
        let group = automorphisms(graph, steps, stop);
        log::debug!("a graph of size {size} shows 10^{:.1} symmetries of the formula", group.log_order);
        self.formula.stats.ticks +=
            TICKS_PER_LITERAL * clauses.size() as u64 + (steps - group.steps_left) / STEPS_PER_TICK;
        if group.steps_left == 0 {
            return None;
        }
        for (orbit, has_true_literal) in
            choose_orbits(&group.generators, &lits, &clauses, self.formula.var_count())
        {
            self.lead(&orbit, has_true_literal);
        }
        if self.formula.inconsistent {
            self.added.push(Vec::new());
        }
        Some(std::mem::take(&mut self.added))
    }

    /// A node for each literal of the clauses, which are returned, and then for each long clause.
    fn graph(&self, clauses: &ClauseSet) -> (Graph, Vec<Lit>) {
        const LITERAL: u32 = 0;
        const CLAUSE: u32 = 1;
        const NEGATION: u32 = 2;
        let count = 2 * self.formula.var_count();
        let (mut colours, mut nodes) = (ByLit::filled(None, count), ByLit::filled(0, count));
        clauses
            .iter()
            .flatten()
            .flat_map(|lit| lit.var().lits())
            .for_each(|lit| colours[lit] = Some(LITERAL));
        for (&leader, colour) in self.leaders.iter().zip(CLAUSE + 1..) {
            colours[leader] = colours[leader].and(Some(colour));
        }
        let (mut graph, mut lits) = (Graph::default(), Vec::new());
        for (lit, colour) in self.formula.lits().filter_map(|lit| Some((lit, colours[lit]?))) {
            nodes[lit] = graph.add_node(colour);
            lits.push(lit);
            if lit.is_negative() {
                graph.add_edge(nodes[!lit], nodes[lit], NEGATION);
            }
        }
        let mut seen = FxHashSet::default();
        for clause in clauses.iter() {
            if let &[a, b] = clause {
                graph.add_edge(nodes[a], nodes[b], CLAUSE);
                continue;
            }
            // A repeated clause would make the graph less symmetric than the formula.
            let mut sorted = clause.to_vec();
            sorted.sort_unstable();
            if seen.insert(sorted) {
                let node = graph.add_node(CLAUSE);
                clause.iter().for_each(|&lit| graph.add_edge(node, nodes[lit], CLAUSE));
            }
        }
        (graph, lits)
    }

    /// Makes the first literal of the orbit its leader.
    fn lead(&mut self, orbit: &[Lit], has_true_literal: bool) {
        let leader = orbit[0];
        if has_true_literal {
            return self.add(vec![leader]);
        }
        self.leaders.push(leader);
        orbit[1..].iter().for_each(|&lit| self.add(vec![!lit, leader]));
        // The next round sees more if what these clauses fix is gone.
        for &lit in orbit[1..].iter().chain(&[!leader]) {
            if !self.formula.inconsistent && !self.formula.trail.is_false(lit) {
                let fails = !self.formula.try_literal(lit);
                self.formula.retract(0);
                if fails {
                    self.add(vec![!lit]);
                }
            }
        }
    }

    fn add(&mut self, mut clause: Vec<Lit>) {
        self.added.push(clause.iter().map(|&lit| self.formula.names.outer(lit)).collect());
        self.formula.add_given(&mut clause);
    }
}

/// Resolves on each variable that occurs once in each sign. Such variables cut long clauses into
/// short ones, in an order that hides the symmetry.
fn join_split_clauses(clauses: &ClauseSet, vars: usize) -> Vec<Vec<Lit>> {
    let (occurrences, mut classes) = (clauses.occurrences(vars), Classes::new(clauses.len()));
    let is_link = |var: Var| match (&occurrences[var.lit()], &occurrences[!var.lit()]) {
        (&[positive], &[negative]) => classes.join(positive, negative),
        _ => false,
    };
    let is_link: Vec<bool> = (0..vars as u32).map(Var).map(is_link).collect();
    let mut joined = vec![Vec::new(); clauses.len()];
    for (lits, clause) in clauses.iter().zip(0..) {
        joined[classes.find(clause) as usize].extend(lits.iter().filter(|lit| !is_link[lit.var().index()]));
    }
    let firsts = joined.into_iter().zip(0..).filter(|&(_, clause)| classes.find(clause) == clause);
    firsts.map(|(lits, _)| lits).collect()
}

/// One orbit for each set of generators that moves variables of its own, and whether each model
/// makes a literal of it true. `lits` has the literal of each of the first nodes.
fn choose_orbits(
    generators: &[Permutation],
    lits: &[Lit],
    clauses: &ClauseSet,
    vars: usize,
) -> Vec<(Vec<Lit>, bool)> {
    let (mut orbits, mut parts) = (Classes::new(2 * vars), Classes::new(vars));
    for generator in generators {
        let moved = generator.moves().iter().map_while(|&(node, _)| Some((node, *lits.get(node as usize)?)));
        for (node, lit) in moved {
            orbits.join(lit.0, lits[generator.image(node) as usize].0);
            parts.join(lit.var().0, lits[generator.moves()[0].0 as usize].var().0);
        }
    }
    // By the first literal of each orbit: its members, and the longest clause within it.
    let (mut members, mut longest) = (ByLit::filled(Vec::new(), 2 * vars), ByLit::filled(0, 2 * vars));
    let mut counts = ByLit::filled(0u32, 2 * vars);
    for &lit in lits {
        let first = Lit(orbits.find(lit.0));
        members[first].push(lit);
        if orbits.find((!lit).0) == first.0 {
            longest[first] = 2;
        }
    }
    for clause in clauses.iter() {
        let first = Lit(orbits.find(clause[0].0));
        clause.iter().for_each(|&lit| counts[lit] += 1);
        if clause.iter().all(|lit| orbits.find(lit.0) == first.0) {
            longest[first] = longest[first].max(clause.len());
        }
    }
    // A unit comes first, from the orbit that is fewest clauses wide, as it leaves most symmetry for
    // further units. Otherwise a large orbit gives many clauses, and a leader should propagate much.
    let rank = |first: Lit| {
        let (size, length) = (members[first].len(), longest[first]);
        (size.checked_div(length).map(Reverse), size, counts[!first], Reverse(first))
    };
    let mut best: FxHashMap<u32, Lit> = FxHashMap::default();
    for &first in lits.iter().filter(|&&lit| members[lit].len() > 1) {
        let chosen = best.entry(parts.find(first.var().0)).or_insert(first);
        if rank(first) > rank(*chosen) {
            *chosen = first;
        }
    }
    let mut chosen: Vec<Lit> = best.into_values().collect();
    chosen.sort_unstable();
    chosen.into_iter().map(|first| (std::mem::take(&mut members[first]), longest[first] > 0)).collect()
}

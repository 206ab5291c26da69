//! Relations given by tuples, by an automaton or by a predicate.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::diagram::{Diagram, is_within};
use crate::encode::encoder::Encoder;
use crate::encode::formula::Bit;
use crate::flat::term::Var;
use crate::model::{Automaton, Domain, Predicate, Table};

/// A predicate over more tuples than this is not enumerated.
pub const MAX_TUPLES: u64 = 1 << 24;

/// The compiled forms of shared tables and automata, by address and by the domains of the scope.
#[derive(Default)]
pub struct Relations {
    diagrams: FxHashMap<(usize, Vec<Domain>), Arc<Diagram>>,
    supports: FxHashMap<(usize, Vec<Domain>, bool), Arc<Supports>>,
}

/// A binary relation from each side: for each rank, the ranks of the other variable that go with it.
struct Supports([Vec<Domain>; 2]);

impl Supports {
    /// `table` has no stars.
    fn new(table: &Table, supports: bool, values: [&[i64]; 2]) -> Self {
        let mut listed = values.map(|values| vec![Vec::new(); values.len()]);
        for row in table.rows() {
            if let (Ok(a), Ok(b)) = (values[0].binary_search(&row[0]), values[1].binary_search(&row[1])) {
                listed[0][a].push(b as i64);
                listed[1][b].push(a as i64);
            }
        }
        Self([0, 1].map(|side| {
            let all = Domain::range(0, values[1 - side].len() as i64 - 1);
            let listed = listed[side].drain(..).map(Domain::from_values);
            listed.map(|ranks| if supports { ranks } else { all.difference(&ranks) }).collect()
        }))
    }
}

impl Encoder<'_> {
    fn domains(&self, vars: &[Var]) -> Vec<Domain> {
        vars.iter().map(|&var| self.integer(var).domain.clone()).collect()
    }

    pub(super) fn post_regular(&mut self, vars: &[Var], automaton: &Arc<Automaton>) {
        let key = (Arc::as_ptr(automaton).addr(), self.domains(vars));
        let entry = self.relations.diagrams.entry(key);
        let diagram =
            entry.or_insert_with_key(|key| Diagram::from_automaton(automaton, &key.1).into()).clone();
        self.post_diagram(vars, &diagram);
    }

    pub(super) fn post_shared_table(&mut self, vars: &[Var], table: &Arc<Table>, supports: bool) {
        // A table with one owner is not worth remembering.
        let mut relations = std::mem::take(&mut self.relations);
        let mut scratch = Relations::default();
        let cache = if Arc::strong_count(table) > 1 { &mut relations } else { &mut scratch };
        self.post_table(vars, table, supports, cache);
        self.relations = relations;
    }

    fn post_table(&mut self, vars: &[Var], table: &Table, supports: bool, cache: &mut Relations) {
        let (address, domains) = (std::ptr::from_ref(table).addr(), self.domains(vars));
        match *vars {
            [x, y] if !self.is_log(x.into()) && !self.is_log(y.into()) && !table.has_stars() => {
                let values = [x, y].map(|var| self.integer(var).values());
                let entry = cache.supports.entry((address, domains, supports));
                let relation = entry.or_insert_with(|| Supports::new(table, supports, values).into());
                self.post_supports(x, y, &relation.0[0], true);
                self.post_supports(y, x, &relation.0[1], false);
            }
            _ if supports => {
                let entry = cache.diagrams.entry((address, domains));
                self.post_diagram(
                    vars,
                    entry.or_insert_with_key(|key| Diagram::from_table(table, &key.1).into()),
                );
            }
            _ => {
                for row in table.rows().filter(|row| is_within(row, &domains)) {
                    let cells = vars.iter().zip(row).filter(|cell| *cell.1 != Table::ANY);
                    let differences = self.bits(cells.map(|(var, &value)| var.is_not(value)));
                    self.formula.clause(differences);
                }
            }
        }
    }

    /// Each value of `x` confines `y` to its `allowed` ranks, in the shortest of three ways: one of
    /// them is taken, no gap between them is entered, or no other is taken. The last way says
    /// nothing new from the second side, so it is left out unless `with_conflicts`.
    fn post_supports(&mut self, x: Var, y: Var, allowed: &[Domain], with_conflicts: bool) {
        let targets = self.values(y.into());
        let all = Domain::range(0, targets.len() as i64 - 1);
        let target = |rank: i64| targets[rank as usize];
        for (value, allowed) in self.values(x.into()).into_iter().zip(allowed) {
            let forbidden = all.difference(allowed);
            if forbidden.is_empty() {
                continue;
            }
            let other: [Bit; 1] = [self.bit(x.is_not(value))];
            let gaps = forbidden.ranges();
            if self.integer(y).favours_bounds()
                && 3 * (gaps.len() as u64) < allowed.size().min(2 * forbidden.size())
            {
                for &(low, high) in gaps {
                    self.require(&other, [y.at_most(target(low) - 1), y.at_least(target(high) + 1)]);
                }
            } else if allowed.size() <= 3 * forbidden.size() {
                let supports = self.bits(allowed.values().map(|rank| y.is(target(rank))));
                self.formula.clause_unless(&other, supports);
            } else if with_conflicts {
                forbidden.values().for_each(|rank| self.require(&other, [y.is_not(target(rank))]));
            }
        }
    }

    /// Lists the tuples that the predicate accepts, or those that it refuses if they are far fewer.
    pub(super) fn post_predicate(&mut self, vars: &[Var], predicate: &Predicate) {
        if vars.is_empty() {
            return self.formula.clause([Bit::from(predicate.holds(&[]))]);
        }
        let values: Vec<_> = vars.iter().map(|&var| self.values(var.into())).collect();
        let mut verdicts = Vec::new();
        for_each_tuple(&values, |tuple| verdicts.push(predicate.holds(tuple)));
        let supports = 4 * verdicts.iter().filter(|&&holds| !holds).count() > verdicts.len();
        let (mut cells, mut verdicts) = (Vec::new(), verdicts.into_iter());
        for_each_tuple(&values, |tuple| {
            if verdicts.next() == Some(supports) {
                cells.extend_from_slice(tuple);
            }
        });
        self.post_table(vars, &Table::new(vars.len(), cells), supports, &mut Relations::default());
    }
}

fn for_each_tuple(values: &[Vec<i64>], mut visit: impl FnMut(&[i64])) {
    let mut ranks = vec![0; values.len()];
    let mut tuple: Vec<_> = values.iter().map(|values| values[0]).collect();
    loop {
        visit(&tuple);
        let Some(place) = (0..values.len()).rfind(|&i| ranks[i] + 1 < values[i].len()) else { return };
        ranks[place] += 1;
        ranks[place + 1..].fill(0);
        (place..values.len()).for_each(|i| tuple[i] = values[i][ranks[i]]);
    }
}

//! Finds the variables that are functions of others, which the search need not move.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::build::Builder;
use super::constraints::condition_of;
use super::tables::is_functional;
use crate::model::{Condition, Constraint, Expr, Model, Op, Relation, Table, VarId};

/// The search for a cycle gives up, and refuses the definition, after so many variables.
const CYCLE_SEARCH: usize = 5_000;

/// How a constraint gives the value of a variable.
enum Formula<'a> {
    Expr(&'a Expr),
    /// The value that the constraint compares with the variable.
    Subject(&'a Constraint),
    /// The item at `place`, whose coefficient is 1 or -1, of a sum that equals `total`.
    Summand {
        list: &'a [Expr],
        coeffs: &'a [i64],
        total: &'a Expr,
        place: usize,
    },
    /// The last column of a table.
    Column {
        keys: &'a [Expr],
        table: &'a Table,
    },
}

pub struct Definition<'a> {
    pub constraint: usize,
    var: VarId,
    formula: Formula<'a>,
}

/// Definitions without a cycle, at most one for each variable and each constraint. Each comes
/// after those of the variables that it reads.
pub fn choose(model: &Model) -> Vec<Definition<'_>> {
    let mut functional = FxHashMap::default();
    let mut candidates = Vec::new();
    for (id, constraint) in model.constraints.iter().enumerate() {
        let formulas = formulas(constraint, model, &mut functional);
        candidates.extend(formulas.into_iter().map(|(var, formula)| Definition {
            constraint: id,
            var,
            formula,
        }));
    }
    // What the author wrote as a result comes before what is solved for.
    candidates.sort_by_key(|candidate| matches!(candidate.formula, Formula::Summand { .. }));
    let mut reads = Reads::new(model.variable_count());
    let mut is_used = vec![false; model.constraints.len()];
    candidates.retain(|&Definition { constraint, var, .. }| {
        let is_chosen = !is_used[constraint]
            && model.domain(var).size() > 1
            && reads.add(var, &model.constraints[constraint]);
        is_used[constraint] |= is_chosen;
        is_chosen
    });
    let ranks = reads.ranks();
    candidates.sort_by_key(|definition| Reverse(ranks[definition.var.index()]));
    candidates
}

fn formulas<'a>(
    constraint: &'a Constraint,
    model: &Model,
    functional: &mut FxHashMap<*const Table, bool>,
) -> Vec<(VarId, Formula<'a>)> {
    let mut formulas = Vec::new();
    if let Some(Condition::Compare(Relation::Eq, Expr::Var(var))) = condition_of(constraint) {
        formulas.push((*var, Formula::Subject(constraint)));
    }
    match constraint {
        Constraint::Intension(Expr::Apply(op @ (Op::Eq | Op::Iff), sides)) if sides.len() == 2 => {
            let is_boolean = |expr: &Expr| match expr {
                Expr::Var(var) => model.domain(*var).min() >= 0 && model.domain(*var).max() <= 1,
                Expr::Apply(op, _) => (Op::Lt..=Op::Imp).contains(op),
                Expr::Const(_) => false,
            };
            if *op == Op::Eq || sides.iter().all(is_boolean) {
                formulas
                    .extend((0..2).filter_map(|i| Some((sides[i].as_var()?, Formula::Expr(&sides[1 - i])))));
            }
        }
        Constraint::Sum { list, coeffs, condition: Condition::Compare(Relation::Eq, total) } => {
            // Only a variable with more values than any other is likely to take up their slack.
            let size = |item: &Expr| item.as_var().map_or(0, |var| model.domain(var).size());
            let widest = list.iter().map(size).max();
            let mut places = (0..list.len()).filter(|&place| Some(size(&list[place])) == widest);
            if let (Some(place), None) = (places.next(), places.next())
                && let (Some(var), 1 | -1) = (list[place].as_var(), coeffs[place])
            {
                formulas.push((var, Formula::Summand { list, coeffs, total, place }));
            }
        }
        Constraint::Extension { list, table, supports: true } => {
            if let [keys @ .., Expr::Var(var)] = &list[..]
                && *functional.entry(&**table).or_insert_with(|| is_functional(table))
            {
                formulas.push((*var, Formula::Column { keys, table }));
            }
        }
        _ => {}
    }
    formulas
}

/// The acyclic relation between the defined variables and those that they read.
struct Reads {
    sources: Vec<Option<Vec<VarId>>>,
    readers: Vec<u32>,
    /// The search that last reached each variable.
    stamps: Vec<u32>,
    searches: u32,
}

impl Reads {
    fn new(count: usize) -> Self {
        Self { sources: vec![None; count], readers: vec![0; count], stamps: vec![0; count], searches: 0 }
    }

    /// Lets `var` read the rest of `constraint`, unless it is defined or would read itself.
    fn add(&mut self, var: VarId, constraint: &Constraint) -> bool {
        if self.sources[var.index()].is_some() {
            return false;
        }
        let (mut sources, mut occurrences) = (Vec::new(), 0);
        constraint
            .for_each_var(&mut |other| if other == var { occurrences += 1 } else { sources.push(other) });
        if occurrences > 1 || self.readers[var.index()] > 0 && self.may_reach(&sources, var) {
            return false;
        }
        sources.iter().for_each(|source| self.readers[source.index()] += 1);
        self.sources[var.index()] = Some(sources);
        true
    }

    fn may_reach(&mut self, from: &[VarId], target: VarId) -> bool {
        self.searches += 1;
        let (mut open, mut visits) = (from.to_vec(), 0);
        while let Some(var) = open.pop() {
            visits += 1;
            if var == target || visits > CYCLE_SEARCH + from.len() {
                return true;
            } else if std::mem::replace(&mut self.stamps[var.index()], self.searches) != self.searches {
                open.extend(self.sources[var.index()].iter().flatten());
            }
        }
        false
    }

    /// A rank for each variable, above those of its readers.
    fn ranks(mut self) -> Vec<usize> {
        let mut ranks = vec![0; self.readers.len()];
        let mut ready: Vec<_> = (0..ranks.len()).filter(|&var| self.readers[var] == 0).collect();
        while let Some(var) = ready.pop() {
            for source in self.sources[var].iter().flatten().map(|source| source.index()) {
                ranks[source] = ranks[source].max(ranks[var] + 1);
                self.readers[source] -= 1;
                ready.extend((self.readers[source] == 0).then_some(source));
            }
        }
        ranks
    }
}

impl<'a> Builder<'a> {
    /// Posts the definition's constraint by computing its variable.
    pub fn define(&mut self, definition: &Definition<'a>) -> Option<()> {
        let source = match definition.formula {
            Formula::Expr(expr) => self.value(expr)?,
            Formula::Subject(constraint) => self.subject(constraint)?,
            Formula::Column { keys, table } => self.table_value(keys, table)?,
            Formula::Summand { list, coeffs, total, place } => {
                let mut terms = vec![self.term(total, coeffs[place])?];
                for other in (0..list.len()).filter(|&other| other != place) {
                    terms.push(self.term(&list[other], coeffs[other].checked_mul(-coeffs[place])?)?);
                }
                self.sum(&terms, 0)?
            }
        };
        self.bind(definition.var, source)
    }
}

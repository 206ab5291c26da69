//! Finds the variables that are functions of others, which the search need not move.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use super::build::Builder;
use super::constraints::condition_of;
use super::tables::key_length;
use crate::model::{Condition, Constraint, Domain, Expr, Loads, Model, Op, Relation, Table, VarId};

/// The search for a cycle gives up, and refuses the definition, after so many variables.
const CYCLE_SEARCH: usize = 5_000;

/// How a constraint gives the values of variables.
enum Formula<'a> {
    Expr(&'a Expr),
    /// What the constraint's conditions equate with the variables.
    Conditions(&'a Constraint),
    /// The item at `place`, whose coefficient is 1 or -1, of a sum that equals `total`.
    Summand {
        list: &'a [Expr],
        coeffs: &'a [i64],
        total: &'a Expr,
        place: usize,
    },
    /// The last columns of a table.
    Columns {
        keys: &'a [Expr],
        table: &'a Table,
    },
    /// The inverse of the permutation `list`. Its positions count from `start`, its values from `first`.
    Inverse {
        list: &'a [Expr],
        start: i64,
        first: i64,
    },
    /// Whether `value` names each position, from `start` on.
    Indicators {
        value: &'a Expr,
        start: i64,
    },
}

pub struct Definition<'a> {
    pub constraint: usize,
    pub vars: Vec<VarId>,
    formula: Formula<'a>,
}

impl Definition<'_> {
    /// Whether a channel's `list` must still be required to be a permutation.
    pub fn leaves_permutation(&self) -> bool {
        matches!(self.formula, Formula::Inverse { .. })
    }
}

/// Definitions without a cycle, at most one for each variable and each constraint. Each comes
/// after those of the variables that it reads.
pub fn choose<'a>(model: &'a Model, domains: &[Domain]) -> Vec<Definition<'a>> {
    let (mut key_lengths, mut candidates) = (FxHashMap::default(), Vec::new());
    for (id, constraint) in model.constraints.iter().enumerate() {
        let formulas = formulas(constraint, domains, &mut key_lengths);
        candidates.extend(formulas.into_iter().map(|(vars, formula)| Definition {
            constraint: id,
            vars,
            formula,
        }));
    }
    // What the author wrote as a result comes before what is solved for.
    candidates.sort_by_key(|candidate| matches!(candidate.formula, Formula::Summand { .. }));
    let mut reads = Reads::new(model.variable_count());
    let mut is_used = vec![false; model.constraints.len()];
    candidates.retain(|Definition { constraint, vars, .. }| {
        let is_chosen = !is_used[*constraint]
            && vars.iter().any(|var| domains[var.index()].size() > 1)
            && reads.add(vars, &model.constraints[*constraint]);
        is_used[*constraint] |= is_chosen;
        is_chosen
    });
    let ranks = reads.ranks();
    candidates.sort_by_key(|definition| Reverse(ranks[definition.vars[0].index()]));
    candidates
}

fn as_vars(list: &[Expr]) -> Option<Vec<VarId>> {
    list.iter().map(Expr::as_var).collect()
}

fn formulas<'a>(
    constraint: &'a Constraint,
    domains: &[Domain],
    key_lengths: &mut FxHashMap<*const Table, Option<usize>>,
) -> Vec<(Vec<VarId>, Formula<'a>)> {
    let conditions = match constraint {
        Constraint::Cardinality { occurs: conditions, .. }
        | Constraint::BinPacking { loads: Loads::Listed { conditions, .. }, .. } => conditions,
        _ => condition_of(constraint).map_or(&[][..], std::slice::from_ref),
    };
    let equated = conditions.iter().filter_map(|condition| match condition {
        Condition::Compare(Relation::Eq, operand) => operand.as_var(),
        _ => None,
    });
    let mut formulas = vec![(equated.collect(), Formula::Conditions(constraint))];
    match constraint {
        Constraint::Intension(Expr::Apply(op @ (Op::Eq | Op::Iff), sides)) if sides.len() == 2 => {
            let is_boolean = |expr: &Expr| match expr {
                Expr::Var(var) => domains[var.index()].min() >= 0 && domains[var.index()].max() <= 1,
                Expr::Apply(op, _) => (Op::Lt..=Op::Imp).contains(op),
                Expr::Const(_) => false,
            };
            if *op == Op::Eq || sides.iter().all(is_boolean) {
                let solved = |i: usize| Some((vec![sides[i].as_var()?], Formula::Expr(&sides[1 - i])));
                formulas.extend((0..2).filter_map(solved));
            }
        }
        Constraint::Sum { list, coeffs, condition: Condition::Compare(Relation::Eq, total) } => {
            // Only a variable with more values than any other is likely to take up their slack.
            let size = |item: &Expr| item.as_var().map_or(0, |var| domains[var.index()].size());
            let widest = list.iter().map(size).max();
            let mut places = (0..list.len()).filter(|&place| Some(size(&list[place])) == widest);
            if let (Some(place), None) = (places.next(), places.next())
                && let (Some(var), 1 | -1) = (list[place].as_var(), coeffs[place])
            {
                formulas.push((vec![var], Formula::Summand { list, coeffs, total, place }));
            }
        }
        Constraint::Extension { list, table, supports: true } => {
            let shortest = key_lengths.entry(&**table).or_insert_with(|| key_length(table));
            // A longer key is the second choice, in case a variable is defined elsewhere.
            for (keys, results) in (shortest.unwrap_or(list.len())..list.len()).map(|n| list.split_at(n)) {
                formulas.extend(as_vars(results).map(|vars| (vars, Formula::Columns { keys, table })));
            }
        }
        Constraint::Channel { list, start, inverse, inverse_start } if list.len() == inverse.len() => {
            let formula = Formula::Inverse { list, start: *start, first: *inverse_start };
            formulas.extend(as_vars(inverse).map(|vars| (vars, formula)));
        }
        Constraint::ChannelValue { list, start, value } => {
            formulas.extend(as_vars(list).map(|vars| (vars, Formula::Indicators { value, start: *start })));
        }
        _ => {}
    }
    formulas.retain(|(vars, _): &(Vec<_>, _)| !vars.is_empty());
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

    /// Lets `vars` read the rest of `constraint`, unless one is defined or would read itself.
    fn add(&mut self, vars: &[VarId], constraint: &Constraint) -> bool {
        let targets: FxHashSet<_> = vars.iter().copied().collect();
        if targets.len() < vars.len() || vars.iter().any(|var| self.sources[var.index()].is_some()) {
            return false;
        }
        let (mut sources, mut occurrences) = (Vec::new(), 0);
        constraint.for_each_var(&mut |var| {
            if targets.contains(&var) { occurrences += 1 } else { sources.push(var) }
        });
        let is_read = vars.iter().any(|var| self.readers[var.index()] > 0);
        if occurrences > vars.len() || is_read && self.may_reach(&sources, &targets) {
            return false;
        }
        // The others read the first, so that the sources are listed once.
        sources.iter().for_each(|source| self.readers[source.index()] += 1);
        self.sources[vars[0].index()] = Some(sources);
        self.readers[vars[0].index()] += vars.len() as u32 - 1;
        vars[1..].iter().for_each(|var| self.sources[var.index()] = Some(vec![vars[0]]));
        true
    }

    fn may_reach(&mut self, from: &[VarId], targets: &FxHashSet<VarId>) -> bool {
        self.searches += 1;
        let (mut open, mut visits) = (from.to_vec(), 0);
        while let Some(var) = open.pop() {
            visits += 1;
            if targets.contains(&var) || visits > CYCLE_SEARCH + from.len() {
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
    /// Posts the definition's constraint by computing its variables.
    pub fn define(&mut self, definition: &Definition<'a>) -> Option<()> {
        let vars = &definition.vars;
        self.undefined = vars.iter().copied().collect();
        let sources = match definition.formula {
            Formula::Expr(expr) => vec![self.value(expr)?],
            Formula::Conditions(constraint) => return self.post(constraint),
            Formula::Columns { keys, table } => self.table_values(keys, table)?,
            Formula::Summand { list, coeffs, total, place } => {
                let mut terms = vec![self.term(total, coeffs[place])?];
                for other in (0..list.len()).filter(|&other| other != place) {
                    terms.push(self.term(&list[other], coeffs[other].checked_mul(-coeffs[place])?)?);
                }
                vec![self.sum(&terms, 0)?]
            }
            Formula::Inverse { list, start, first } => {
                let places = list.iter().map(|item| self.position(item, first, list.len()));
                let places: Vec<_> = places.collect::<Option<Vec<_>>>()?.into_iter().zip(start..).collect();
                let holders = self.histogram(&places)?;
                (0..list.len() as i64).map(|place| holders.get(place)).collect::<Option<_>>()?
            }
            Formula::Indicators { value, start } => {
                let place = self.position(value, start, vars.len())?;
                (0..vars.len() as i64)
                    .map(|own| self.test_to(Relation::Eq, place, own))
                    .collect::<Option<_>>()?
            }
        };
        vars.iter().zip(sources).try_for_each(|(&var, source)| self.bind(var, source))
    }
}

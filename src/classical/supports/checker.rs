//! Tests one tuple against the definitions of some constraints: the textbook's constraint check.
//!
//! The common kinds are compiled to work on the tuple itself. The flattener has made sure that no
//! sum overflows.

use std::cell::Cell;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Linear;
use crate::model::{Constraint, Expr, Model, Op, Predicate, Table, VarId};

/// Longer tables are looked up by hash.
const MAX_SCANNED: usize = 16;

type Rows = Arc<FxHashSet<Box<[i64]>>>;

/// A constraint in which variable `i` is cell `i` of the tuple.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Compiled {
    /// Whether `min <= sum <= max` must be `is_inside`.
    Sum {
        terms: Box<[(i64, usize)]>,
        min: i64,
        max: i64,
        is_inside: bool,
    },
    Clause(Vec<(usize, bool)>),
    Intension(Expr),
}

/// The other kinds.
enum Interpreted {
    /// Its list is on the cells.
    Table { list: Vec<Expr>, rows: Rows, supports: bool },
    /// A constraint on the model's variables, with the variable of each cell.
    General(Box<Constraint>, Vec<VarId>),
}

/// A test on the values of a scope.
#[derive(Clone)]
pub struct Definition {
    pub predicate: Predicate,
    /// Definitions with the same number are the same test.
    pub shape: usize,
    checks: Arc<Checks>,
}

struct Checks {
    compiled: Vec<Compiled>,
    others: Vec<Interpreted>,
}

impl Definition {
    /// If it is made of nothing but linear disequalities on the first 64 cells, the cells of each, as bits.
    pub fn disequalities(&self) -> Option<Vec<u64>> {
        let cells = |check: &Compiled| match check {
            Compiled::Sum { terms, min, max, is_inside: false } if min == max => {
                terms.iter().map(|term| 1u64.checked_shl(term.1 as u32)).sum()
            }
            _ => None,
        };
        self.checks.others.is_empty().then(|| self.checks.compiled.iter().map(cells).collect())?
    }

    /// A bit for each of up to 128 `values`, set if the test accepts it in the last cell of `tuple`.
    pub fn accepted(&self, tuple: &mut [i64], values: &[i64]) -> u128 {
        let (last, mut accepted) = (tuple.len() - 1, u128::MAX >> (128 - values.len()));
        let mut rest = Vec::new();
        for check in &self.checks.compiled {
            let Compiled::Sum { terms, min, max, is_inside } = check else {
                rest.push(check);
                continue;
            };
            // The other terms are added up once.
            let slope = terms.iter().find(|term| term.1 == last).map_or(0, |term| term.0);
            let base: i64 =
                terms.iter().filter(|term| term.1 != last).map(|term| term.0 * tuple[term.1]).sum();
            let holds = |value: &i64| (*min..=*max).contains(&(base + slope * value)) == *is_inside;
            let word = |values: &[i64]| {
                values.iter().rev().fold(0, |word, value| word << 1 | u64::from(holds(value)))
            };
            accepted &= values.chunks(64).rev().fold(0, |set, values| set << 64 | u128::from(word(values)));
        }
        if !rest.is_empty() || !self.checks.others.is_empty() {
            for (place, &value) in values.iter().enumerate() {
                tuple[last] = value;
                let holds = rest.iter().all(|check| check.holds(tuple))
                    && self.checks.others.iter().all(|check| check.holds(tuple));
                accepted &= !(u128::from(!holds) << place);
            }
        }
        accepted
    }
}

thread_local! {
    /// Room for a table's row, or for a full assignment of which a check sets its own part.
    static SCRATCH: Cell<Vec<i64>> = const { Cell::new(Vec::new()) };
}

impl Compiled {
    #[inline]
    fn holds(&self, tuple: &[i64]) -> bool {
        match self {
            Compiled::Sum { terms, min, max, is_inside } => {
                let sum: i64 = terms.iter().map(|&(weight, cell)| weight * tuple[cell]).sum();
                (*min..=*max).contains(&sum) == *is_inside
            }
            Compiled::Clause(literals) => literals.iter().any(|&(cell, sign)| (tuple[cell] != 0) == sign),
            Compiled::Intension(expr) => expr.value(tuple).is_some_and(|value| value != 0),
        }
    }
}

impl Interpreted {
    fn holds(&self, tuple: &[i64]) -> bool {
        match self {
            Interpreted::Table { list, rows, supports } => with_scratch(list.len(), |row| {
                let mut cells = list.iter().zip(row.iter_mut());
                cells.all(|(item, cell)| item.value(tuple).map(|value| *cell = value).is_some())
                    && rows.contains(&row[..list.len()]) == *supports
            }),
            Interpreted::General(constraint, scope) => {
                with_scratch(scope.iter().max().map_or(0, |var| var.index() + 1), |values| {
                    scope.iter().zip(tuple).for_each(|(var, &value)| values[var.index()] = value);
                    constraint.holds(values)
                })
            }
        }
    }
}

/// Runs `test` on at least `length` cells of any content.
fn with_scratch(length: usize, test: impl FnOnce(&mut [i64]) -> bool) -> bool {
    let mut scratch = SCRATCH.take();
    scratch.resize(scratch.len().max(length), 0);
    let result = test(&mut scratch);
    SCRATCH.set(scratch);
    result
}

pub struct Checker {
    /// For each variable of the scope at hand, its cell.
    cells: Vec<u32>,
    hashed: FxHashMap<usize, Option<Rows>>,
    compiled: FxHashMap<Vec<Compiled>, Definition>,
    shapes: usize,
}

impl Checker {
    pub fn new(model: &Model) -> Self {
        Self {
            cells: vec![0; model.variable_count()],
            hashed: FxHashMap::default(),
            compiled: FxHashMap::default(),
            shapes: 0,
        }
    }

    /// The conjunction of `members` as a test on the values of `scope`.
    pub fn define(&mut self, model: &Model, members: &[usize], scope: &[VarId]) -> Definition {
        scope.iter().zip(0..).for_each(|(var, cell)| self.cells[var.index()] = cell);
        let (mut compiled, mut others) = (Vec::new(), Vec::new());
        for constraint in members.iter().map(|&member| &model.constraints[member]) {
            if let Constraint::Intension(Expr::Apply(Op::And, parts)) = constraint {
                compiled.extend(parts.iter().map(|part| self.intension(part)));
            } else if let Some(check) = self.compile(constraint) {
                compiled.push(check);
            } else {
                others.push(self.interpret(constraint, scope));
            }
        }
        compiled.sort_unstable();
        compiled.dedup();
        let key = others.is_empty().then(|| compiled.clone());
        if let Some(known) = key.as_ref().and_then(|key| self.compiled.get(key)) {
            return known.clone();
        }
        let checks = Arc::new(Checks { compiled, others });
        let tested = checks.clone();
        let predicate = Predicate::new(move |tuple| {
            tested.compiled.iter().all(|check| check.holds(tuple))
                && tested.others.iter().all(|check| check.holds(tuple))
        });
        self.shapes += 1;
        let definition = Definition { predicate, shape: self.shapes, checks };
        self.compiled.extend(key.map(|key| (key, definition.clone())));
        definition
    }

    fn compile(&self, constraint: &Constraint) -> Option<Compiled> {
        match constraint {
            Constraint::Intension(expr) => Some(self.intension(expr)),
            Constraint::Clause(literals) => {
                Some(Compiled::Clause(literals.iter().map(|&(var, sign)| (self.cell(var), sign)).collect()))
            }
            _ => self.sum(&Linear::of(constraint)?),
        }
    }

    fn interpret(&mut self, constraint: &Constraint, scope: &[VarId]) -> Interpreted {
        if let Constraint::Extension { list, table, supports } = constraint
            && let Some(rows) = self.rows(table)
        {
            let list = list.iter().map(|item| self.on_cells(item)).collect();
            return Interpreted::Table { list, rows, supports: *supports };
        }
        Interpreted::General(Box::new(constraint.clone()), scope.to_vec())
    }

    fn intension(&self, expr: &Expr) -> Compiled {
        let sum = Linear::of_comparison(expr).and_then(|linear| self.sum(&linear));
        sum.unwrap_or_else(|| Compiled::Intension(self.on_cells(expr)))
    }

    fn sum(&self, linear: &Linear) -> Option<Compiled> {
        let &[(min, max)] = linear.set.ranges() else { return None };
        Some(Compiled::Sum {
            terms: linear.terms.iter().map(|&(weight, var)| (weight, self.cell(var))).collect(),
            min: min.saturating_sub(linear.constant),
            max: max.saturating_sub(linear.constant),
            is_inside: linear.is_inside,
        })
    }

    fn rows(&mut self, table: &Arc<Table>) -> Option<Rows> {
        let is_hashed = table.len() > MAX_SCANNED && !table.has_stars();
        let hash = || is_hashed.then(|| Arc::new(table.rows().map(Box::from).collect()));
        self.hashed.entry(Arc::as_ptr(table) as usize).or_insert_with(hash).clone()
    }

    fn cell(&self, var: VarId) -> usize {
        self.cells[var.index()] as usize
    }

    fn on_cells(&self, expr: &Expr) -> Expr {
        crate::classical::renumbered(expr, &self.cells)
    }
}

//! The kinds of constraint. Their meaning is in `definition`.

use std::sync::Arc;

use super::{Automaton, Condition, Expr, Op, Predicate, Relation, Table, VarId};

/// Which of several matching positions an index must name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Rank {
    /// Any of them.
    Any,
    /// The first.
    First,
    /// The last.
    Last,
}

/// The least or the greatest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Extreme {
    /// The least.
    Min,
    /// The greatest.
    Max,
}

impl Extreme {
    pub(crate) fn op(self) -> Op {
        if self == Extreme::Min { Op::Min } else { Op::Max }
    }
}

/// What the loads of a bin packing must satisfy.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Loads {
    /// One condition, on each bin that holds an item.
    Used(Condition),
    /// A condition for each bin from `start` on, empty or not. Other bins are free.
    Listed {
        /// The number of the first bin.
        start: i64,
        /// The condition on each bin's load.
        conditions: Vec<Condition>,
    },
}

/// A constraint, with the meaning that XCSP3 gives it.
///
/// An item of a list is any expression, and a variable may occur several times. A constraint with
/// an undefined item is false. A `start` is the number of a list's first position.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's sentence names its fields")]
pub enum Constraint {
    /// The expression is true.
    Intension(Expr),
    /// `item` satisfies `condition`.
    Unary { item: Expr, condition: Condition },
    /// `list` matches a tuple of `table` if `supports`, and none otherwise.
    Extension { list: Vec<Expr>, table: Arc<Table>, supports: bool },
    /// `automaton` accepts `list`.
    Regular { list: Vec<Expr>, automaton: Arc<Automaton> },
    /// Two items of `list` are equal only on a value of `except`.
    AllDifferent { list: Vec<Expr>, except: Vec<i64> },
    /// Two of `lists` are equal only on a tuple of `except`.
    AllDifferentLists { lists: Vec<Vec<Expr>>, except: Vec<Vec<i64>> },
    /// The items of `list` that take no value of `except` are equal.
    AllEqual { list: Vec<Expr>, except: Vec<i64> },
    /// `list[i] + lengths[i]` is in `relation` to `list[i + 1]`.
    Ordered { list: Vec<Expr>, lengths: Vec<Expr>, relation: Relation },
    /// Each of `lists` is lexicographically in `relation` (not `Eq` or `Ne`) to the next.
    Lex { lists: Vec<Vec<Expr>>, relation: Relation },
    /// Each of `values` first occurs in `list` after the one before it; all occur if `covered`.
    Precedence { list: Vec<Expr>, values: Vec<i64>, covered: bool },
    /// The sum of `coeffs[i] * list[i]` satisfies `condition`.
    Sum { list: Vec<Expr>, coeffs: Vec<i64>, condition: Condition },
    /// The number of items of `list` that equal one of `values` satisfies `condition`.
    Count { list: Vec<Expr>, values: Vec<Expr>, condition: Condition },
    /// The number of distinct values in `list`, those of `except` apart, satisfies `condition`.
    NValues { list: Vec<Expr>, except: Vec<i64>, condition: Condition },
    /// The number of times `values[j]` is in `list` satisfies `occurs[j]`; if `closed`, no other value is.
    Cardinality { list: Vec<Expr>, values: Vec<Expr>, occurs: Vec<Condition>, closed: bool },
    /// The `extreme` item of `list` satisfies `condition`.
    Extremum { extreme: Extreme, list: Vec<Expr>, condition: Condition },
    /// The position of the `extreme` item of `list`, chosen by `rank`, satisfies `condition`.
    ExtremumArg { extreme: Extreme, list: Vec<Expr>, start: i64, rank: Rank, condition: Condition },
    /// `index` is a position of `list`, chosen by `rank`, whose item satisfies `condition`.
    Element { list: Arc<[Expr]>, start: i64, index: Expr, rank: Rank, condition: Condition },
    /// The cell of `cells`, in rows of `columns`, at `index` (row, column) satisfies `condition`.
    ElementMatrix {
        cells: Arc<[Expr]>,
        columns: usize,
        start: [i64; 2],
        index: Box<[Expr; 2]>,
        condition: Condition,
    },
    /// Each item of `list` is a position of `inverse` whose item points back at it.
    Channel { list: Vec<Expr>, start: i64, inverse: Vec<Expr>, inverse_start: i64 },
    /// The item of `list` at position `value` is 1, and the others are 0.
    ChannelValue { list: Vec<Expr>, start: i64, value: Expr },
    /// Any two boxes are apart in some dimension. Box `i` has `origins[i]` and `lengths[i]`, an
    /// entry for each dimension; if `zero_ignored`, a box with a length of 0 is exempt.
    NoOverlap { origins: Vec<Vec<Expr>>, lengths: Vec<Vec<Expr>>, zero_ignored: bool },
    /// From the first origin to the last end inclusive, the total height of the running tasks
    /// satisfies `condition`.
    Cumulative { origins: Vec<Expr>, lengths: Vec<Expr>, heights: Vec<Expr>, condition: Condition },
    /// Item `i`, of size `sizes[i]`, is in bin `list[i]`, and the bins satisfy `loads`.
    BinPacking { list: Vec<Expr>, sizes: Vec<i64>, loads: Loads },
    /// `list` gives each node's successor. The nodes that are not their own form one cycle, of
    /// `size` nodes and at least two.
    Circuit { list: Vec<Expr>, start: i64, size: Option<Expr> },
    /// Some variable is not 0 if paired with `true`, or is 0 if paired with `false`.
    Clause(Vec<(VarId, bool)>),
    /// A logical operator (`Not` to `If`) over the truth of constraints. A form that is several
    /// constraints at once, such as a matrix, a knapsack or an instantiation, is their `And`.
    Logic(Op, Vec<Constraint>),
    /// `predicate` accepts the values of `scope`.
    Custom { scope: Vec<VarId>, predicate: Predicate },
}

impl Constraint {
    /// The conjunction of `parts`.
    pub(crate) fn all_of(parts: impl IntoIterator<Item = Constraint>) -> Self {
        let mut parts: Vec<_> = parts.into_iter().collect();
        if parts.len() == 1 { parts.remove(0) } else { Constraint::Logic(Op::And, parts) }
    }

    /// The distinct variables, in order of first occurrence.
    pub(crate) fn scope(&self) -> Vec<VarId> {
        let mut seen = rustc_hash::FxHashSet::default();
        let mut scope = Vec::new();
        self.for_each_var(&mut |var| {
            if seen.insert(var) {
                scope.push(var);
            }
        });
        scope
    }

    /// Calls `visit` on each occurrence of a variable.
    pub(crate) fn for_each_var(&self, visit: &mut impl FnMut(VarId)) {
        self.for_each_expr(&mut |expr| expr.for_each_var(visit));
    }

    /// The list of an `element`, which many constraints may share. A pass over the model should
    /// visit it once, and know it again by its address.
    pub(crate) fn shared_list(&self) -> Option<&Arc<[Expr]>> {
        match self {
            Constraint::Element { list, .. } | Constraint::ElementMatrix { cells: list, .. } => Some(list),
            _ => None,
        }
    }

    /// Like [`Self::for_each_expr`], without the items of [`Self::shared_list`].
    pub(crate) fn for_each_own_expr(&self, visit: &mut dyn FnMut(&Expr)) {
        match self {
            Constraint::Element { index, condition, .. } => {
                [index].into_iter().chain(condition.operand()).for_each(visit)
            }
            Constraint::ElementMatrix { index, condition, .. } => {
                index.iter().chain(condition.operand()).for_each(visit)
            }
            _ => self.for_each_expr(visit),
        }
    }

    /// Calls `visit` on each item, operand and predicate, without entering it.
    pub(crate) fn for_each_expr(&self, visit: &mut dyn FnMut(&Expr)) {
        use Constraint::*;
        match self {
            Intension(expr) => visit(expr),
            Unary { item, condition } => [item].into_iter().chain(condition.operand()).for_each(visit),
            Extension { list, .. }
            | Regular { list, .. }
            | AllDifferent { list, .. }
            | AllEqual { list, .. }
            | Precedence { list, .. } => list.iter().for_each(visit),
            AllDifferentLists { lists, .. } | Lex { lists, .. } => lists.iter().flatten().for_each(visit),
            Ordered { list, lengths: other, .. } | Channel { list, inverse: other, .. } => {
                list.iter().chain(other).for_each(visit);
            }
            Sum { list, condition, .. }
            | NValues { list, condition, .. }
            | Extremum { list, condition, .. }
            | ExtremumArg { list, condition, .. }
            | BinPacking { list, loads: Loads::Used(condition), .. } => {
                list.iter().chain(condition.operand()).for_each(visit);
            }
            BinPacking { list, loads: Loads::Listed { conditions, .. }, .. } => {
                list.iter().chain(conditions.iter().filter_map(Condition::operand)).for_each(visit);
            }
            Count { list, values, condition } => {
                list.iter().chain(values).chain(condition.operand()).for_each(visit)
            }
            Cardinality { list, values, occurs, .. } => {
                list.iter().chain(values).chain(occurs.iter().filter_map(Condition::operand)).for_each(visit);
            }
            Element { list, index, condition, .. } => {
                list.iter().chain([index]).chain(condition.operand()).for_each(visit)
            }
            ElementMatrix { cells, index, condition, .. } => {
                cells.iter().chain(index.iter()).chain(condition.operand()).for_each(visit);
            }
            ChannelValue { list, value, .. } => list.iter().chain([value]).for_each(visit),
            NoOverlap { origins, lengths, .. } => origins.iter().chain(lengths).flatten().for_each(visit),
            Cumulative { origins, lengths, heights, condition } => {
                origins.iter().chain(lengths).chain(heights).chain(condition.operand()).for_each(visit);
            }
            Circuit { list, size, .. } => list.iter().chain(size).for_each(visit),
            Clause(literals) => literals.iter().for_each(|&(var, _)| visit(&Expr::Var(var))),
            Logic(_, parts) => parts.iter().for_each(|part| part.for_each_expr(visit)),
            Custom { scope, .. } => scope.iter().for_each(|&var| visit(&Expr::Var(var))),
        }
    }
}

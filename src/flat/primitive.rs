//! The few constraints that every model is rewritten into.

use std::sync::Arc;

use crate::flat::term::{Lit, Var, View};
use crate::model::{Automaton, Predicate, Table};

/// How a linear sum compares with its right-hand side.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Le,
    Eq,
    Ne,
}

/// `guard` implies that the sum of `terms` and of the weights of the true `flags` compares so with `rhs`.
///
/// The variables of `terms` are distinct and no weight is 0. Flags may share variables with each
/// other, with the terms and with the guard.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Linear {
    pub guard: Lit,
    pub terms: Vec<(i64, Var)>,
    pub flags: Vec<(i64, Lit)>,
    pub comparison: Comparison,
    pub rhs: i64,
}

/// A task that runs from `start` up to, not including, `start + length`. Neither `length` nor
/// `height` can be negative.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Task {
    pub start: View,
    pub length: View,
    pub height: View,
}

/// The extent of a box along one axis. Its `length` cannot be negative.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Side {
    pub start: View,
    pub length: View,
}

/// A constraint on variables, views and literals.
///
/// Unless a variant says otherwise, a variable may occur several times and a view may be constant.
/// Positions count from 0, and the domain of a view that names one holds nothing else.
#[derive(Clone, Debug)]
pub enum Primitive {
    /// Some literal is true.
    Clause(Vec<Lit>),
    Linear(Linear),
    /// Two or more distinct variables match a tuple if `supports`, and none otherwise. The table
    /// may hold stars, repeated tuples, and values outside the domains.
    Table {
        vars: Vec<Var>,
        table: Arc<Table>,
        supports: bool,
    },
    /// The automaton accepts the values of one or more distinct variables.
    Regular {
        vars: Vec<Var>,
        automaton: Arc<Automaton>,
    },
    /// Two items are equal only on a value of `except`.
    AllDifferent {
        items: Vec<View>,
        except: Vec<i64>,
    },
    /// `counts[j]` items equal `values[j]`; the values are distinct and increasing.
    Cardinality {
        items: Vec<View>,
        values: Vec<i64>,
        counts: Vec<View>,
    },
    /// The items take `count` distinct values, those of `except` apart.
    NValues {
        items: Vec<View>,
        except: Vec<i64>,
        count: View,
        /// Whether other primitives enforce it, so that it is only there for its bounds.
        is_implied: bool,
    },
    /// The sizes of the items that equal `first_bin + j` add up to at most `limits[j]`. Other bins
    /// are free, and no size is negative.
    BinPacking {
        items: Vec<View>,
        sizes: Vec<i64>,
        first_bin: i64,
        limits: Vec<View>,
        /// As for [`Self::NValues`].
        is_implied: bool,
    },
    /// `result` is the greatest of one or more items.
    Maximum {
        items: Vec<View>,
        result: View,
    },
    /// `result = |operand|`
    Abs {
        operand: View,
        result: View,
    },
    /// `result = left * right`
    Product {
        left: View,
        right: View,
        result: View,
    },
    /// `result = items[index]`
    Element {
        items: Arc<[View]>,
        index: View,
        result: View,
    },
    /// `forward[i] = j` exactly when `backward[j] = i`; the lists have one length.
    Inverse {
        forward: Vec<View>,
        backward: Vec<View>,
    },
    /// `left` is lexicographically below `right`, or equal to it unless `strict`.
    Lex {
        left: Vec<View>,
        right: Vec<View>,
        strict: bool,
    },
    /// Each of the distinct `values` occurs only after the one before it has.
    Precedence {
        items: Vec<View>,
        values: Vec<i64>,
    },
    /// The nodes that are not their own successor form one cycle of at least two nodes.
    Circuit {
        successors: Vec<View>,
    },
    /// Of any two boxes, one ends no later than the other starts on some axis. If `zero_ignored`,
    /// a box with a length of 0 is exempt. Every box has one side for each axis.
    NoOverlap {
        boxes: Vec<Vec<Side>>,
        zero_ignored: bool,
    },
    /// At no time do the heights of the running tasks exceed `capacity`, which cannot be negative.
    Cumulative {
        tasks: Vec<Task>,
        capacity: View,
    },
    /// The predicate accepts the values of the distinct variables.
    Predicate {
        vars: Vec<Var>,
        predicate: Predicate,
    },
}

impl Primitive {
    /// The distinct variables other than [`Var::ZERO`], in increasing order.
    pub fn scope(&self) -> Vec<Var> {
        let mut scope = Vec::new();
        self.for_each_var(|var| scope.push(var));
        scope.sort_unstable();
        scope.dedup();
        scope.retain(|&var| var != Var::ZERO);
        scope
    }

    /// The same constraint on other variables. `rename` must keep distinct ones distinct.
    pub fn renamed(&self, rename: &dyn Fn(Var) -> Var) -> Self {
        use Primitive::*;
        let views =
            |views: &mut dyn Iterator<Item = &mut View>| views.for_each(|view| view.var = rename(view.var));
        let mut copy = self.clone();
        match &mut copy {
            Clause(literals) => literals.iter_mut().for_each(|lit| lit.var = rename(lit.var)),
            Linear(linear) => {
                let (terms, flags) = (
                    linear.terms.iter_mut().map(|term| &mut term.1),
                    linear.flags.iter_mut().map(|flag| &mut flag.1.var),
                );
                terms.chain(flags).chain([&mut linear.guard.var]).for_each(|var| *var = rename(*var));
            }
            Table { vars, .. } | Regular { vars, .. } | Predicate { vars, .. } => {
                vars.iter_mut().for_each(|var| *var = rename(*var))
            }
            AllDifferent { items, .. } | Precedence { items, .. } | Circuit { successors: items } => {
                views(&mut items.iter_mut())
            }
            Cardinality { items: first, counts: second, .. }
            | BinPacking { items: first, limits: second, .. }
            | Inverse { forward: first, backward: second }
            | Lex { left: first, right: second, .. } => views(&mut first.iter_mut().chain(second)),
            Maximum { items, result } | NValues { items, count: result, .. } => {
                views(&mut items.iter_mut().chain([result]))
            }
            Abs { operand, result } => views(&mut [operand, result].into_iter()),
            Product { left, right, result } => views(&mut [left, right, result].into_iter()),
            Element { items, index, result } => {
                views(&mut Arc::make_mut(items).iter_mut().chain([index, result]))
            }
            NoOverlap { boxes, .. } => {
                views(&mut boxes.iter_mut().flatten().flat_map(|side| [&mut side.start, &mut side.length]))
            }
            Cumulative { tasks, capacity } => {
                views(
                    &mut tasks
                        .iter_mut()
                        .flat_map(|task| [&mut task.start, &mut task.length, &mut task.height])
                        .chain([capacity]),
                );
            }
        }
        copy
    }

    /// Calls `visit` on each occurrence of a variable.
    pub fn for_each_var(&self, mut visit: impl FnMut(Var)) {
        use Primitive::*;
        let mut views = |views: &[View]| views.iter().for_each(|view| visit(view.var));
        match self {
            Clause(literals) => literals.iter().for_each(|lit| visit(lit.var)),
            Linear(linear) => {
                linear.terms.iter().for_each(|term| visit(term.1));
                linear.flags.iter().for_each(|flag| visit(flag.1.var));
                visit(linear.guard.var);
            }
            Table { vars, .. } | Regular { vars, .. } | Predicate { vars, .. } => {
                vars.iter().copied().for_each(visit)
            }
            AllDifferent { items, .. } | Precedence { items, .. } | Circuit { successors: items } => {
                views(items)
            }
            Cardinality { items: first, counts: second, .. }
            | BinPacking { items: first, limits: second, .. }
            | Inverse { forward: first, backward: second }
            | Lex { left: first, right: second, .. } => {
                views(first);
                views(second);
            }
            Maximum { items, result } | NValues { items, count: result, .. } => {
                views(items);
                views(&[*result]);
            }
            Abs { operand, result } => views(&[*operand, *result]),
            Product { left, right, result } => views(&[*left, *right, *result]),
            Element { items, index, result } => {
                views(items);
                views(&[*index, *result]);
            }
            NoOverlap { boxes, .. } => {
                boxes.iter().flatten().for_each(|side| views(&[side.start, side.length]))
            }
            Cumulative { tasks, capacity } => {
                tasks.iter().for_each(|task| views(&[task.start, task.length, task.height]));
                views(&[*capacity]);
            }
        }
    }
}

//! Tables: those of the model, fitted to views, and those made of small expressions.
//!
//! Expressions of one shape on the same domains, such as the members of a group, share one table.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::builder::Builder;
use super::functions::is_summed;
use super::logic::{as_comparison, disjuncts, is_predicate, is_simple, is_unary};
use crate::flat::Primitive;
use crate::flat::term::{Lit, Var, View};
use crate::model::{Domain, Expr, Op, Table, VarId};
use crate::params::cp::Flatten;

/// An expression on more open variables than this never becomes a table.
const MAX_ARITY: usize = 4;

/// An expression on the variables 0, 1, ..., with their domains.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Shape {
    pub expr: Expr,
    pub domains: Vec<Domain>,
}

#[derive(Default)]
pub(super) struct Tables {
    predicates: FxHashMap<Shape, (Arc<Table>, bool)>,
    functions: FxHashMap<Shape, (Arc<Table>, Domain)>,
    /// For the address of a table and a pattern of views, the result of [`fit`] and the table itself,
    /// which is kept so that its address is not reused.
    fitted: FxHashMap<(usize, Vec<View>), [Arc<Table>; 2]>,
    lists: FxHashMap<(usize, usize, bool), Arc<Table>>,
    spent: u64,
}

impl Tables {
    /// The table of the list at `address`, from its indices to its values or else to its places.
    pub fn of_list(
        &mut self,
        address: usize,
        columns: usize,
        has_values: bool,
        make: impl FnOnce() -> Table,
    ) -> Arc<Table> {
        self.lists.entry((address, columns, has_values)).or_insert_with(|| Arc::new(make())).clone()
    }

    /// Charges the enumeration of `shape` to the budget, if enough of it is left.
    pub fn try_spend(&mut self, shape: &Shape, params: &Flatten) -> bool {
        let conjuncts = if let Expr::Apply(Op::And, parts) = &shape.expr { parts.len() } else { 1 };
        let price = shape.tuples().saturating_mul(conjuncts as u64);
        let is_affordable = price <= params.tabulation_budget - self.spent;
        self.spent += if is_affordable { price } else { 0 };
        is_affordable
    }
}

impl Shape {
    fn tuples(&self) -> u64 {
        self.domains.iter().map(Domain::size).fold(1, u64::saturating_mul)
    }

    fn has_repeats(&self) -> bool {
        let mut occurrences = 0;
        self.expr.for_each_var(&mut |_| occurrences += 1);
        occurrences > self.domains.len()
    }

    fn is_small_predicate(&self, params: &Flatten) -> bool {
        let max_tuples = match self.domains.len() {
            ..=2 => params.max_binary_tuples,
            3 => params.max_ternary_tuples,
            _ => params.max_quaternary_tuples,
        };
        self.is_within(max_tuples, params)
    }

    pub fn is_small_function(&self, params: &Flatten) -> bool {
        let max_tuples = match self.domains.len() {
            ..=1 => params.max_unary_function_tuples,
            2 if self.has_repeats() => params.max_repeating_function_tuples,
            2 => params.max_binary_function_tuples,
            _ => return false,
        };
        self.is_within(max_tuples, params)
    }

    fn is_within(&self, max_tuples: u64, params: &Flatten) -> bool {
        let is_small = |domain: &Domain| domain.size() <= params.max_tabulated_domain;
        self.tuples() <= max_tuples && (self.domains.len() < 2 || self.domains.iter().all(is_small))
    }

    fn for_each_tuple(&self, tuple: &mut Vec<i64>, visit: &mut impl FnMut(&[i64], Option<i64>)) {
        let Some(domain) = self.domains.get(tuple.len()) else { return visit(tuple, self.expr.value(tuple)) };
        for value in domain.values() {
            tuple.push(value);
            self.for_each_tuple(tuple, visit);
            tuple.pop();
        }
    }
}

impl Builder {
    /// The expression on its open variables, which it adds to `scope`; `None` if there are too many.
    pub fn renumbered(&self, expr: &Expr, scope: &mut Vec<Var>) -> Option<Expr> {
        Some(match expr {
            Expr::Const(_) => expr.clone(),
            Expr::Apply(op, operands) => Expr::Apply(
                *op,
                operands.iter().map(|operand| self.renumbered(operand, scope)).collect::<Option<_>>()?,
            ),
            Expr::Var(var) => {
                let view = self.input(*var);
                if let Some(value) = self.value(view) {
                    return Some(value.into());
                }
                let place = scope.iter().position(|&known| known == view.var).unwrap_or(scope.len());
                scope.extend((place == scope.len()).then_some(view.var));
                let var = (place < MAX_ARITY).then_some(VarId(place as u32))?;
                if view == view.var.into() {
                    var.into()
                } else {
                    Expr::binary(if view.negated { Op::Sub } else { Op::Add }, view.offset, var)
                }
            }
        })
    }

    pub fn shape_of(&self, expr: &Expr) -> Option<(Shape, Vec<View>)> {
        let mut scope = Vec::new();
        let expr = self.renumbered(expr, &mut scope)?;
        let domains = scope.iter().map(|&var| self.flat.domain(var).clone()).collect();
        Some((Shape { expr, domains }, scope.into_iter().map(View::from).collect()))
    }

    /// Posts a predicate as a table, if that is small and prunes more than its parts would.
    pub fn tabulate_predicate(&mut self, expr: &Expr) -> bool {
        let mut parts = Vec::new();
        disjuncts(expr, true, &mut parts);
        if parts.iter().all(|part| is_simple(part.0))
            && parts.iter().filter(|part| !is_unary(part.0)).count() <= 1
        {
            return false;
        }
        let Some((shape, views)) =
            self.shape_of(expr).filter(|(shape, _)| shape.is_small_predicate(&self.flat.params.flatten))
        else {
            return false;
        };
        let is_logic = is_tree(expr) || shape.domains.iter().all(|domain| domain.size() == 2);
        // A definition has a primitive of its own, and a clause of comparisons learns better as it is.
        let is_definition = match (as_comparison(expr), expr) {
            (Some((a, _, b)), Expr::Apply(Op::Eq, _)) => {
                [(a, b), (b, a)].iter().any(|(a, b)| is_unary(a) && (!is_summed(b) || is_predicate(b)))
            }
            (_, Expr::Apply(Op::Iff, sides)) => sides.iter().any(is_unary),
            _ => parts.iter().all(|part| is_simple(part.0)) && shape.tuples() > 1000,
        };
        if (views.len() > 1 && is_logic) || (views.len() > 2 && is_definition) {
            return false;
        }
        if views.is_empty() {
            self.clause([Lit::constant(shape.expr.value(&[]).is_some_and(|value| value != 0))]);
            return true;
        }
        if !self.tables.predicates.contains_key(&shape)
            && !self.tables.try_spend(&shape, &self.flat.params.flatten)
        {
            return false;
        }
        let (table, supports) = (self.tables.predicates.entry(shape))
            .or_insert_with_key(|shape| {
                let (mut supports, mut conflicts) = (Vec::new(), Vec::new());
                shape.for_each_tuple(&mut Vec::new(), &mut |tuple, value| {
                    let cells =
                        if value.is_some_and(|value| value != 0) { &mut supports } else { &mut conflicts };
                    cells.extend(tuple)
                });

                let by_supports = views.len() > 2 || supports.len() < conflicts.len();
                (
                    Arc::new(Table::new(views.len(), if by_supports { supports } else { conflicts })),
                    by_supports,
                )
            })
            .clone();
        self.table(&views, &table, supports);
        true
    }

    /// The value of a function as the last column of a table, if that is small.
    pub fn tabulate_function(&mut self, expr: &Expr, target: Option<View>) -> Option<View> {
        let (shape, mut views) =
            self.shape_of(expr).filter(|(shape, _)| shape.is_small_function(&self.flat.params.flatten))?;
        if views.is_empty() {
            return Some(View::constant(shape.expr.value(&[]).unwrap_or(0)));
        }
        // These have primitives that do as well on two variables.
        let is_switched = shape.domains.iter().any(|domain| (domain.min(), domain.max()) == (0, 1));
        let has_primitive = matches!(expr, Expr::Apply(Op::Min | Op::Max | Op::If, _))
            || (is_switched && matches!(expr, Expr::Apply(Op::Mul, _)));
        if (views.len() > 1 && has_primitive)
            || (!self.tables.functions.contains_key(&shape)
                && !self.tables.try_spend(&shape, &self.flat.params.flatten))
        {
            return None;
        }
        let (table, values) = (self.tables.functions.entry(shape))
            .or_insert_with_key(|shape| {
                let mut cells = Vec::new();
                shape.for_each_tuple(&mut Vec::new(), &mut |tuple, value| {
                    cells.extend(tuple.iter().chain([&value.unwrap_or(0)]))
                });
                let table = Table::new(views.len() + 1, cells);
                let values = Domain::from_values(table.rows().map(|row| row[views.len()]));
                (Arc::new(table), values)
            })
            .clone();
        let result = target
            .inspect(|&target| self.restrict_if_presolving(target, &values))
            .unwrap_or_else(|| self.new_var(values));
        views.push(result);
        self.table(&views, &table, true);
        Some(result)
    }

    pub fn table(&mut self, views: &[View], table: &Arc<Table>, supports: bool) {
        // The same views on the variables 1, 2, ..., in order of first occurrence.
        let mut vars = Vec::with_capacity(views.len());
        let mut numbers = FxHashMap::from_iter([(Var::ZERO, Var::ZERO)]);
        let mut number = |var: Var| {
            *numbers.entry(var).or_insert_with(|| {
                vars.push(var);
                Var(vars.len() as u32)
            })
        };
        let pattern: Vec<_> = views.iter().map(|&view| View { var: number(view.var), ..view }).collect();
        if vars.is_empty() {
            return self.clause([Lit::constant(
                table.matches(&views.iter().map(|view| view.offset).collect::<Vec<_>>()) == supports,
            )]);
        }
        let table = if pattern.iter().zip(1..).all(|(&view, number)| view == Var(number).into()) {
            table.clone()
        } else {
            let entry = self.tables.fitted.entry((Arc::as_ptr(table) as usize, pattern));
            entry.or_insert_with_key(|key| [Arc::new(fit(table, &key.1, vars.len())), table.clone()])[0]
                .clone()
        };
        if let [var] = vars[..] {
            let (all, listed) =
                (self.flat.domain(var).clone(), Domain::from_values(table.rows().map(|row| row[0])));
            let listed = if table.has_stars() { all.clone() } else { listed };
            return self.restrict(var.into(), &if supports { listed } else { all.difference(&listed) });
        }
        // The propagator may filter a large domain only by its bounds, so narrow it to its column now.
        for (column, &var) in vars.iter().enumerate().filter(|_| supports) {
            if self.size(var.into()) > 256.max(2 * table.len() as u64)
                && table.rows().all(|row| row[column] != Table::ANY)
            {
                self.restrict_if_presolving(
                    var.into(),
                    &Domain::from_values(table.rows().map(|row| row[column])),
                );
            }
        }
        self.post(Primitive::Table { vars, table, supports });
    }
}

/// Whether a predicate joins, by logic alone, tests on one variable and equalities, with no variable
/// in two of them. Its parts then prune as much as its table would.
fn is_tree(expr: &Expr) -> bool {
    fn gather(expr: &Expr, seen: &mut Vec<VarId>) -> bool {
        let mut scope = Vec::new();
        expr.for_each_var(&mut |var| scope.extend((!scope.contains(&var)).then_some(var)));
        match expr {
            Expr::Apply(Op::Not | Op::And | Op::Or | Op::Xor | Op::Iff | Op::Imp, parts)
                if scope.len() > 1 =>
            {
                parts.iter().all(|part| gather(part, seen))
            }
            _ => {
                let is_new = scope.iter().all(|var| !seen.contains(var));
                seen.extend(&scope);
                is_new && (scope.len() < 2 || (scope.len() == 2 && is_simple(expr)))
            }
        }
    }
    gather(expr, &mut Vec::new())
}

/// The table on the `arity` variables behind the views of `pattern`.
fn fit(table: &Table, pattern: &[View], arity: usize) -> Table {
    let (mut cells, mut values) = (Vec::new(), vec![0; arity + 1]);
    for row in table.rows() {
        values[1..].fill(Table::ANY);
        let agrees = pattern.iter().zip(row).filter(|(_, cell)| **cell != Table::ANY).all(|(view, &cell)| {
            let (value, known) =
                (view.inner(cell.clamp(-Domain::INFINITY, Domain::INFINITY)), &mut values[view.var.index()]);
            if *known == Table::ANY {
                *known = value;
            }
            *known == value
        });
        cells.extend(values[1..].iter().filter(|_| agrees));
    }
    Table::new(arity, cells)
}

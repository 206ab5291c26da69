//! What the linear constraints say before anything is flattened: tighter domains, and variables that
//! are views of others. It runs before magnitudes are checked, so it minds its own arithmetic.

use super::builder::Builder;
use super::logic::as_comparison;
use crate::flat::term::{Var, View};
use crate::model::{Condition, Constraint, Domain, Expr, Model, Op, Relation, VarId};

const ROUNDS: usize = 8;
/// Weights stay below this, and so do the values of variables that become views.
const LARGEST: i128 = 1 << 40;

/// `terms + constant` is in `relation` to 0.
struct Row {
    terms: Vec<(i128, VarId)>,
    constant: i128,
    relation: Relation,
}

impl Row {
    /// `None` if it is not linear.
    fn add(&mut self, weight: i128, expr: &Expr) -> Option<()> {
        match expr {
            _ if weight.abs() >= LARGEST => return None,
            Expr::Const(value) => self.constant += weight * i128::from(*value),
            Expr::Var(var) => self.terms.extend((weight != 0).then_some((weight, *var))),
            Expr::Apply(op, operands) => match (op, &operands[..]) {
                (Op::Add, _) => operands.iter().try_for_each(|operand| self.add(weight, operand))?,
                (Op::Sub, [a, b]) => self.add(weight, a).and_then(|()| self.add(-weight, b))?,
                (Op::Neg, [a]) => self.add(-weight, a)?,
                (Op::Mul, [Expr::Const(factor), other] | [other, Expr::Const(factor)]) => {
                    self.add(weight * i128::from(*factor), other)?
                }
                _ => return None,
            },
        }
        Some(())
    }

    fn of<'a>(
        terms: impl IntoIterator<Item = (i64, &'a Expr)>,
        relation: Relation,
        right: &Expr,
    ) -> Option<Self> {
        let mut row = Self { terms: Vec::new(), constant: 0, relation };
        terms.into_iter().try_for_each(|(weight, item)| row.add(weight.into(), item))?;
        row.add(-1, right).map(|()| row)
    }
}

pub(super) fn narrow(model: &Model, builder: &mut Builder) {
    let mut rows = Vec::new();
    model.constraints.iter().for_each(|constraint| collect(constraint, builder, &mut rows));
    for _ in 0..ROUNDS {
        if rows.iter().filter(|row| tighten(row, builder)).count() == 0 {
            break;
        }
    }
    substitute_aliases(&rows, builder);
}

fn collect(constraint: &Constraint, builder: &mut Builder, rows: &mut Vec<Row>) {
    match constraint {
        Constraint::Logic(Op::And, parts) => parts.iter().for_each(|part| collect(part, builder, rows)),
        Constraint::Intension(expr) => collect_predicate(expr, rows),
        Constraint::Unary { item, condition: Condition::Compare(relation, right) } => {
            rows.extend(Row::of([(1, item)], *relation, right))
        }
        Constraint::Unary { item: Expr::Var(var), condition: Condition::In(set) } => {
            builder.restrict(builder.input(*var), set)
        }
        Constraint::Sum { list, coeffs, condition: Condition::Compare(relation, right) } => {
            rows.extend(Row::of(coeffs.iter().copied().zip(list), *relation, right))
        }
        Constraint::AllEqual { list, except } if except.is_empty() => {
            rows.extend(list.windows(2).filter_map(|two| Row::of([(1, &two[0])], Relation::Eq, &two[1])))
        }
        _ => {}
    }
}

fn collect_predicate(expr: &Expr, rows: &mut Vec<Row>) {
    match (expr, as_comparison(expr)) {
        (Expr::Apply(Op::And, parts), _) => parts.iter().for_each(|part| collect_predicate(part, rows)),
        (_, Some((left, relation, right))) if relation != Relation::Ne => {
            rows.extend(Row::of([(1, left)], relation, right))
        }
        _ => {}
    }
}

/// Bounds each variable by the others. Tells whether anything changed.
fn tighten(row: &Row, builder: &mut Builder) -> bool {
    let (signs, gap): (&[i128], _) = match row.relation {
        Relation::Lt | Relation::Le => (&[1], row.relation == Relation::Lt),
        Relation::Gt | Relation::Ge => (&[-1], row.relation == Relation::Gt),
        Relation::Eq => (&[1, -1], false),
        Relation::Ne => return false,
    };
    let mut changed = false;
    for sign in signs {
        let signed = |&(weight, var): &(i128, VarId)| {
            (weight.abs(), if sign * weight < 0 { -builder.input(var) } else { builder.input(var) })
        };
        let terms: Vec<_> =
            row.terms.iter().map(signed).map(|(weight, view)| (weight, view, builder.bounds(view))).collect();
        let is_open = |bounds: (i64, i64)| bounds.0 <= -Domain::INFINITY;
        let open = terms.iter().filter(|term| is_open(term.2)).count();
        let least = |&(weight, _, bounds): &(i128, View, (i64, i64))| {
            if is_open(bounds) { 0 } else { weight * i128::from(bounds.0) }
        };
        let room = -sign * row.constant - i128::from(gap) - terms.iter().map(least).sum::<i128>();
        for term in terms.iter().filter(|term| open == usize::from(is_open(term.2))) {
            let most = (room + least(term)).div_euclid(term.0);
            if most < term.2.1.into() && most > (-Domain::INFINITY).into() {
                builder.restrict(term.1, &Domain::range(-Domain::INFINITY, most as i64));
                changed = true;
            }
        }
    }
    changed
}

/// Makes `x` a view of `y` wherever `x = c + y` or `x = c - y`.
fn substitute_aliases(rows: &[Row], builder: &mut Builder) {
    let mut parents: Vec<View> = builder.flat.vars().map(View::from).collect();
    for row in rows.iter().filter(|row| row.relation == Relation::Eq && row.constant.abs() < LARGEST) {
        let [(a @ (1 | -1), x), (b @ (1 | -1), y)] = row.terms[..] else { continue };
        let mut root = |var, weight| {
            resolve(&mut parents, if weight < 0 { -builder.input(var) } else { builder.input(var) })
        };
        let sides = [root(x, a).plus(row.constant as i64), root(y, -b)];
        let (kept, dropped) =
            if sides[0].var < sides[1].var { (sides[0], sides[1]) } else { (sides[1], sides[0]) };
        let is_small = |view: View| {
            [builder.bounds(view).0, builder.bounds(view).1, view.offset]
                .iter()
                .all(|&number| i128::from(number).abs() < LARGEST)
        };
        if kept.var != dropped.var && kept.var != Var::ZERO && is_small(kept) && is_small(dropped) {
            builder.restrict(kept, &builder.domain(dropped));
            let shifted = kept.plus(-dropped.offset);
            parents[dropped.var.index()] = if dropped.negated { -shifted } else { shifted };
            builder.flat.domains[dropped.var.index()] = builder.flat.domains[0].clone();
        }
    }
    builder.flat.inputs.iter_mut().for_each(|input| *input = resolve(&mut parents, *input));
}

/// The same value as a view of a variable that is its own parent. It halves the path on its way.
fn resolve(parents: &mut [View], mut view: View) -> View {
    let through = |view: View, parent: View| if view.negated { -parent } else { parent }.plus(view.offset);
    while parents[view.var.index()].var != view.var {
        let parent = parents[view.var.index()];
        parents[view.var.index()] = through(parent, parents[parent.var.index()]);
        view = through(view, parents[view.var.index()]);
    }
    view
}

//! Recognises the constraints that only ask offset views to differ.

use crate::model::{Constraint, Domain, Expr, Model, Op, VarId};

/// Views stay below this magnitude, so that their sums and differences fit in 64 bits.
const MAGNITUDE: u64 = Domain::INFINITY as u64;

/// `var + offset`, or the constant `offset`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct View {
    pub var: Option<VarId>,
    pub offset: i64,
}

impl View {
    fn of(expr: &Expr, model: &Model) -> Option<Self> {
        let view = match expr {
            Expr::Const(offset) => Self { var: None, offset: *offset },
            Expr::Var(var) => Self { var: Some(*var), offset: 0 },
            Expr::Apply(op, operands) => match (op, &operands[..]) {
                (Op::Add, [inner, Expr::Const(shift)] | [Expr::Const(shift), inner]) => {
                    Self::of(inner, model)?.shifted(*shift)?
                }
                (Op::Sub, [inner, Expr::Const(shift)]) => {
                    Self::of(inner, model)?.shifted(shift.checked_neg()?)?
                }
                _ => return None,
            },
        };
        let bounds = view.var.map_or([0, 0], |var| [model.domain(var).min(), model.domain(var).max()]);
        bounds.iter().chain([&view.offset]).all(|value| value.unsigned_abs() < MAGNITUDE).then_some(view)
    }

    fn shifted(self, shift: i64) -> Option<Self> {
        let offset = self.offset.checked_add(shift).filter(|offset| offset.unsigned_abs() < MAGNITUDE)?;
        Some(Self { offset, ..self })
    }

    /// The least and the greatest value.
    pub fn bounds(self, model: &Model) -> (i64, i64) {
        let (min, max) = self.var.map_or((0, 0), |var| (model.domain(var).min(), model.domain(var).max()));
        (min + self.offset, max + self.offset)
    }
}

/// One conjunct of a constraint.
pub enum Shape<'a> {
    /// The views differ, and are not on the same variable.
    Pair(View, View),
    /// The views, no two of them the same, are equal only on the excepted values.
    Group(Vec<View>, &'a [i64]),
}

/// Appends the conjuncts of `constraint`; `None` if it is more than differences.
pub fn recognise<'a>(constraint: &'a Constraint, model: &Model, shapes: &mut Vec<Shape<'a>>) -> Option<()> {
    match constraint {
        Constraint::AllDifferent { list, except } => shapes.push(group(list, except, model)?),
        Constraint::Intension(expr) => recognise_expr(expr, model, shapes)?,
        Constraint::Logic(Op::And, parts) => {
            parts.iter().try_for_each(|part| recognise(part, model, shapes))?
        }
        _ => return None,
    }
    Some(())
}

fn recognise_expr(expr: &Expr, model: &Model, shapes: &mut Vec<Shape<'_>>) -> Option<()> {
    let Expr::Apply(op, operands) = expr else { return None };
    let pair = |left, right, shift| {
        let (left, right) = (View::of(left, model)?, View::of(right, model)?.shifted(shift)?);
        (left.var != right.var).then_some(Shape::Pair(left, right))
    };
    match (op, &operands[..]) {
        (Op::And, parts) => parts.iter().try_for_each(|part| recognise_expr(part, model, shapes))?,
        (Op::Ne, [Expr::Apply(Op::Dist, ends), Expr::Const(gap @ 0..)])
        | (Op::Ne, [Expr::Const(gap @ 0..), Expr::Apply(Op::Dist, ends)]) => {
            shapes.extend([pair(&ends[0], &ends[1], *gap)?, pair(&ends[0], &ends[1], -gap)?]);
        }
        (Op::Ne, [left, right]) => shapes.push(pair(left, right, 0)?),
        (Op::Ne, list) => shapes.push(group(list, &[], model)?),
        _ => return None,
    }
    Some(())
}

fn group<'a>(list: &[Expr], except: &'a [i64], model: &Model) -> Option<Shape<'a>> {
    let mut views = list.iter().map(|item| View::of(item, model)).collect::<Option<Vec<_>>>()?;
    views.sort_unstable();
    views.windows(2).all(|pair| pair[0] != pair[1]).then_some(Shape::Group(views, except))
}

/// Whether the model has nothing but disequalities and allDifferent over offset views.
pub fn suits_nrs(model: &Model) -> bool {
    let mut shapes = Vec::new();
    !model.constraints.is_empty()
        && model.constraints.iter().all(|constraint| {
            shapes.clear();
            recognise(constraint, model, &mut shapes).is_some()
        })
}

//! The constraints that every FlatZinc solver has. `NAME_reif(..., b)` says that `b` is the truth of
//! `NAME(...)`, and `NAME_imp(..., b)` that `b` implies it.

use super::arguments::Arguments;
use super::{floats, globals};
use crate::format::error::Parsed;
use crate::model::{Condition, Constraint, Expr, Extreme, Op, Rank, Relation};

pub(super) fn constraint(mut arguments: Arguments) -> Parsed<Constraint> {
    let (name, count) = (arguments.name, arguments.values.len());
    let (base, link) = match (name.rsplit_once('_'), name, count) {
        (Some((base, "reif")), _, 1..) => (base, Some(Op::Iff)),
        (Some((base, "imp")), _, 1..) => (base, Some(Op::Imp)),
        // These take their truth as a last argument, without a suffix.
        (_, "bool_and" | "bool_or" | "bool_xor", 3) | (_, "array_bool_and" | "array_bool_or", 2) => {
            (name, Some(Op::Iff))
        }
        _ => (name, None),
    };
    let mut control = link.map(|_| arguments.bool(count - 1)).transpose()?;
    arguments.values = &arguments.values[..count - usize::from(link.is_some())];
    control.take_if(|control| control.as_const() == Some(1));
    let constraint = match builtin(base, &mut arguments, control.is_some())? {
        Some(constraint) => constraint,
        None if name.contains("float") => return Err(floats(arguments.at)),
        None => globals::global(base, &mut arguments)?.ok_or_else(|| {
            arguments.at.unsupported(format_args!("the constraint {name} with {count} arguments"))
        })?,
    };
    let Some((link, control)) = link.zip(control) else { return Ok(constraint) };
    // A division by zero makes the whole of a predicate undefined, but only a part of `Logic` false.
    let is_partial = matches!(base, "int_div" | "int_mod" | "int_pow" | "int_pow_fixed");
    Ok(match as_predicate(&constraint).filter(|_| !is_partial) {
        Some(predicate) => Constraint::Intension(Expr::binary(link, control, predicate)),
        None => Constraint::Logic(link, vec![Constraint::Intension(control), constraint]),
    })
}

/// The constraint that always holds, or never.
pub(super) fn constant(holds: bool) -> Constraint {
    Constraint::Intension(i64::from(holds).into())
}

/// `None` if there is no builtin of this name with so many arguments.
fn builtin(name: &str, arguments: &mut Arguments, is_reified: bool) -> Parsed<Option<Constraint>> {
    let a = arguments;
    let ints = |op| Ok(Constraint::Intension(Expr::binary(op, a.int(0)?, a.int(1)?)));
    let bools = |op| Ok(Constraint::Intension(Expr::binary(op, a.bool(0)?, a.bool(1)?)));
    // The result stands first, where local search looks first for a variable to compute.
    let equation = |result: Expr, value: Expr| Ok(Constraint::Intension(Expr::binary(Op::Eq, result, value)));
    let function = |op| equation(a.int(2)?, Expr::binary(op, a.int(0)?, a.int(1)?));
    let extremum = |extreme| {
        Ok(Constraint::Extremum { extreme, list: a.ints(1)?, condition: Condition::equals(a.int(0)?) })
    };
    let constraint: Parsed<_> = match (name, a.values.len()) {
        ("int_eq", 2) => ints(Op::Eq),
        ("int_ne", 2) => ints(Op::Ne),
        ("int_le", 2) => ints(Op::Le),
        ("int_lt", 2) => ints(Op::Lt),
        ("int_ge", 2) => ints(Op::Ge),
        ("int_gt", 2) => ints(Op::Gt),
        ("int_lin_eq" | "bool_lin_eq", 3) => linear(a, Relation::Eq),
        ("int_lin_ne" | "bool_lin_ne", 3) => linear(a, Relation::Ne),
        ("int_lin_le" | "bool_lin_le", 3) => linear(a, Relation::Le),
        ("int_lin_lt" | "bool_lin_lt", 3) => linear(a, Relation::Lt),
        ("int_abs", 2) => equation(a.int(1)?, Expr::apply(Op::Abs, [a.int(0)?])),
        ("int_plus", 3) => function(Op::Add),
        ("int_times", 3) => function(Op::Mul),
        ("int_div", 3) => function(Op::Div),
        ("int_mod", 3) => function(Op::Mod),
        ("int_pow" | "int_pow_fixed", 3) => function(Op::Pow),
        ("int_min", 3) => function(Op::Min),
        ("int_max", 3) => function(Op::Max),
        ("array_int_minimum", 2) => extremum(Extreme::Min),
        ("array_int_maximum", 2) => extremum(Extreme::Max),
        ("set_in", 2) => Ok(Constraint::Unary { item: a.int(0)?, condition: Condition::In(a.set(1)?) }),
        // Presolve merges the variables of an equation, while an equivalence makes better clauses.
        ("bool2int", 2) => equation(a.int(1)?, a.bool(0)?),
        ("bool_eq", 2) if !is_reified => bools(Op::Eq),
        ("bool_not" | "bool_ne" | "bool_xor", 2) if !is_reified => {
            equation(a.bool(1)?, Expr::binary(Op::Sub, 1, a.bool(0)?))
        }
        ("bool_eq", 2) => bools(Op::Iff),
        ("bool_not" | "bool_ne" | "bool_xor", 2) => bools(Op::Xor),
        ("bool_le", 2) => Ok(clause(&[a.bool(1)?], &[a.bool(0)?])),
        ("bool_lt", 2) => Ok(Constraint::Intension(Expr::binary(Op::And, negation(a.bool(0)?), a.bool(1)?))),
        ("bool_and", 2) => bools(Op::And),
        ("bool_or", 2) => Ok(clause(&[a.bool(0)?, a.bool(1)?], &[])),
        ("bool_clause", 2) => Ok(clause(&a.bools(0)?, &a.bools(1)?)),
        ("array_bool_or", 1) => Ok(clause(&a.bools(0)?, &[])),
        ("array_bool_and", 1) => Ok(Constraint::Intension(Expr::apply(Op::And, a.bools(0)?))),
        ("array_bool_xor", 1) => Ok(Constraint::Intension(Expr::apply(Op::Xor, a.bools(0)?))),
        (
            "array_int_element" | "array_var_int_element" | "array_bool_element" | "array_var_bool_element",
            3,
        ) => {
            let (index, condition) = (a.int(0)?, Condition::equals(a.int(2)?));
            Ok(Constraint::Element { list: a.shared_ints(1)?, start: 1, index, rank: Rank::Any, condition })
        }
        _ => return Ok(None),
    };
    constraint.map(Some)
}

/// An equation is solved for the variable that it defines, if that needs no division.
fn linear(arguments: &Arguments, relation: Relation) -> Parsed<Constraint> {
    arguments.same_length(&[0, 1])?;
    let (mut coeffs, mut list, mut right) = (arguments.constants(0)?, arguments.ints(1)?, arguments.int(2)?);
    let is_defined =
        |&place: &usize| Some(&list[place]) == arguments.defined.as_ref() && coeffs[place].abs() == 1;
    if let (Relation::Eq, Some(total), Some(place)) =
        (relation, right.as_const(), (0..list.len()).find(is_defined))
    {
        let sign = -coeffs.remove(place);
        right = list.remove(place);
        coeffs.iter_mut().for_each(|coeff| *coeff *= sign);
        if total != 0 {
            coeffs.push(1);
            list.push(Expr::Const(-sign * total));
        }
    }
    Ok(Constraint::Sum { list, coeffs, condition: Condition::Compare(relation, right) })
}

fn clause(positive: &[Expr], negative: &[Expr]) -> Constraint {
    let literals = positive.iter().map(|item| (item, true)).chain(negative.iter().map(|item| (item, false)));
    if literals.clone().any(|(item, sign)| item.as_const() == Some(sign.into())) {
        return constant(true);
    }
    Constraint::Clause(literals.filter_map(|(item, sign)| Some((item.as_var()?, sign))).collect())
}

fn negation(item: Expr) -> Expr {
    Expr::apply(Op::Not, [item])
}

/// The constraint as one expression, for the kinds that builtins mostly are.
fn as_predicate(constraint: &Constraint) -> Option<Expr> {
    Some(match constraint {
        Constraint::Intension(predicate) => predicate.clone(),
        Constraint::Unary { item, condition } => condition.applied_to(item.clone()),
        Constraint::Clause(literals) => Expr::apply(
            Op::Or,
            literals.iter().map(|&(var, sign)| if sign { var.into() } else { negation(var.into()) }),
        ),
        Constraint::Sum { list, coeffs, condition } => {
            let term = |(item, &coeff): (&Expr, &i64)| {
                if coeff == 1 { item.clone() } else { Expr::binary(Op::Mul, coeff, item.clone()) }
            };
            condition.applied_to(Expr::apply(Op::Add, list.iter().zip(coeffs).map(term)))
        }
        _ => return None,
    })
}

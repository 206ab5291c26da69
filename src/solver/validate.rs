//! Rejects the ill-formed models that a program can build. Workers and definitions rely on it.

use super::Error;
use crate::model::{Constraint, Domain, Expr, Model, Objective, Op, Problem, Relation};

type Verdict = Result<(), String>;

pub(super) fn validate(problem: &Problem) -> Result<(), Error> {
    if let Problem::Model(model) = problem { validate_model(model) } else { Ok(()) }
}

pub(crate) fn validate_model(model: &Model) -> Result<(), Error> {
    let too_wide = |domain: &Domain| domain.min() < -Domain::INFINITY || domain.max() > Domain::INFINITY;
    if let Some(var) = model.vars().find(|&var| too_wide(model.domain(var))) {
        let cause = format!("the domain of {} reaches beyond 2^61 in magnitude", model.name(var));
        return Err(Error::Unsupported { line: None, cause });
    }
    // A constraint with a line has been through a reader, which checks the same.
    for (number, constraint) in model.constraints.iter().enumerate() {
        if model.origins[number].line == 0 {
            let invalid = |cause| Error::InvalidModel(format!("constraint {number}: {cause}"));
            check_shape(constraint).and_then(|()| check_items(model, constraint)).map_err(invalid)?;
        }
    }
    (model.objectives.iter().flat_map(Objective::items).try_for_each(|item| check_expr(model, item)))
        .map_err(|cause| Error::InvalidModel(format!("objective: {cause}")))
}

fn check_items(model: &Model, constraint: &Constraint) -> Verdict {
    let mut verdict = Ok(());
    constraint.for_each_expr(&mut |expr| {
        if verdict.is_ok() {
            verdict = check_expr(model, expr);
        }
    });
    verdict
}

fn check_expr(model: &Model, expr: &Expr) -> Verdict {
    match expr {
        Expr::Const(_) => Ok(()),
        Expr::Var(var) => {
            require(var.index() < model.variable_count(), "a variable belongs to another model")
        }
        Expr::Apply(op, operands) => {
            check_arity(*op, operands.len())?;
            operands.iter().try_for_each(|operand| check_expr(model, operand))
        }
    }
}

fn check_arity(op: Op, count: usize) -> Verdict {
    match op.arity() {
        (least, most) if (least..=most).contains(&count) => Ok(()),
        (least, most) if least == most => Err(format!("{op:?} takes {least} operands, not {count}")),
        (least, _) => Err(format!("{op:?} takes at least {least} operands, not {count}")),
    }
}

fn check_shape(constraint: &Constraint) -> Verdict {
    use Constraint::*;
    match constraint {
        Extension { list, table, .. } => expect("items, by the table's arity", table.arity(), list.len()),
        AllDifferentLists { lists, except } => {
            same_length(lists.iter().map(Vec::len).chain(except.iter().map(Vec::len)))
        }
        Ordered { list, lengths, .. } => expect("lengths", list.len().saturating_sub(1), lengths.len()),
        Lex { lists, relation } => {
            require(!matches!(relation, Relation::Eq | Relation::Ne), "Lex takes Lt, Le, Ge or Gt")?;
            same_length(lists.iter().map(Vec::len))
        }
        Sum { list, coeffs, .. } => expect("coefficients", list.len(), coeffs.len()),
        Cardinality { values, occurs, .. } => expect("conditions in `occurs`", values.len(), occurs.len()),
        ElementMatrix { cells, columns, .. } => {
            require(*columns > 0 && cells.len().is_multiple_of(*columns), "the cells do not fill whole rows")
        }
        NoOverlap { origins, lengths, .. } => {
            expect("lengths", origins.len(), lengths.len())?;
            same_length(origins.iter().chain(lengths).map(Vec::len))
        }
        Cumulative { origins, lengths, heights, .. } => {
            expect("lengths", origins.len(), lengths.len())?;
            expect("heights", origins.len(), heights.len())
        }
        BinPacking { list, sizes, .. } => expect("sizes", list.len(), sizes.len()),
        Logic(op, parts) => {
            let logical = matches!(op, Op::Not | Op::And | Op::Or | Op::Xor | Op::Iff | Op::Imp | Op::If);
            require(logical, "Logic takes a logical operator")?;
            check_arity(*op, parts.len())?;
            parts.iter().try_for_each(check_shape)
        }
        _ => Ok(()),
    }
}

fn same_length(mut lengths: impl Iterator<Item = usize>) -> Verdict {
    let first = lengths.next().unwrap_or(0);
    lengths.try_for_each(|length| expect("items in each list", first, length))
}

fn expect(what: &str, expected: usize, found: usize) -> Verdict {
    if found == expected { Ok(()) } else { Err(format!("expected {expected} {what}, found {found}")) }
}

fn require(holds: bool, otherwise: &str) -> Verdict {
    if holds { Ok(()) } else { Err(otherwise.to_owned()) }
}

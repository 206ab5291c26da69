//! The names of operators and relations, and prefix expressions, as both versions of XCSP write them.

use super::cursor::{Cursor, identifier};
use super::error::{Parsed, hint};
use super::limits;
use crate::model::{Expr, Op, Relation};

const OPERATORS: [(&str, Op); 27] = [
    ("eq", Op::Eq),
    ("ne", Op::Ne),
    ("add", Op::Add),
    ("sub", Op::Sub),
    ("le", Op::Le),
    ("lt", Op::Lt),
    ("ge", Op::Ge),
    ("gt", Op::Gt),
    ("or", Op::Or),
    ("and", Op::And),
    ("not", Op::Not),
    ("imp", Op::Imp),
    ("iff", Op::Iff),
    ("xor", Op::Xor),
    ("if", Op::If),
    ("mul", Op::Mul),
    ("div", Op::Div),
    ("mod", Op::Mod),
    ("pow", Op::Pow),
    ("sqr", Op::Sqr),
    ("neg", Op::Neg),
    ("abs", Op::Abs),
    ("dist", Op::Dist),
    ("min", Op::Min),
    ("max", Op::Max),
    ("in", Op::In),
    ("notin", Op::NotIn),
];

pub(super) fn name(op: Op) -> &'static str {
    OPERATORS.iter().find(|entry| entry.1 == op).map_or("", |entry| entry.0)
}

pub(super) fn relation(word: &str) -> Option<Relation> {
    use Relation::*;
    [Lt, Le, Ge, Gt, Eq, Ne].into_iter().find(|relation| name(relation.op()) == word)
}

/// What reads the parts of an expression that are not calls or integers.
pub(super) type Leaf<'a> = dyn Fn(&mut Cursor) -> Parsed<Expr> + 'a;

/// Reads an expression that lies `depth` calls deep.
pub(super) fn expression(cursor: &mut Cursor, leaf: &Leaf, depth: usize) -> Parsed<Expr> {
    if let Some(value) = cursor.skip_blanks().try_integer()? {
        return Ok(value.into());
    }
    let start = *cursor;
    let Some(word) = cursor.take(identifier).filter(|_| cursor.skip_blanks().eat("(")) else {
        *cursor = start;
        return leaf(cursor);
    };
    let op = operator(word, &start, depth)?;
    let mut operands = Vec::new();
    if matches!(op, Op::In | Op::NotIn) {
        operands.push(expression(cursor, leaf, depth + 1)?);
        [",", "set", "("].into_iter().try_for_each(|word| cursor.expect(word))?;
    }
    operands.extend(cursor.commas(")", |cursor| expression(cursor, leaf, depth + 1))?);
    if matches!(op, Op::In | Op::NotIn) {
        cursor.expect(")")?;
    }
    let (least, most) = op.arity();
    if !(least.max(1)..=most).contains(&operands.len()) {
        return Err(start.position().fault(format_args!("{word} cannot have {} operands", operands.len())));
    }
    Ok(Expr::Apply(op, operands.into()))
}

fn operator(word: &str, start: &Cursor, depth: usize) -> Parsed<Op> {
    if depth >= limits::DEPTH.most {
        return Err(start.position().fault(limits::DEPTH.message()));
    }
    OPERATORS.iter().find(|entry| entry.0 == word).map(|entry| entry.1).ok_or_else(|| {
        let mut fault = start.position().unsupported(format_args!("the operator {word}"));
        fault.cause += &hint(word, OPERATORS.map(|entry| entry.0));
        fault
    })
}

/// `expr` with each variable replaced by what `replace` makes of it.
pub(super) fn substitute<E>(expr: &Expr, replace: &impl Fn(&Expr) -> Result<Expr, E>) -> Result<Expr, E> {
    match expr {
        Expr::Const(_) => Ok(expr.clone()),
        Expr::Var(_) => replace(expr),
        Expr::Apply(op, operands) => Ok(Expr::Apply(
            *op,
            operands.iter().map(|operand| substitute(operand, replace)).collect::<Result<_, _>>()?,
        )),
    }
}

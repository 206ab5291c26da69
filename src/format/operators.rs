//! The names of operators and relations, and prefix expressions, as both versions of XCSP write them.

use super::cursor::{Cursor, identifier};
use super::error::{Parsed, Position, hint};
use super::limits::{self, Budget};
use crate::model::{Expr, Op, Relation, VarId};

#[rustfmt::skip]
const OPERATORS: [(&str, Op); 27] = [
    ("eq", Op::Eq), ("ne", Op::Ne), ("le", Op::Le), ("lt", Op::Lt), ("ge", Op::Ge), ("gt", Op::Gt),
    ("add", Op::Add), ("sub", Op::Sub), ("mul", Op::Mul), ("div", Op::Div), ("mod", Op::Mod),
    ("or", Op::Or), ("and", Op::And), ("not", Op::Not), ("imp", Op::Imp), ("iff", Op::Iff), ("xor", Op::Xor),
    ("pow", Op::Pow), ("sqr", Op::Sqr), ("neg", Op::Neg), ("abs", Op::Abs), ("dist", Op::Dist),
    ("min", Op::Min), ("max", Op::Max), ("if", Op::If), ("in", Op::In), ("notin", Op::NotIn),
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

/// The number of operators and leaves.
pub(super) fn size(expr: &Expr) -> usize {
    if let Expr::Apply(_, operands) = expr { 1 + operands.iter().map(size).sum::<usize>() } else { 1 }
}

impl Budget {
    /// A copy of `expr` in which each variable that has an `argument` is replaced by it.
    pub fn substitute<'a>(
        &self,
        expr: &Expr,
        at: Position,
        argument: &impl Fn(VarId) -> Parsed<Option<&'a Expr>>,
    ) -> Parsed<Expr> {
        if let Expr::Apply(op, operands) = expr {
            self.spend(1, at)?;
            let mut copies = Vec::with_capacity(operands.len());
            for operand in operands {
                copies.push(self.substitute(operand, at, argument)?);
            }
            return Ok(Expr::Apply(*op, copies.into()));
        }
        let leaf = expr.as_var().map_or(Ok(None), argument)?.unwrap_or(expr);
        self.spend(size(leaf), at).map(|()| leaf.clone())
    }
}

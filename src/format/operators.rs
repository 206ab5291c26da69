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

/// A call whose operands are being read.
struct Call<'a> {
    start: Cursor<'a>,
    op: Op,
    operands: Vec<Expr>,
}

impl Call<'_> {
    /// Reads what follows an operand, and tells whether that closes the call.
    fn closes(&self, cursor: &mut Cursor) -> Parsed<bool> {
        let is_membership = matches!(self.op, Op::In | Op::NotIn);
        let opens_set = is_membership && self.operands.len() == 1;
        if opens_set {
            [",", "set", "("].into_iter().try_for_each(|word| cursor.expect(word))?;
        }
        if !cursor.skip_blanks().eat(")") {
            return if opens_set || cursor.eat(",") { Ok(false) } else { Err(cursor.expected("`,` or `)`")) };
        }
        if is_membership {
            cursor.expect(")")?;
        }
        let ((least, most), count) = (self.op.arity(), self.operands.len());
        if !(least..=most).contains(&count) {
            return Err(self
                .start
                .position()
                .fault(format_args!("{} cannot have {count} operands", name(self.op))));
        }
        Ok(true)
    }
}

/// Reads an expression. The open calls are kept in a vector, so depth costs no stack.
pub(super) fn expression(cursor: &mut Cursor, leaf: &Leaf) -> Parsed<Expr> {
    let mut calls = Vec::new();
    loop {
        let start = *cursor.skip_blanks();
        if let Some(word) = cursor.take(identifier).filter(|_| cursor.skip_blanks().eat("(")) {
            calls.push(Call { start, op: operator(word, &start, calls.len())?, operands: Vec::new() });
            continue;
        }
        *cursor = start;
        let mut operand = cursor.try_integer()?.map_or_else(|| leaf(cursor), |value| Ok(value.into()))?;
        loop {
            let Some(mut call) = calls.pop() else { return Ok(operand) };
            call.operands.push(operand);
            if !call.closes(cursor)? {
                calls.push(call);
                break;
            }
            operand = Expr::Apply(call.op, call.operands.into());
        }
    }
}

fn operator(word: &str, start: &Cursor, depth: usize) -> Parsed<Op> {
    if depth >= limits::CALLS.max {
        return Err(start.position().fault(limits::CALLS.message()));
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

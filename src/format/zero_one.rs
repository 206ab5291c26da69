//! What WCNF and OPB have in common: 0/1 variables that are numbered from 1, and their solutions.

use std::io::{self, Write};

use super::cursor::Cursor;
use super::error::{Parsed, Position};
use super::limits;
use crate::model::{Constraint, Expr, Model, Op, Origin, Sense, VarId};

/// Literals on one `v` line.
const LITERALS_PER_LINE: usize = 20;

/// A variable, and whether it stands as it is or negated.
pub(super) type Literal = (VarId, bool);

/// A model in the making. Its variables are declared last, when their number is known.
#[derive(Default)]
pub(super) struct ZeroOne {
    model: Model,
    variables: usize,
}

impl ZeroOne {
    /// The variable with this number, from 1. `place` is where the text names it.
    pub fn variable(&mut self, number: usize, place: &Cursor) -> Parsed<VarId> {
        if number > limits::VARIABLES.max {
            return Err(place.position().fault(limits::VARIABLES.message()));
        }
        self.variables = self.variables.max(number);
        Ok(VarId(number as u32 - 1))
    }

    /// The greatest number of a variable so far.
    pub fn variables(&self) -> usize {
        self.variables
    }

    pub fn post(&mut self, constraint: Constraint, line: u32) {
        self.model.post_from(constraint, Origin { line, ..Origin::default() });
    }

    /// Optimises a sum of weighted products of literals.
    pub fn optimize(&mut self, sense: Sense, terms: impl IntoIterator<Item = (i64, Expr)>) {
        let terms = terms.into_iter().map(|(weight, product)| Expr::binary(Op::Mul, weight, product));
        self.model.optimize(sense, Expr::apply(Op::Add, terms));
    }

    /// The model, in which variable `k` is `x[k - 1]`. It has at least the `declared` variables.
    pub fn finish(mut self, declared: usize) -> Model {
        self.model.counts_unused = true;
        self.model.add_array("x", &[self.variables.max(declared)], 0..=1);
        self.model
    }
}

/// The expression that is 1 if all literals are true, and else 0.
pub(super) fn product(literals: &[Literal]) -> Expr {
    let factor = |&(var, sign): &Literal| if sign { var.into() } else { Expr::apply(Op::Not, [var]) };
    match literals {
        [only] => factor(only),
        _ => Expr::apply(Op::And, literals.iter().map(factor)),
    }
}

/// The `v` line of the MaxSAT Evaluation: a digit for each variable.
pub(super) fn write_digits(out: &mut impl Write, values: &[i64]) -> io::Result<()> {
    writeln!(out, "v {}", values.iter().map(|&value| if value == 0 { '0' } else { '1' }).collect::<String>())
}

/// The `v` lines of the pseudo-Boolean competition, such as `v x1 -x2`.
pub(super) fn write_literals(out: &mut impl Write, values: &[i64]) -> io::Result<()> {
    write!(out, "v")?;
    for (place, &value) in values.iter().enumerate() {
        let line_end = if place > 0 && place % LITERALS_PER_LINE == 0 { "\nv" } else { "" };
        write!(out, "{line_end} {}x{}", if value == 0 { "-" } else { "" }, place + 1)?;
    }
    writeln!(out)
}

/// Reads the last line of digits, or else literals with or without `x`. The last one of a variable counts.
pub(super) fn read_values(text: &str, count: usize) -> Parsed<Vec<i64>> {
    let last = text.trim_end().lines().next_back().unwrap_or_default().trim_start();
    if last.len() == count && last.bytes().all(|digit| matches!(digit, b'0' | b'1')) {
        return Ok(last.bytes().map(|digit| i64::from(digit == b'1')).collect());
    }
    let (mut cursor, mut values) = (Cursor::new(text, Position::START), vec![None; count]);
    while cursor.has_more() {
        let (before, is_negated, _) = (cursor, cursor.eat("-"), cursor.eat("x"));
        match cursor.natural().filter(|&number| number <= count) {
            Some(0) => {}
            Some(number) => values[number - 1] = Some(i64::from(!is_negated)),
            None => return Err(before.expected(&format!("{count} digits, or a literal of the problem"))),
        }
        cursor.expect_gap()?;
    }
    let missing = |place| cursor.position().fault(format_args!("variable {} has no value", place + 1));
    values.iter().enumerate().map(|(place, value): (usize, _)| value.ok_or_else(|| missing(place))).collect()
}

//! OPB, the format of the pseudo-Boolean competition, with products of literals.

use super::cursor::Cursor;
use super::error::{Fault, Parsed, Position};
use super::limits;
use super::source::Source;
use super::zero_one::{ZeroOne, product};
use crate::model::{Condition, Constraint, Domain, Expr, Model, Relation, Sense};

/// No sum of as many such numbers as a list may have passes 128 bits.
const MAX_NUMBER: u128 = 1 << 100;

/// Whether a text with this first line is OPB.
pub(super) fn starts(line: &[u8]) -> bool {
    match line {
        [b'*', ..] => true,
        [b'+' | b'-' | b'0'..=b'9', ..] => {
            line.iter().find(|byte| !b"+-0123456789 \t".contains(byte)).is_some_and(|b| b"x~".contains(b))
        }
        _ => [&b"min:"[..], b"max:", b"soft:"].iter().any(|word| line.starts_with(word)),
    }
}

pub(super) fn read(source: &mut Source, warnings: &mut Vec<Fault>) -> Parsed<Model> {
    let start = source.position();
    let text = String::from_utf8_lossy(source.lookahead(usize::MAX)?);
    let (mut cursor, mut problem, mut count) = (Cursor::new(&text, start), ZeroOne::default(), 0);
    let header = text.lines().next().filter(|line| line.starts_with('*')).unwrap_or_default();
    let declared = |key| Cursor::new(header.split_once(key)?.1, start).count().ok();
    let (variables, constraints) = (declared("#variable="), declared("#constraint="));
    limits::VARIABLES.check(variables.unwrap_or(0), start)?;

    let at = next_statement(&mut cursor);
    if cursor.eat("soft:") {
        return Err(at.unsupported("WBO, the format with soft pseudo-Boolean constraints,"));
    }
    let senses = [("min:", Sense::Minimize), ("max:", Sense::Maximize)];
    if let Some((_, sense)) = senses.into_iter().find(|sense| cursor.eat(sense.0)) {
        let (coeffs, list) = sum(&mut cursor, &mut problem)?;
        cursor.expect(";")?;
        problem.optimize(sense, narrowed(&coeffs, at)?.into_iter().zip(list));
    }
    loop {
        let at = next_statement(&mut cursor);
        if cursor.rest.is_empty() {
            break;
        }
        let constraint = constraint(&mut cursor, &mut problem, at)?;
        problem.post(constraint, at.line);
        count += 1;
    }
    let used = problem.variables();
    warnings.extend(variables.filter(|&variables| used > variables).map(|variables| {
        start.fault(format_args!("the header declares {variables} variables, but the text uses {used}"))
    }));
    warnings.extend(constraints.filter(|&constraints| count != constraints).map(|constraints| {
        start.fault(format_args!("the header declares {constraints} constraints, but there are {count}"))
    }));
    Ok(problem.finish(variables.unwrap_or(0)))
}

/// Skips blanks and comments, and counts positions from there on.
fn next_statement(cursor: &mut Cursor) -> Position {
    while cursor.skip_blanks().eat("*") {
        cursor.rest = cursor.rest.trim_start_matches(|letter| letter != '\n');
    }
    let at = cursor.position();
    *cursor = Cursor::new(cursor.rest, at);
    at
}

fn constraint(cursor: &mut Cursor, problem: &mut ZeroOne, at: Position) -> Parsed<Constraint> {
    let (mut coeffs, list) = sum(cursor, problem)?;
    let relations = [(">=", Relation::Ge), ("<=", Relation::Le), ("=", Relation::Eq)];
    let relation = relations.into_iter().find(|relation| cursor.eat(relation.0));
    let (_, relation) = relation.ok_or_else(|| cursor.expected("a term, `>=`, `<=` or `=`"))?;
    let mut rhs = integer(cursor)?.ok_or_else(|| cursor.expected("an integer"))?;
    cursor.expect(";")?;
    let is_large = |number: &i128| number.unsigned_abs() > u32::MAX.into();
    if relation != Relation::Eq && coeffs.iter().chain([&rhs]).any(is_large) {
        saturate(&mut coeffs, &mut rhs, if relation == Relation::Ge { 1 } else { -1 });
    }
    let condition = Condition::Compare(relation, narrowed(&[rhs], at)?[0].into());
    Ok(Constraint::Sum { list, coeffs: narrowed(&coeffs, at)?, condition })
}

/// The coefficients and the products of the terms that come next.
fn sum(cursor: &mut Cursor, problem: &mut ZeroOne) -> Parsed<(Vec<i128>, Vec<Expr>)> {
    let (mut coeffs, mut list, mut literals) = (Vec::new(), Vec::new(), Vec::new());
    while let Some(coeff) = integer(cursor)? {
        literals.clear();
        while literals.is_empty() || cursor.skip_blanks().rest.starts_with(['x', '~']) {
            let (before, is_negated) = (*cursor.skip_blanks(), cursor.eat("~"));
            let number = cursor.eat("x").then(|| cursor.natural()).flatten().filter(|&number| number > 0);
            let number = number.ok_or_else(|| before.expected("a literal, such as `x1` or `~x1`"))?;
            literals.push((problem.variable(number, &before)?, !is_negated));
        }
        if list.len() == limits::LIST.max {
            return Err(cursor.position().fault(limits::LIST.message()));
        }
        coeffs.push(coeff);
        list.push(product(&literals));
    }
    Ok((coeffs, list))
}

/// An integer, if one comes next.
fn integer(cursor: &mut Cursor) -> Parsed<Option<i128>> {
    let before = *cursor.skip_blanks();
    let has_digit = before
        .rest
        .strip_prefix(['+', '-'])
        .unwrap_or(before.rest)
        .starts_with(|letter: char| letter.is_ascii_digit());
    match cursor.take(nom::character::complete::i128).filter(|number| number.unsigned_abs() < MAX_NUMBER) {
        None if has_digit => Err(before.position().unsupported("an integer beyond 2^100")),
        number => Ok(number),
    }
}

fn narrowed(numbers: &[i128], at: Position) -> Parsed<Vec<i64>> {
    let fits = |number: &i128| number.unsigned_abs() < Domain::INFINITY as u128;
    let narrow = |number: &i128| fits(number).then_some(*number as i64);
    numbers
        .iter()
        .map(narrow)
        .collect::<Option<_>>()
        .ok_or_else(|| at.unsupported("a coefficient beyond 2^61"))
}

/// Shrinks the numbers of `sign * sum >= sign * rhs`, and keeps its solutions. The *degree* is what the
/// terms must add to their least total, and no term needs to add more than that.
fn saturate(coeffs: &mut [i128], rhs: &mut i128, sign: i128) {
    let least = |coeffs: &[i128]| coeffs.iter().map(|coeff| (sign * coeff).min(0)).sum::<i128>();
    let degree = (sign * *rhs - least(coeffs)).max(0);
    coeffs.iter_mut().for_each(|coeff| *coeff = (*coeff).clamp(-degree, degree));
    *rhs = sign * (degree + least(coeffs));
}

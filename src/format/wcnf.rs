//! WCNF, the format of weighted MaxSAT: with a header as before 2022, or with `h` before each hard clause.

use super::Format;
use super::cursor::Cursor;
use super::error::{Fault, Parsed, Position};
use super::limits;
use super::source::Source;
use super::zero_one::{Literal, ZeroOne, product};
use crate::model::{Constraint, Domain, Problem, Sense};

/// The numbers of a `p` line.
pub(super) struct Header {
    at: Position,
    variables: usize,
    clauses: usize,
    /// The least weight of a hard clause.
    top: Option<u128>,
    /// Whether the clauses start with a weight. If not, each has the weight 1.
    is_weighted: bool,
}

impl Header {
    /// `cursor` is past `p wcnf`, or else past `p cnf`.
    pub fn parse(mut cursor: Cursor, at: Position, is_weighted: bool) -> Parsed<Self> {
        let (variables, clauses) = (cursor.whole_count()?, cursor.whole_count()?);
        let top = if is_weighted && cursor.has_more() { Some(weight(&mut cursor)?) } else { None };
        cursor.expect_end()?;
        limits::VARIABLES.check(variables, at).and(Ok(Self { at, variables, clauses, top, is_weighted }))
    }
}

fn weight(cursor: &mut Cursor) -> Parsed<u128> {
    cursor.take(nom::character::complete::u128).ok_or_else(|| cursor.expected("a weight"))
}

/// Whether a line starts a hard clause.
pub(super) fn is_hard(line: &[u8]) -> bool {
    matches!(line, [b'h', gap, ..] if gap.is_ascii_whitespace())
}

/// Whether the name of a file says that it is WCNF, as `a.wcnf.xz` does.
pub(super) fn is_named(name: &str) -> bool {
    let file = name.rsplit('/').next().unwrap_or(name);
    file.split('.').skip(1).any(|extension| extension.eq_ignore_ascii_case("wcnf"))
}

/// Whether the clauses that come next, without a header, are weighted. If the text does not tell,
/// its `name` decides, with a warning.
pub(super) fn is_next(source: &mut Source, name: &str, warnings: &mut Vec<Fault>) -> Parsed<bool> {
    let (at, is_named) = (source.position(), is_named(name));
    let cause = match evident_format(source)? {
        Some(Format::Wcnf) => return Ok(true),
        _ if is_named => "they are read as WCNF, by the file's name",
        Some(_) => return Ok(false),
        None => "they are read as CNF",
    };
    warnings.push(at.fault(format_args!(
        "clauses without a header could be CNF or WCNF; {cause}. `--format` says which they are"
    )));
    Ok(is_named)
}

/// Looks ahead for a hard clause, or for a line that is no soft clause.
fn evident_format(source: &mut Source) -> Parsed<Option<Format>> {
    let (mut seen, mut wanted) = (0, 1 << 16);
    loop {
        let text = source.lookahead(wanted)?;
        let is_all = text.len() < wanted;
        let end = if is_all { text.len() } else { memchr::memrchr(b'\n', text).unwrap_or(0) };
        for line in text[seen..end].split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii) {
            let mut words = line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
            match (words.next(), words.next_back()) {
                _ if is_hard(line) => return Ok(Some(Format::Wcnf)),
                (None | Some([b'c' | b'C', ..]), _) => {}
                (Some([b'0'..=b'9', ..]), Some(b"0")) if words.all(|word| word != b"0") => {}
                _ => return Ok(Some(Format::Cnf)),
            }
        }
        if is_all {
            return Ok(None);
        }
        (seen, wanted) = (end, text.len().saturating_mul(2));
    }
}

/// A clause that is being read.
struct Open {
    at: Position,
    /// `None` if it is hard.
    weight: Option<i64>,
    is_above_top: bool,
    literals: Vec<Literal>,
}

impl Open {
    /// Takes what stands before the literals.
    fn begin(cursor: &mut Cursor, header: Option<&Header>) -> Parsed<Self> {
        let (at, literals) = (cursor.position(), Vec::new());
        // The rest of a long line is counted from here.
        *cursor = Cursor::new(cursor.rest, at);
        let weight = match header {
            Some(Header { is_weighted: false, .. }) => {
                return Ok(Self { at, weight: Some(1), is_above_top: false, literals });
            }
            None if cursor.eat("h") => None,
            _ => Some(weight(cursor)?),
        };
        cursor.expect_gap()?;
        let top = header.and_then(|header| header.top).unwrap_or(u128::MAX);
        let is_above_top = weight > Some(top);
        match weight.filter(|&weight| weight < top) {
            Some(weight) if weight >= Domain::INFINITY as u128 => {
                Err(at.unsupported("a soft clause whose weight is beyond 2^61"))
            }
            weight => Ok(Self { at, weight: weight.map(|weight| weight as i64), is_above_top, literals }),
        }
    }
}

/// The cost is the total weight of the soft clauses that are false.
pub(super) fn read(
    source: &mut Source,
    header: Option<Header>,
    warnings: &mut Vec<Fault>,
) -> Parsed<(Problem, Format)> {
    let (mut problem, mut costs, mut count) = (ZeroOne::default(), Vec::new(), 0);
    let (mut line, mut open, mut above_top) = (String::new(), None, None);
    while let Some(at) = source.next_line(&mut line)? {
        let mut cursor = Cursor::new(&line, at);
        while cursor.has_more() && !cursor.rest.starts_with(['c', 'C']) {
            let Some(clause) = &mut open else {
                open = Some(Open::begin(&mut cursor, header.as_ref())?);
                continue;
            };
            let (before, is_negated) = (cursor, cursor.eat("-"));
            let number = cursor.natural().filter(|&number| number > 0 || !is_negated);
            let number = number.ok_or_else(|| before.expected("a literal"))?;
            cursor.expect_gap()?;
            if number > 0 {
                clause.literals.push((problem.variable(number, &before)?, !is_negated));
            } else if let Some(Open { at, weight, is_above_top, mut literals }) = open.take() {
                above_top = above_top.or(is_above_top.then_some(at));
                count += 1;
                if let Some(weight) = weight {
                    literals.iter_mut().for_each(|literal| literal.1 = !literal.1);
                    costs.push((weight, product(&literals)));
                } else {
                    problem.post(Constraint::Clause(literals), at.line);
                }
            }
        }
    }
    if let Some(clause) = open {
        return Err(clause.at.fault("the text ends before the 0 that closes this clause"));
    }
    warnings.extend(
        above_top.map(|at| at.fault("a weight above the header's top; all such clauses are read as hard")),
    );
    problem.optimize(Sense::Minimize, costs);
    if let Some(Header { at, variables, clauses, .. }) = header {
        let used = problem.variables();
        warnings.extend((used > variables).then(|| {
            at.fault(format_args!("the header declares {variables} variables, but the clauses use {used}"))
        }));
        warnings.extend(
            (count != clauses).then(|| {
                at.fault(format_args!("the header declares {clauses} clauses, but there are {count}"))
            }),
        );
    }
    Ok((problem.finish(header.map_or(0, |header| header.variables)).into(), Format::Wcnf))
}

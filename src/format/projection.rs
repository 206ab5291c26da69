//! The comments by which a DIMACS file says how its models are to be counted.

use super::cursor::Cursor;
use super::error::{Fault, Parsed, Position};
use super::limits::CNF_VARIABLES;

#[derive(Default)]
pub(super) struct Projection {
    shown: Option<Vec<u32>>,
    /// Where the file says that it has a projection.
    announced: Option<Position>,
    /// Where it first speaks of weights.
    weighted: Option<Position>,
    /// The first `c ind` line that is neither a list nor plain words.
    unclear: Option<Position>,
}

impl Projection {
    /// Whether the comment at the front of `text` is worth reading as a whole.
    pub fn may_concern(text: &[u8]) -> bool {
        let mut words = text.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
        matches!(words.nth(1), Some(b"p" | b"t" | b"ind"))
    }

    /// Takes note of a comment line.
    pub fn read_comment(&mut self, line: &str, at: Position) -> Parsed<()> {
        let mut words = line.split_ascii_whitespace();
        let list_after = |keyword: &str| {
            let start = line.find(keyword).map_or(line.len(), |start| start + keyword.len());
            variables(Cursor::new(line, at).part(start..line.len()), at)
        };
        match [(); 3].map(|()| words.next().unwrap_or_default()) {
            ["c", "p", "show"] => self.shown.get_or_insert_default().extend(list_after("show")?),
            ["c", "ind", first] if first.starts_with(|letter: char| letter.is_ascii_digit()) => {
                match list_after("ind") {
                    Ok(list) => self.shown.get_or_insert_default().extend(list),
                    Err(_) => _ = self.unclear.get_or_insert(at),
                }
            }
            ["c", "t", "pmc" | "pwmc"] => self.announced = Some(at),
            ["c", "p", "weight"] => _ = self.weighted.get_or_insert(at),
            _ => {}
        }
        Ok(())
    }

    /// The variables to count on, in order, if the file names any such set.
    pub fn finish(mut self, warnings: &mut Vec<Fault>) -> Option<Vec<u32>> {
        let mut warn = |at: Option<Position>, cause: &str| warnings.extend(at.map(|at| at.fault(cause)));
        warn(self.weighted, "weights are ignored: each model counts as 1");
        warn(self.unclear, "this `c ind` line is no list of variables, and is ignored");
        if self.announced.is_some() && self.shown.is_none() {
            warn(self.announced, "no `c p show` line follows, so the projected count is 0 or 1");
            return Some(Vec::new());
        }
        if let Some(shown) = &mut self.shown {
            shown.sort_unstable();
            shown.dedup();
        }
        self.shown
    }
}

/// Variables, up to a 0 or the end.
fn variables(mut cursor: Cursor, at: Position) -> Parsed<Vec<u32>> {
    let mut list = Vec::new();
    while cursor.has_more() {
        match cursor.whole_count()? {
            0 => cursor.expect_end()?,
            variable => {
                CNF_VARIABLES.check(variable, at)?;
                list.push(variable as u32);
            }
        }
    }
    Ok(list)
}

//! A plain forward DRAT checker that shares nothing with the solver.

use std::io::{self, Write};
use std::sync::Arc;

use parking_lot::Mutex;

use super::formulas::Clause;
use crate::sat::ProofFormat;

/// A writer whose bytes can be read while the solver holds a copy.
#[derive(Clone, Default)]
pub struct SharedBytes(pub Arc<Mutex<Vec<u8>>>);

impl Write for SharedBytes {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[derive(Debug, PartialEq)]
pub enum Step {
    Add(Clause),
    Delete(Clause),
}

pub fn parse(bytes: &[u8], format: ProofFormat) -> Vec<Step> {
    let text_step = |line: &str| {
        let numbers = line.trim_start_matches("d ").split(' ').map(|word| word.parse().unwrap());
        let mut clause: Clause = numbers.collect();
        assert_eq!(clause.pop(), Some(0));
        if line.starts_with('d') { Step::Delete(clause) } else { Step::Add(clause) }
    };
    let binary_step = |step: &[u8]| {
        let groups = step[1..step.len() - 1].split_inclusive(|byte| byte & 0x80 == 0);
        let codes =
            groups.map(|group| group.iter().rev().fold(0, |code, byte| code << 7 | i32::from(byte & 0x7f)));
        let clause = codes.map(|code| if code % 2 == 0 { code / 2 } else { -(code / 2) }).collect();
        match step[0] {
            b'a' => Step::Add(clause),
            b'd' => Step::Delete(clause),
            other => panic!("a step begins with byte {other}"),
        }
    };
    match format {
        ProofFormat::Text => std::str::from_utf8(bytes).unwrap().lines().map(text_step).collect(),
        ProofFormat::Binary => bytes.split_inclusive(|&byte| byte == 0).map(binary_step).collect(),
        ProofFormat::Lrat => panic!("LRAT has a checker of its own"),
    }
}

#[derive(Default)]
struct Checker {
    /// Sorted clauses; `None` once deleted.
    clauses: Vec<Option<Clause>>,
    /// The clauses of each literal, by `slot`.
    occurrences: Vec<Vec<usize>>,
    /// The clauses of at most one literal.
    short: Vec<usize>,
}

fn slot(literal: i32) -> usize {
    2 * literal.unsigned_abs() as usize + usize::from(literal < 0)
}

fn sorted(clause: &[i32]) -> Clause {
    let mut clause = clause.to_vec();
    clause.sort_unstable();
    clause
}

impl Checker {
    fn make_room(&mut self, clause: &[i32]) {
        let needed = clause.iter().map(|&literal| slot(literal.abs()) + 2).max().unwrap_or(0);
        self.occurrences.resize(needed.max(self.occurrences.len()), Vec::new());
    }

    fn add(&mut self, clause: &[i32]) {
        let mut clause = sorted(clause);
        clause.dedup();
        self.make_room(&clause);
        clause.iter().for_each(|&literal| self.occurrences[slot(literal)].push(self.clauses.len()));
        if clause.len() < 2 {
            self.short.push(self.clauses.len());
        }
        self.clauses.push(Some(clause));
    }

    fn delete(&mut self, clause: &[i32]) -> bool {
        let wanted = Some(sorted(clause));
        let found = self.occurrences[slot(clause[0])].iter().copied().find(|&at| self.clauses[at] == wanted);
        let Some(at) = found else { return false };
        clause.iter().for_each(|&literal| self.occurrences[slot(literal)].retain(|&other| other != at));
        self.clauses[at].take().is_some()
    }

    fn is_rup(&self, clause: &[i32]) -> bool {
        let mut is_false = vec![false; self.occurrences.len()];
        clause.iter().for_each(|&literal| is_false[slot(literal)] = true);
        if clause.iter().any(|&literal| is_false[slot(-literal)]) {
            return true;
        }
        let mut lists: Vec<_> = clause.iter().map(|&literal| &self.occurrences[slot(literal)]).collect();
        lists.push(&self.short);
        while let Some(list) = lists.pop() {
            for other in list.iter().filter_map(|&at| self.clauses[at].as_ref()) {
                let mut open = other.iter().filter(|&&literal| !is_false[slot(literal)]);
                match (open.next(), open.next()) {
                    (None, _) => return true,
                    (Some(&unit), None) if !is_false[slot(-unit)] => {
                        is_false[slot(-unit)] = true;
                        lists.push(&self.occurrences[slot(-unit)]);
                    }
                    _ => {}
                }
            }
        }
        false
    }

    fn is_rat(&self, clause: &[i32]) -> bool {
        let Some(&pivot) = clause.first() else { return false };
        self.occurrences[slot(-pivot)].iter().filter_map(|&at| self.clauses[at].as_ref()).all(|other| {
            let rest = other.iter().filter(|&&literal| literal != -pivot);
            self.is_rup(&clause.iter().chain(rest).copied().collect::<Clause>())
        })
    }
}

/// Checks each step, and tells whether the empty clause is reached. RAT steps are accepted only on
/// variables that are not in the formula, so that the steps are sound for satisfiable formulas too.
pub fn check(formula: &[Clause], proof: &[Step]) -> Result<bool, String> {
    let mut checker = Checker::default();
    formula.iter().for_each(|clause| checker.add(clause));
    let given = checker.occurrences.len();
    for (number, step) in proof.iter().enumerate() {
        let is_valid = match step {
            Step::Delete(clause) => clause.len() > 1 && checker.delete(clause),
            Step::Add(clause) => {
                checker.make_room(clause);
                let is_on_new = clause.first().is_some_and(|&pivot| slot(pivot) >= given);
                let is_valid = checker.is_rup(clause) || is_on_new && checker.is_rat(clause);
                if is_valid && clause.is_empty() {
                    return Ok(true);
                }
                checker.add(clause);
                is_valid
            }
        };
        if !is_valid {
            return Err(format!("step {number} is wrong: {step:?}"));
        }
    }
    Ok(false)
}

#[test]
fn the_checker_rejects_wrong_steps() {
    let formula = [vec![1, 2], vec![-1, 2], vec![1, -2], vec![-1, -2]];
    let verdict = |text: &str| check(&formula, &parse(text.as_bytes(), ProofFormat::Text));
    assert_eq!(verdict("2 0\n0\n"), Ok(true));
    assert_eq!(verdict("2 0\n"), Ok(false));
    assert!(verdict("0\n").is_err());
    assert!(verdict("d 1 2 0\n2 0\n").is_err());
    assert!(verdict("d 1 2 0\nd 2 1 0\n").is_err());
    assert_eq!(
        parse(&[0x61, 0x56, 0x27, 0x80, 0x01, 0], ProofFormat::Binary),
        [Step::Add(vec![43, -19, 64])]
    );
}

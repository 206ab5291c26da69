//! Proof output, in DRAT (Wetzler, Heule and Hunt, 2014) or LRAT.

use std::io::{self, Write};

use super::Solver;
use super::lit::Lit;
use super::lrat::Elaborator;
use super::names::Names;
use super::store::ClauseSet;

/// How a proof is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ProofFormat {
    /// DRAT, in the compact encoding that checkers tell apart by themselves.
    #[default]
    Binary,
    /// DRAT with one clause a line, as in DIMACS.
    Text,
    /// LRAT as text, which names the clauses that each step follows from. All clauses must be added
    /// before the first search.
    Lrat,
}

const BUFFER_SIZE: usize = 1 << 16;

#[derive(Default)]
pub(super) struct Proof {
    /// Absent if no proof is wanted, or after a failed write.
    writer: Option<Box<dyn Write + Send>>,
    format: ProofFormat,
    buffer: Vec<u8>,
    error: Option<io::Error>,
    elaborator: Option<Box<Elaborator>>,
    /// The clauses added, if the proof is kept in memory for another solver's proof.
    lemmas: Option<ClauseSet>,
}

impl Proof {
    pub fn new(writer: Box<dyn Write + Send>, format: ProofFormat) -> Self {
        let elaborator = (format == ProofFormat::Lrat).then(Box::default);
        Self { writer: Some(writer), format, buffer: Vec::new(), error: None, elaborator, lemmas: None }
    }

    pub fn in_memory() -> Self {
        let mut proof = Self::default();
        proof.lemmas = Some(ClauseSet::default());
        proof
    }

    pub fn lemmas(&self) -> impl Iterator<Item = &[Lit]> {
        self.lemmas.iter().flat_map(ClauseSet::iter)
    }

    /// Takes note of a clause of the formula.
    pub fn give(&mut self, clause: &[Lit]) {
        self.elaborate(|elaborator, _| elaborator.give(clause));
    }

    /// Takes note that the clauses of the formula have all been given.
    pub fn end_formula(&mut self) {
        self.elaborate(Elaborator::end_formula);
    }

    fn elaborate(&mut self, step: impl FnOnce(&mut Elaborator, &mut Vec<u8>) -> io::Result<()>) {
        let Some(elaborator) = self.elaborator.as_mut().filter(|_| self.writer.is_some()) else { return };
        if let Err(error) = step(elaborator, &mut self.buffer) {
            (self.writer, self.error) = (None, Some(error));
        }
    }

    pub fn is_on(&self) -> bool {
        self.writer.is_some() || self.lemmas.is_some()
    }

    pub fn has_failed(&self) -> bool {
        self.error.is_some()
    }

    /// Writes the addition or the deletion of a clause of outer literals.
    fn step(&mut self, deletes: bool, lits: impl Iterator<Item = Lit>) {
        if let Some(lemmas) = &mut self.lemmas {
            if !deletes {
                lemmas.push(lits);
            }
            return;
        }
        match self.format {
            ProofFormat::Lrat => {
                self.elaborate(|elaborator, out| elaborator.step(deletes, lits.collect(), out))
            }
            ProofFormat::Binary => {
                self.buffer.push(if deletes { b'd' } else { b'a' });
                for lit in lits {
                    let mut code = lit.index() + 2;
                    while code >= 0x80 {
                        self.buffer.push(code as u8 | 0x80);
                        code >>= 7;
                    }
                    self.buffer.push(code as u8);
                }
                self.buffer.push(0);
            }
            ProofFormat::Text => {
                self.buffer.extend_from_slice(if deletes { b"d " } else { b"" });
                for lit in lits {
                    write!(self.buffer, "{} ", lit.to_dimacs()).expect("a vector takes all bytes");
                }
                self.buffer.extend_from_slice(b"0\n");
            }
        }
        if self.buffer.len() >= BUFFER_SIZE {
            self.drain(|_| Ok(()));
        }
    }

    fn drain(&mut self, then: impl FnOnce(&mut dyn Write) -> io::Result<()>) {
        let Some(writer) = &mut self.writer else { return };
        if let Err(error) = writer.write_all(&self.buffer).and_then(|()| then(writer)) {
            (self.writer, self.error) = (None, Some(error));
        }
        self.buffer.clear();
    }

    /// Writes all that is pending. Once a write has failed, this fails every time.
    pub fn flush(&mut self) -> io::Result<()> {
        self.end_formula();
        self.drain(|writer| writer.flush());
        let Some(error) = &mut self.error else { return Ok(()) };
        let copy = io::Error::new(error.kind(), error.to_string());
        Err(std::mem::replace(error, copy))
    }

    #[inline]
    pub fn add(&mut self, names: &Names, lits: &[Lit]) {
        if self.is_on() {
            self.step(false, lits.iter().map(|&lit| names.outer(lit)));
        }
    }

    #[inline]
    pub fn delete(&mut self, names: &Names, lits: &[Lit]) {
        if self.is_on() {
            self.step(true, lits.iter().map(|&lit| names.outer(lit)));
        }
    }
}

impl Drop for Proof {
    fn drop(&mut self) {
        _ = self.flush();
    }
}

impl Solver {
    /// Writes the root assignments from position `start` on as unit clauses, so that their reasons
    /// may be deleted.
    pub(super) fn prove_units(&mut self, start: usize) {
        for unit in self.trail.lits()[start..].chunks(1) {
            self.proof.add(&self.names, unit);
        }
    }
}

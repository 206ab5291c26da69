//! Translates the lemmas that a SAT search trades with other workers.

use crate::encode::encoder::Encoder;
use crate::encode::formula::Bit;
use crate::flat::Flat;
use crate::flat::term::Lit;
use crate::sat::{self, Solver};
use crate::workers::exchange::{Exchange, Lemma};

pub struct LemmaTranslator {
    /// What each propositional literal says about the flat problem, if anything.
    meanings: Vec<Option<Lit>>,
    /// The solver's lemmas that go out with the next trade.
    own: Vec<Lemma>,
    seen: usize,
}

impl LemmaTranslator {
    pub fn new(flat: &Flat, encoder: &Encoder) -> Self {
        let mut meanings = vec![None; 2 * encoder.formula.variables()];
        for var in flat.vars() {
            for (bit, lit) in encoder.statements(var) {
                meanings[bit.literal().index()].get_or_insert(lit);
                meanings[(!bit).literal().index()].get_or_insert(!lit);
            }
        }
        Self { meanings, own: Vec::new(), seen: 0 }
    }

    /// Passes on, both ways, the lemmas whose literals all have a counterpart.
    pub fn trade(&mut self, solver: &mut Solver, encoder: &Encoder, exchange: &Exchange) {
        let foreign = exchange.trade_lemmas(std::mem::take(&mut self.own), &mut self.seen);
        let own = solver.trade_clauses(foreign.iter().filter_map(|lemma| clause(lemma, encoder)));
        let meaning = |lit: &sat::Lit| *self.meanings.get(lit.index())?;
        self.own = own.iter().filter_map(|clause| clause.iter().map(meaning).collect()).collect();
    }
}

/// The clause of a lemma. `None` if a literal has no counterpart, or the encoded domains make it true.
fn clause(lemma: &Lemma, encoder: &Encoder) -> Option<Vec<sat::Lit>> {
    let bit = |lit: &Lit| encoder.integer(lit.var).existing(lit.test, lit.value);
    let bits = lemma.iter().map(|lit| Some(lit).filter(|lit| encoder.flat.has_var_of(lit)).and_then(bit));
    bits.filter(|&bit| bit != Some(Bit::FALSE))
        .map(|bit| bit.filter(|bit| !bit.is_constant()).map(Bit::literal))
        .collect()
}

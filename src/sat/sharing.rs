//! Clauses that go to other solvers of the same problem, and come from them.
//!
//! They are on the caller's variables. Simplification keeps the models of the formula on the
//! variables that it leaves, so a clause on those means the same to every solver.

use super::store::Header;
use super::{Lit, Solver};

/// In either direction. Any more are dropped.
const MAX_WAITING: usize = 10_000;

#[derive(Default)]
pub(super) struct Sharing {
    /// Present once the caller has begun to trade.
    outgoing: Option<Vec<Vec<Lit>>>,
    incoming: Vec<Vec<Lit>>,
}

impl Solver {
    /// Takes clauses that hold in every model that the caller still wants, to be added at the next
    /// restart. Returns the good clauses learnt since the last call. No proof may be in progress.
    pub(crate) fn trade_clauses(&mut self, foreign: impl IntoIterator<Item = Vec<Lit>>) -> Vec<Vec<Lit>> {
        let room = MAX_WAITING - self.sharing.incoming.len();
        self.sharing.incoming.extend(foreign.into_iter().take(room));
        self.sharing.outgoing.replace(Vec::new()).unwrap_or_default()
    }

    /// Offers a derived clause to the others, if it is good and has no added variable.
    #[inline]
    pub(super) fn export_clause(&mut self, lits: &[Lit], header: Header) {
        let Some(outgoing) = &mut self.sharing.outgoing else { return };
        let is_good = lits.len() <= 2
            || header.is_redundant()
                && header.glue() <= self.config.params.share_max_glue
                && lits.len() <= self.config.params.share_max_length;
        if is_good && outgoing.len() < MAX_WAITING {
            outgoing.extend(lits.iter().map(|&lit| self.names.caller(lit)).collect::<Option<Vec<_>>>());
        }
    }

    /// Adds the clauses that have come, except those on a variable that has left the search.
    pub(super) fn import_clauses(&mut self) {
        for clause in std::mem::take(&mut self.sharing.incoming) {
            self.backtrack(0);
            self.stats.ticks += 2 + clause.len() as u64;
            let inner = clause.iter().map(|&lit| self.names.inner(self.names.of_caller(lit)?));
            if let Some(mut lits) = inner.collect::<Option<Vec<_>>>()
                && !self.inconsistent
                && self.normalize(&mut lits)
            {
                self.stats.imported += 1;
                self.insert(&lits, Header::learnt(self.config.params.import_glue));
            }
        }
    }
}

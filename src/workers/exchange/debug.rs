//! Checks what passes through the exchange against a known solution, if one is given.

use super::{Exchange, Lemma};
use crate::cp::debug_solution::DebugSolution;
use crate::flat::term::Lit;

impl Exchange<'_> {
    /// From now on, the search is aborted once an inference excludes `solution`.
    pub fn check_against(&self, solution: DebugSolution) {
        let incumbent = self.shared.incumbent.lock();
        incumbent.iter().for_each(|incumbent| solution.compare(incumbent.cost));
        self.shared.debug_solution.get_or_init(|| solution);
    }

    pub fn debug_solution(&self) -> Option<&DebugSolution> {
        self.shared.debug_solution.get()
    }

    /// The inference that has excluded the known solution, if any has.
    pub fn fault(&self) -> Option<&str> {
        self.debug_solution()?.fault()
    }

    /// Lets `check` look at an inference of the handle's owner. Tells whether all so far have been sound.
    pub(super) fn is_sound(&self, check: &dyn Fn(&DebugSolution, &str)) -> bool {
        let Some(solution) = self.debug_solution() else { return true };
        check(solution, self.meter.as_ref().map_or("another process", |meter| &meter.name));
        solution.fault().inspect(|_| self.abort()).is_none()
    }

    pub(super) fn is_sound_bound(&self, cost: i64) -> bool {
        self.is_sound(&|solution, maker| {
            if solution.cost.is_some_and(|own| own < cost) {
                solution.blame(maker, &format!("the bound {cost} on the cost"));
            }
        })
    }

    pub(super) fn is_sound_fact(&self, fact: Lit) -> bool {
        self.is_sound(&|solution, maker| solution.check_clause(&[fact], maker, "shared fact"))
    }

    pub(super) fn is_sound_lemma(&self, lemma: &Lemma) -> bool {
        self.is_sound(&|solution, maker| solution.check_clause(lemma, maker, "shared clause"))
    }
}

//! Why a literal is true, and why the network failed.

use super::atoms::Code;
use super::event::{Event, Reason, ReasonKind};
use super::history::Snapshot;
use super::network::Network;
use super::propagator::{Cost, Inference};
use crate::flat::term::{Lit, Test, Var};

impl Network {
    /// Lists literals, true before `time`, that imply `lit`, which the event at `time` made true.
    /// Behind a decision there is nothing: it is taken for granted.
    pub fn explain(&self, lit: Lit, time: usize, premises: &mut Vec<Lit>) {
        let (event, past) = (&self.events()[time], self.before(time));
        let needed = if self.is_boolean(lit.var) { event.lit } else { weaken(event, lit, past, premises) };
        let start = premises.len();
        self.justify(event.lit, needed, event.reason, past, premises);
        debug_assert!(
            premises[start..].iter().all(|&premise| past.is_true(premise)),
            "a premise of {lit:?} came after it"
        );
    }

    /// After a conflict above the root, lists true literals that cannot hold together.
    pub fn explain_conflict(&self, nogood: &mut Vec<Lit>) {
        let (posted, reason) = self.store.conflict;
        let needed = match posted.test {
            Test::Ge => posted.var.at_least(self.max(posted.var) + 1),
            Test::Le => posted.var.at_most(self.min(posted.var) - 1),
            Test::Eq | Test::Ne => posted,
        };
        // Only a lazy reason can profit from the weaker bound.
        let is_lazy = matches!(reason.kind(), ReasonKind::Lazy(_));
        nogood.push(if is_lazy { !needed } else { !posted });
        self.justify(posted, needed, reason, self.now(), nogood);
    }

    /// The reason behind the latest conflict.
    pub fn conflict_reason(&self) -> Reason {
        self.store.conflict.1
    }

    /// Calls `visit` on the variables of the clause or propagator that failed last.
    pub fn for_each_conflict_var(&self, mut visit: impl FnMut(Var)) {
        let (posted, reason) = self.store.conflict;
        match (reason.propagator(), reason.kind()) {
            (Some(id), _) => {
                match self.propagators[id.index()].propagator.culprits(reason.payload as usize) {
                    Some(culprits) => culprits.into_iter().for_each(visit),
                    None => self.scope(id).iter().copied().for_each(visit),
                }
            }
            (_, ReasonKind::Clause) => {
                self.clauses.codes(reason.payload).for_each(|code| visit(self.atoms.lit(code).var))
            }
            (_, ReasonKind::Binary) => {
                [posted.var, self.atoms.lit(Code(reason.payload)).var].into_iter().for_each(visit)
            }
            _ => visit(posted.var),
        }
    }

    /// Whether a reason has premises, and they take little work to list.
    #[inline]
    pub fn is_cheap(&self, reason: Reason) -> bool {
        match reason.kind() {
            ReasonKind::Decision => false,
            ReasonKind::Binary | ReasonKind::Clause | ReasonKind::Stored => true,
            ReasonKind::Lazy(id) => self.propagators[id.index()].propagator.cost() == Cost::Constant,
        }
    }

    /// Notes that a reason was of use, with premises on `glue` levels: a learnt clause lives longer.
    pub fn bump_reason(&mut self, reason: Reason, glue: u32) {
        if reason.kind() == ReasonKind::Clause {
            self.clauses.bump(reason.payload, glue);
        }
    }

    fn justify(&self, posted: Lit, needed: Lit, reason: Reason, past: Snapshot, premises: &mut Vec<Lit>) {
        premises.extend(
            reason.propagator().and_then(|id| self.propagators[id.index()].propagator.precondition()),
        );
        match reason.kind() {
            ReasonKind::Decision => {}
            ReasonKind::Binary => premises.push(self.atoms.lit(!Code(reason.payload))),
            ReasonKind::Clause => {
                premises.extend(self.clauses.codes(reason.payload).skip(1).map(|code| self.atoms.lit(!code)));
            }
            ReasonKind::Stored => premises.extend_from_slice(self.stored_premises(reason.payload)),
            ReasonKind::Lazy(id) => {
                let inference = Inference { posted, needed, payload: reason.payload as usize };
                self.propagators[id.index()].propagator.explain(inference, past, premises);
            }
        }
    }
}

/// The weakest form of the event's literal that still gives `lit`. An event can do more than its
/// literal says, by skipping holes or meeting the other bound. Those holes and that bound are added
/// to `premises`.
fn weaken(event: &Event, lit: Lit, past: Snapshot, premises: &mut Vec<Lit>) -> Lit {
    let (posted, var) = (event.lit, lit.var);
    if posted == lit || posted.test == Test::Eq {
        return posted;
    }
    if event.new.0 > event.old.0 {
        let bound = lit.value + i64::from(lit.test == Test::Ne);
        premises.extend((lit.test == Test::Eq).then(|| var.at_most(lit.value)));
        if posted.test == Test::Ne {
            premises.push(var.at_least(posted.value));
        } else if bound <= posted.value {
            return var.at_least(bound);
        }
        past.state_holes(var, posted.value, bound - 1, premises);
    } else {
        let bound = lit.value - i64::from(lit.test == Test::Ne);
        premises.extend((lit.test == Test::Eq).then(|| var.at_least(lit.value)));
        if posted.test == Test::Ne {
            premises.push(var.at_most(posted.value));
        } else if bound >= posted.value {
            return var.at_most(bound);
        }
        past.state_holes(var, bound + 1, posted.value, premises);
    }
    posted
}

//! `guard => sum <= limit`, by bounds.

use std::cell::RefCell;
use std::cmp::Reverse;

use crate::cp::kernel::{
    Cell, Conflict, Cost, Event, Filtered, Filtering, Inference, Precedence, Propagator, Snapshot, Store,
    Subscriptions, Trigger,
};
use crate::flat::term::{Lit, Var, View};

/// The payload of a failure, or of a false guard.
const WHOLE: usize = u32::MAX as usize;

/// What a positive weight multiplies.
#[derive(Clone, Copy)]
enum Factor {
    View(View),
    Flag(Lit),
}

#[derive(Clone, Copy)]
struct Term {
    weight: i64,
    factor: Factor,
    /// How far the term could rise at the root.
    range: i64,
}

impl Term {
    #[inline]
    fn min(&self, store: &Store) -> i64 {
        match self.factor {
            Factor::View(view) => self.weight * store.min(view),
            Factor::Flag(flag) => self.weight * i64::from(store.is_true(flag)),
        }
    }

    /// The least value of the factor at the root.
    #[inline]
    fn root_min(&self, store: &Store) -> i64 {
        match self.factor {
            Factor::View(view) => store.root_min(view),
            Factor::Flag(_) => 0,
        }
    }
}

/// What a long sum keeps up to date, so that it need not add its terms afresh.
#[derive(Clone, Copy)]
struct Incremental {
    /// The limit less the least total.
    slack: Cell,
    /// The terms before this one are fixed.
    first_open: Cell,
}

/// The lower bound of a term, above its bound at the root, that an explanation may use.
struct RaisedBound {
    term: u32,
    min: i64,
    is_needed: bool,
}

pub struct LinearLe {
    guard: Lit,
    /// By decreasing range, so that filtering stops at the first one that fits the slack.
    terms: Vec<Term>,
    limit: i64,
    incremental: Option<Incremental>,
    /// Scratch space for explanations.
    raised: RefCell<Vec<RaisedBound>>,
}

impl LinearLe {
    pub fn new(
        store: &mut Store,
        guard: Lit,
        terms: impl Iterator<Item = (i64, Var)>,
        flags: impl Iterator<Item = (i64, Lit)>,
        mut limit: i64,
    ) -> Self {
        let mut open = Vec::new();
        for (weight, var) in terms {
            let (weight, view) = if weight < 0 { (-weight, -View::from(var)) } else { (weight, var.into()) };
            match store.value(view) {
                Some(value) => limit -= weight * value,
                None => open.push(Term {
                    weight,
                    factor: Factor::View(view),
                    range: weight * (store.max(view) - store.min(view)),
                }),
            }
        }
        for (weight, flag) in flags {
            limit -= weight.min(0);
            let (weight, flag) = if weight < 0 { (-weight, !flag) } else { (weight, flag) };
            if store.is_true(flag) {
                limit -= weight;
            } else if !store.is_false(flag) {
                open.push(Term { weight, factor: Factor::Flag(flag), range: weight });
            }
        }
        open.sort_by_key(|term| -term.range);
        let slack = limit - open.iter().map(|term| term.min(store)).sum::<i64>();
        let incremental = (open.len() > store.params.max_recomputed_terms)
            .then(|| Incremental { slack: store.cells.add([slack]), first_open: store.cells.add([0]) });
        Self { guard, terms: open, limit, incremental, raised: RefCell::default() }
    }

    /// Caps a term so that it rises by at most `slack`. Tells whether it is fixed now.
    #[inline]
    fn cap(&self, store: &mut Store, index: usize, slack: i64) -> Result<bool, Conflict> {
        let Term { weight, factor, .. } = self.terms[index];
        match factor {
            Factor::View(view) => {
                let min = store.min(view);
                if weight * (store.max(view) - min) > slack {
                    store
                        .post(view.at_most(min + if weight == 1 { slack } else { slack / weight }), index)?;
                }
                Ok(store.is_fixed(view))
            }
            Factor::Flag(flag) => {
                if !store.is_true(flag) {
                    store.post(!flag, index)?;
                }
                Ok(true)
            }
        }
    }
}

impl Propagator for LinearLe {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        subscriptions.wake(Trigger::BecameTrue(self.guard));
        for (index, term) in self.terms.iter().enumerate() {
            let trigger = match term.factor {
                Factor::View(view) => Trigger::MinRose(view),
                Factor::Flag(flag) => Trigger::BecameTrue(flag),
            };
            if self.incremental.is_some() {
                subscriptions.notify(trigger, index)
            } else {
                subscriptions.wake(trigger)
            }
        }
    }

    fn cost(&self) -> Cost {
        if self.incremental.is_some() { Cost::Linear } else { Cost::Constant }
    }

    fn notify(&mut self, index: usize, event: &Event, store: &mut Store) -> bool {
        let (Some(incremental), term) = (self.incremental, &self.terms[index]) else { return true };
        let rise = if let Factor::View(view) = term.factor { event.rise(view) } else { 1 };
        store.cells.shift(incremental.slack, -term.weight * rise) < self.terms[0].range
    }

    fn propagate(&mut self, store: &mut Store) -> Filtering {
        let is_enforced = store.is_true(self.guard);
        if !is_enforced && store.is_false(self.guard) {
            return Ok(Filtered::Entailed);
        }
        let (slack, first) = match self.incremental {
            Some(incremental) => {
                (store.cells.get(incremental.slack), store.cells.get(incremental.first_open) as usize)
            }
            None => {
                store.spend(4 * self.terms.len());
                (self.limit - self.terms.iter().map(|term| term.min(store)).sum::<i64>(), 0)
            }
        };
        if slack < 0 {
            store.post(!self.guard, WHOLE)?;
            return Ok(Filtered::Entailed);
        }
        if !is_enforced {
            return Ok(Filtered::Stable);
        }
        let (mut index, mut closed) = (first, first);
        while self.terms.get(index).is_some_and(|term| term.range > slack) {
            let is_fixed = self.cap(store, index, slack)?;
            closed += usize::from(is_fixed && closed == index);
            index += 1;
        }
        store.spend(4 * (index - first) + 4);
        if let Some(incremental) = self.incremental.filter(|_| closed > first) {
            store.cells.set(incremental.first_open, closed as i64);
        }
        Ok(Filtered::Stable)
    }

    /// The lower bounds of the other terms, each weakened as far as the excess allows.
    fn explain(&self, inference: Inference, past: Snapshot, premises: &mut Vec<Lit>) {
        let Inference { needed, payload: capped, .. } = inference;
        let store = past.store;
        // How far the least total passes the limit, beyond the 1 that it takes to fail.
        let mut excess = -self.limit - 1;
        if let Some(term) = self.terms.get(capped) {
            premises.push(self.guard);
            excess += match term.factor {
                Factor::View(view) => term.weight * (view.outer(needed.value) + 1),
                Factor::Flag(_) => term.weight,
            };
        }
        let mut raised = self.raised.borrow_mut();
        raised.clear();
        for (index, term) in self.terms.iter().enumerate().filter(|&(index, _)| index != capped) {
            let min = match term.factor {
                Factor::View(view) => past.min(view),
                Factor::Flag(flag) => i64::from(past.is_true(flag)),
            };
            excess += term.weight * min;
            if min > term.root_min(store) {
                raised.push(RaisedBound { term: index as u32, min, is_needed: true });
            }
        }
        // The excess first pays for dropping whole bounds, those of the smallest terms first.
        for bound in raised.iter_mut().rev() {
            let term = &self.terms[bound.term as usize];
            let gain = term.weight * (bound.min - term.root_min(store));
            if gain <= excess {
                excess -= gain;
                bound.is_needed = false;
            }
        }
        // What is left of it weakens the others.
        premises.extend(raised.iter().map(|bound| {
            let Term { weight, factor, .. } = self.terms[bound.term as usize];
            match factor {
                _ if !bound.is_needed => Lit::TRUE,
                Factor::Flag(flag) => flag,
                Factor::View(view) if excess < weight => view.at_least(bound.min),
                Factor::View(view) => {
                    let steps = excess / weight;
                    excess %= weight;
                    view.at_least(bound.min - steps)
                }
            }
        }));
    }

    /// The other terms that rose last are the sources, as many as outweigh the capped one. The rest
    /// count at their lower bounds.
    fn precedence(&self, capped: usize, precedence: &mut Precedence) {
        let Some(&Term { weight, factor: Factor::View(view), .. }) = self.terms.get(capped) else { return };
        let store = precedence.store;
        let mut others: Vec<_> = self.terms[..capped].iter().chain(&self.terms[capped + 1..]).collect();
        let most = (self.limit - others.iter().map(|term| term.min(store)).sum::<i64>()).div_euclid(weight);
        others.sort_by_key(|term| match term.factor {
            Factor::View(other) => Reverse(precedence.recency(other)),
            Factor::Flag(_) => Reverse(0),
        });
        let (mut sources, mut total) = (Vec::new(), 0);
        for term in &others {
            let (Factor::View(source), true) = (term.factor, total < weight) else { break };
            sources.push(source.plus(-most - store.min(source)));
            total += term.weight;
        }
        // Sources that weigh exactly as much need no lower bound.
        let bounded = &others[if total == weight { sources.len() } else { 0 }..];
        let bounds = bounded.iter().filter_map(|term| match term.factor {
            Factor::View(other) => Some(other.at_least(store.min(other))),
            Factor::Flag(flag) => store.is_true(flag).then_some(flag),
        });
        if total >= weight {
            precedence.offer(sources, -view, [self.guard].into_iter().chain(bounds));
        }
    }
}

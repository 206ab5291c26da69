//! A network's link with the exchange: bounds and facts both ways, and the incumbent as a guide.

use crate::cp::kernel::{Conflict, Network};
use crate::cp::learning::{Learner, Pause, SearchEnd};
use crate::cp::post::Posted;
use crate::flat::Flat;
use crate::flat::term::{Lit, Var, View};
use crate::workers::exchange::{Exchange, Incumbent, Lemma};

/// Pauses once the network has done `ticks` more, or when the exchange asks.
pub fn pause_after<'a>(
    ticks: u64,
    network: &Network,
    exchange: &'a Exchange<'a>,
) -> impl Fn(u64) -> bool + use<'a> {
    let deadline = network.ticks().saturating_add(ticks);
    move |now| now >= deadline || exchange.should_stop()
}

/// What one worker has taken from the exchange, and given to it.
pub struct SharedSync<'a> {
    pub flat: &'a Flat,
    /// The best known solution on the variables of the network; empty if there is none.
    pub guide: Vec<i64>,
    /// The lowest cost that the guide has had.
    best_seen: i64,
    /// The bounds of each variable that the exchange has been told of.
    published: Vec<(i64, i64)>,
    facts_seen: usize,
    lemmas_seen: usize,
    /// The cutoff that the root has been given.
    cutoff: Option<i64>,
}

impl<'a> SharedSync<'a> {
    pub fn new(flat: &'a Flat) -> Self {
        let published = flat.domains.iter().map(|domain| (domain.min(), domain.max())).collect();
        Self {
            flat,
            guide: Vec::new(),
            best_seen: i64::MAX,
            published,
            facts_seen: 0,
            lemmas_seen: 0,
            cutoff: None,
        }
    }

    pub fn cost(&self) -> Option<View> {
        self.flat.objective.as_ref().map(|objective| objective.cost)
    }

    /// Reports the solution that the network holds. If it has a cost, it becomes the guide.
    pub fn submit(&mut self, network: &mut Network, exchange: &Exchange) {
        if let Some(cost) = self.cost() {
            self.guide = network.vars().map(|var| network.min(var)).collect();
            self.best_seen = self.best_seen.min(network.min(cost));
        }
        network.spend(20 * (self.flat.inputs.len() + self.flat.primitives.len()));
        exchange.submit(self.flat.decode(|var| network.min(var)));
    }

    /// Whether the root lacks the latest cutoff.
    pub fn is_outdated(&self, exchange: &Exchange) -> bool {
        self.cutoff != exchange.cutoff()
    }

    /// At the root's fixpoint, takes a better incumbent as the guide. Tells whether there was one.
    pub fn update_guide(&mut self, network: &mut Network, exchange: &Exchange) -> bool {
        let incumbent =
            exchange.cutoff().filter(|&cost| cost < self.best_seen).and_then(|_| exchange.incumbent());
        let (Some(Incumbent { values, cost: Some(value) }), Some(cost)) = (incumbent, self.cost()) else {
            return false;
        };
        self.guide = self.extend(network, &values);
        (self.guide[cost.var.index()], self.best_seen) = (cost.inner(value), value);
        true
    }

    /// At the root's fixpoint, a value for each variable of the network that agrees with a solution
    /// of the model, as far as the root allows.
    pub fn extend(&self, network: &mut Network, solution: &[i64]) -> Vec<i64> {
        let solution = self.flat.representative(solution);
        let hints: Vec<_> =
            self.flat.inputs.iter().zip(solution).map(|(view, value)| view.is(value)).collect();
        impose_hints(network, &hints);
        let values = network.vars().map(|var| network.min(var)).collect();
        network.backtrack(0);
        values
    }

    /// At the root's fixpoint, takes the cutoff, the bound and the facts of the other workers.
    pub fn import(&mut self, network: &mut Network, exchange: &Exchange) -> Result<(), Conflict> {
        self.update_guide(network, exchange);
        self.cutoff = exchange.cutoff();
        if let Some(cost) = self.cost() {
            self.cutoff.iter().try_for_each(|cutoff| network.impose(cost.at_most(cutoff - 1)))?;
            exchange.lower_bound().iter().try_for_each(|&bound| network.impose(cost.at_least(bound)))?;
        }
        let facts = exchange.new_facts_on(self.flat, &mut self.facts_seen);
        facts.into_iter().try_for_each(|fact| network.impose(fact))
    }

    /// Takes the learner back to the root, and brings that up to date with the exchange.
    pub fn restart(
        &mut self,
        learner: &mut Learner,
        exchange: &Exchange,
        pause: Pause,
    ) -> Result<(), SearchEnd> {
        learner.propagate_root(pause)?;
        self.import(&mut learner.network, exchange).map_err(|_| SearchEnd::Refuted)?;
        let mut own = learner.outgoing.as_mut().map(std::mem::take).unwrap_or_default();
        // Only the variables of the flat problem mean the same to every worker.
        let is_common = |lemma: &Lemma| lemma.iter().all(|lit| self.flat.has_var_of(lit));
        own.retain(is_common);
        for lemma in exchange.trade_lemmas(own, &mut self.lemmas_seen).into_iter().filter(is_common) {
            learner.network.add_lemma(lemma, self.flat.params.lcg.imported_glue);
        }
        learner.propagate_root(pause)
    }

    /// Reports what the root has learnt since the last call.
    pub fn export(&mut self, network: &mut Network, exchange: &Exchange) {
        let mut facts = network.take_root_holes();
        facts.retain(|hole| hole.var.index() < self.published.len());
        for (var, known) in self.flat.vars().zip(&mut self.published) {
            let (min, max) = (network.root_min(var), network.root_max(var));
            facts.extend((min > known.0).then(|| var.at_least(min)));
            facts.extend((max < known.1).then(|| var.at_most(max)));
            *known = (min, max);
        }
        network.spend(2 * self.published.len());
        exchange.publish_facts(facts);
        if let Some(cost) = self.cost() {
            exchange.raise_lower_bound(network.root_min(cost));
        }
    }

    /// A learner on the network of the flat problem.
    pub fn learner(&self, posted: Posted, seed: u64) -> Learner {
        let (candidates, prefers_max) = (self.candidates(&posted, seed), self.prefers_max(&posted.network));
        Learner::new(posted.network, candidates, prefers_max, self.flat.params.lcg)
    }

    /// The variables worth branching on, rotated by the seed so that ties fall differently.
    pub fn candidates(&self, posted: &Posted, seed: u64) -> Vec<Var> {
        let is_free = |&var: &Var| !posted.network.is_fixed(var) && !posted.is_hidden[var.index()];
        let mut vars: Vec<_> = posted
            .network
            .vars()
            .filter(is_free)
            .filter(|&var| self.cost().is_none_or(|cost| cost.var != var))
            .collect();
        let shift = if seed == 0 { 0 } else { fastrand::Rng::with_seed(seed).usize(..=vars.len()) };
        vars.rotate_left(shift);
        vars
    }

    /// For each variable, whether its greater values lower the cost.
    pub fn prefers_max(&self, network: &Network) -> Vec<bool> {
        let mut slopes = vec![0i128; network.var_count()];
        if let Some(objective) = &self.flat.objective {
            let mut add = |var: Var, slope: i64| slopes[var.index()] += i128::from(slope);
            add(objective.cost.var, if objective.cost.negated { -1 } else { 1 });
            objective.terms.iter().for_each(|&(weight, var)| add(var, weight));
            for &(weight, flag) in &objective.flags {
                let at = |value: i64| i64::from(flag.holds(value));
                add(flag.var, weight * (at(network.max(flag.var)) - at(network.min(flag.var))));
            }
        }
        slopes.into_iter().map(|slope| slope < 0).collect()
    }
}

/// Makes as many of `hints` true as propagation allows, trying many at a time.
fn impose_hints(network: &mut Network, hints: &[Lit]) {
    let level = network.level();
    network.push_level();
    let imposed =
        hints.iter().try_for_each(|&hint| if network.is_false(hint) { Ok(()) } else { network.impose(hint) });
    if imposed.and_then(|()| network.propagate()).is_err() {
        network.backtrack(level);
        // A part that keeps failing is given up: the guide is only a hint.
        if hints.len() * 16 > network.var_count().max(16) {
            let (first, second) = hints.split_at(hints.len() / 2);
            impose_hints(network, first);
            impose_hints(network, second);
        }
    }
}

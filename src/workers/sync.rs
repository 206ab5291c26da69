//! A network's link with the exchange: bounds and facts both ways, and the incumbent as a guide.

use crate::cp::kernel::{Conflict, Network};
use crate::cp::learning::{ActivityBrancher, Learner, Pause, SearchEnd};
use crate::cp::post::Posted;
use crate::flat::Flat;
use crate::flat::term::{Lit, Var, View};
use crate::workers::exchange::{Exchange, Incumbent};

/// An imported lemma gets this glue until it is used.
const IMPORTED_GLUE: u32 = 5;

/// Pauses once the network has done `ticks` more, or when the exchange asks.
pub fn pause_after<'a>(
    ticks: u64,
    network: &Network,
    exchange: &'a Exchange<'a>,
) -> impl Fn(u64) -> bool + use<'a> {
    let deadline = network.ticks().saturating_add(ticks);
    move |now| now >= deadline || exchange.should_stop()
}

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
        self.flat.objective.as_ref().map(|goal| goal.cost)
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
    pub fn follow(&mut self, network: &mut Network, exchange: &Exchange) -> bool {
        let incumbent =
            exchange.cutoff().filter(|&cost| cost < self.best_seen).and_then(|_| exchange.incumbent());
        let (Some(Incumbent { values, cost: Some(value) }), Some(cost)) = (incumbent, self.cost()) else {
            return false;
        };
        let wishes = self.flat.inputs.iter().zip(&*values).map(|(view, &value)| view.is(value));
        let wishes: Vec<_> = wishes.collect();
        grant(network, &wishes);
        self.guide = network.vars().map(|var| network.min(var)).collect();
        (self.guide[cost.var.index()], self.best_seen) = (cost.inner(value), value);
        network.backtrack(0);
        true
    }

    /// At the root's fixpoint, takes the cutoff, the bound and the facts of the other engines.
    pub fn import(&mut self, network: &mut Network, exchange: &Exchange) -> Result<(), Conflict> {
        self.follow(network, exchange);
        self.cutoff = exchange.cutoff();
        if let Some(cost) = self.cost() {
            self.cutoff.iter().try_for_each(|cutoff| network.impose(cost.at_most(cutoff - 1)))?;
            exchange.lower_bound().iter().try_for_each(|&bound| network.impose(cost.at_least(bound)))?;
        }
        for fact in exchange.new_facts(&mut self.facts_seen) {
            network.impose(fact)?;
        }
        Ok(())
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
        own.retain(|lemma| lemma.iter().all(|lit| lit.var.index() < self.flat.domains.len()));
        for lemma in exchange.trade_lemmas(own, &mut self.lemmas_seen) {
            learner.network.add_lemma(lemma, IMPORTED_GLUE);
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
        let brancher = ActivityBrancher::new(&posted.network, candidates, prefers_max);
        Learner::new(posted.network, brancher)
    }

    /// The variables worth branching on, turned by the seed so that ties fall differently.
    pub fn candidates(&self, posted: &Posted, seed: u64) -> Vec<Var> {
        let is_free = |&var: &Var| !posted.network.is_fixed(var) && !posted.is_hidden[var.index()];
        let mut vars: Vec<_> = posted
            .network
            .vars()
            .filter(is_free)
            .filter(|&var| self.cost().is_none_or(|cost| cost.var != var))
            .collect();
        let turn = if seed == 0 { 0 } else { fastrand::Rng::with_seed(seed).usize(..=vars.len()) };
        vars.rotate_left(turn);
        vars
    }

    /// For each variable, whether its greater values lower the cost.
    pub fn prefers_max(&self, network: &Network) -> Vec<bool> {
        let mut slopes = vec![0i128; network.var_count()];
        if let Some(goal) = &self.flat.objective {
            let mut add = |var: Var, slope: i64| slopes[var.index()] += i128::from(slope);
            add(goal.cost.var, if goal.cost.negated { -1 } else { 1 });
            goal.terms.iter().for_each(|&(weight, var)| add(var, weight));
            for &(weight, flag) in &goal.flags {
                add(
                    flag.var,
                    weight
                        * (i64::from(flag.holds(network.max(flag.var)))
                            - i64::from(flag.holds(network.min(flag.var)))),
                );
            }
        }
        slopes.into_iter().map(|slope| slope < 0).collect()
    }
}

/// Makes as many of `wishes` true as propagation allows, trying many at a time.
fn grant(network: &mut Network, wishes: &[Lit]) {
    let level = network.level();
    network.push_level();
    let granted = wishes
        .iter()
        .try_for_each(|&wish| if network.is_false(wish) { Ok(()) } else { network.impose(wish) });
    if granted.and_then(|()| network.propagate()).is_err() {
        network.backtrack(level);
        // A part that keeps failing is given up: the guide is only a hint.
        if wishes.len() * 16 > network.var_count().max(16) {
            let (first, second) = wishes.split_at(wishes.len() / 2);
            grant(network, first);
            grant(network, second);
        }
    }
}

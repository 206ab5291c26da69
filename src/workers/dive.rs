//! Constructive dives: a first solution by greedy rules, with propagation and little backtracking.
//!
//! Each rule gets one dive. The worker learns nothing and proves nothing, and it retires once any
//! worker has a solution.

use rustc_hash::FxHashMap;

use crate::cp::branching::selector::Selector;
use crate::cp::kernel::Network;
use crate::cp::post::Posted;
use crate::cp::{POLL_TICKS, network_counters};
use crate::flat::term::{Lit, Var};
use crate::flat::{Flat, Primitive};
use crate::model::Model;
use crate::workers::exchange::{Counters, Exchange, Progress, Worker};
use crate::workers::sync::SharedSync;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Rule {
    /// The variables in order, each at the end of its domain that the cost prefers, or else the least.
    FirstFit,
    /// The variable with the least value first, at that value.
    EarliestStart,
    /// The variables in order, each at the other end.
    LastFit,
    /// The smallest domain first, at the value that leaves the lowest bound on the cost (Fages and
    /// Prud'homme, 2017).
    BestBound,
}

const RULES: [Rule; 4] = [Rule::FirstFit, Rule::EarliestStart, Rule::LastFit, Rule::BestBound];

pub struct Dive<'a> {
    network: Network,
    sync: SharedSync<'a>,
    selector: Selector,
    prefers_max: Vec<bool>,
    /// The variables that place a box on the first of several axes, each with the one of the box before it.
    previous_box: FxHashMap<Var, Var>,
    /// The greatest value of any variable of the model.
    horizon: i64,
    /// The rule of the current dive, and those still to come.
    rules: &'static [Rule],
    decisions: Vec<Lit>,
    /// The failures of the current dive.
    failures: usize,
    nodes: u64,
}

impl<'a> Dive<'a> {
    pub fn new(model: &Model, flat: &'a Flat, posted: Posted) -> Self {
        let (network, sync) = (posted.network, SharedSync::new(flat));
        let packings = flat.primitives.iter().filter_map(|primitive| match primitive {
            Primitive::NoOverlap { boxes, .. } if boxes.iter().all(|sides| sides.len() > 1) => Some(boxes),
            _ => None,
        });
        let neighbours = packings.clone().flat_map(|boxes| boxes.windows(2));
        // The author's decision variables come first, and a box is placed on all its axes before the next.
        let decision = model.decision.iter().map(|var| flat.inputs[var.index()].var);
        let all =
            decision.chain(packings.flatten().flatten().map(|side| side.start.var)).chain(network.vars());
        let (cost, mut is_listed) = (sync.cost().map(|cost| cost.var), vec![false; network.var_count()]);
        let order = all.filter(|&var| Some(var) != cost).chain(cost);
        let order = order.filter(|var| !std::mem::replace(&mut is_listed[var.index()], true)).collect();
        Self {
            selector: Selector::new(&network, order),
            prefers_max: sync.prefers_max(&network),
            previous_box: neighbours.map(|two| (two[1][0].start.var, two[0][0].start.var)).collect(),
            horizon: flat.inputs.iter().map(|input| network.max(input.var)).max().unwrap_or(0),
            rules: &RULES,
            decisions: Vec::new(),
            failures: 0,
            nodes: 0,
            network,
            sync,
        }
    }

    /// The next decision, or `None` if all is fixed.
    fn choose(&mut self, rule: Rule) -> Option<Lit> {
        let (inputs, horizon, cost) = (self.sync.flat.inputs.len(), self.horizon, self.sync.cost());
        let var = self.selector.best_by(&mut self.network, |network, var| match rule {
            Rule::FirstFit | Rule::LastFit => 0.0,
            _ if var.index() > inputs || cost.is_some_and(|cost| cost.var == var) => 0.0,
            Rule::EarliestStart => 1.0 + horizon.saturating_sub(network.min(var)).max(0) as f32,
            Rule::BestBound => 1.0 / network.size(var) as f32,
        })?;
        let (min, max) = (self.network.min(var), self.network.max(var));
        let (preferred, other) = if self.prefers_max[var.index()] { (max, min) } else { (min, max) };
        Some(var.is(match rule {
            _ if cost.is_some_and(|cost| cost.var == var) => preferred,
            Rule::FirstFit => self.next_fit(var).unwrap_or(preferred),
            Rule::EarliestStart => min,
            Rule::LastFit => other,
            Rule::BestBound => self.best_bound_value(var, [preferred, other]),
        }))
    }

    /// A box starts no sooner than the one before it, so that the places that are full are not tried again.
    fn next_fit(&self, var: Var) -> Option<i64> {
        let previous = self.network.value(*self.previous_box.get(&var)?)?;
        (self.network.min(var)..=self.network.max(var))
            .contains(&previous)
            .then(|| self.network.next_value(var, previous))
    }

    fn best_bound_value(&mut self, var: Var, ends: [i64; 2]) -> i64 {
        let Some(cost) = self.sync.cost() else { return ends[0] };
        let (network, mut values) = (&mut self.network, ends.to_vec());
        if network.size(var) <= self.sync.flat.params.dive.max_probed_values {
            values.extend(network.values(var).filter(|value| !ends.contains(value)));
        }
        let bound = |&value: &i64| {
            let level = network.level();
            network.decide(var.is(value));
            let result = network.propagate_until(network.ticks() + POLL_TICKS);
            let bound = result.map_or(i64::MAX, |_| network.min(cost));
            network.backtrack(level);
            bound
        };
        values.into_iter().min_by_key(bound).unwrap_or(ends[0])
    }

    fn backtrack(&mut self, level: usize) {
        self.selector.before_backtrack(&self.network, level);
        self.network.backtrack(level);
    }

    /// Refutes the latest decision, or ends the dive if it has failed too often.
    fn fail(&mut self) {
        let params = self.sync.flat.params.dive;
        self.failures += 1;
        let is_allowed =
            self.failures <= params.min_failures + self.network.var_count() / params.variables_per_failure;
        if let Some(decision) = self.decisions.pop().filter(|_| is_allowed) {
            self.backtrack(self.network.level() - 1);
            self.network.impose(!decision).expect("a decision was open when it was made");
        } else {
            self.backtrack(0);
            self.decisions.clear();
            (self.rules, self.failures) = (&self.rules[1..], 0);
        }
    }
}

impl Worker for Dive<'_> {
    fn run(&mut self, ticks: u64, exchange: &Exchange) -> Progress {
        let deadline = self.network.ticks().saturating_add(ticks);
        while self.network.ticks() < deadline && !exchange.should_stop() {
            let (Some(&rule), None) = (self.rules.first(), exchange.cutoff()) else {
                return Progress::GaveUp;
            };
            match self.network.propagate_until(self.network.ticks() + POLL_TICKS) {
                Ok(false) => {}
                Err(_) => self.fail(),
                // A dive has a level of its own, so that the next one starts afresh.
                Ok(true) if self.network.level() == 0 => {
                    self.network.push_level();
                    self.selector.touch_all();
                }
                Ok(true) => {
                    let Some(decision) = self.choose(rule) else {
                        self.sync.submit(&mut self.network, exchange);
                        return Progress::GaveUp;
                    };
                    self.nodes += 1;
                    self.decisions.push(decision);
                    self.network.decide(decision);
                }
            }
        }
        Progress::Paused
    }

    fn ticks(&self) -> u64 {
        self.network.ticks()
    }

    fn counters(&self) -> Counters {
        network_counters(&self.network, [("nodes", self.nodes), ("decisions", self.nodes)])
    }
}

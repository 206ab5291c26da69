//! What the engines that move a full assignment have in common.

use fastrand::Rng;

use super::descent::{Aim, Descent};
use super::graph::{Graph, NodeId};
use super::state::State;
use super::values;
use crate::model::Model;
use crate::workers::exchange::{Counters, Exchange, Progress};

/// An assignment on its way to a solution that beats the incumbent.
pub struct Walk<'a> {
    model: &'a Model,
    pub graph: Graph<'a>,
    pub state: State,
    pub rng: Rng,
    pub steps: u64,
    /// The cost of the last incumbent that the walk has stood on.
    known_cost: Option<i64>,
}

/// A rule for moving.
pub trait Strategy {
    /// Makes one step toward repairing the violated `root`, and commits it.
    fn step(&mut self, walk: &mut Walk, root: NodeId, exchange: &Exchange);
}

impl<'a> Walk<'a> {
    /// A random start; `None` if the model has no graph. See [`Graph::new`] for `defining`.
    pub fn new(model: &'a Model, seed: u64, defining: bool) -> Option<Self> {
        let (graph, mut rng) = (Graph::new(model, defining)?, Rng::with_seed(seed));
        let state = State::new(&graph, |var| values::random(&graph.domains[var as usize], &mut rng));
        Some(Self { model, graph, state, rng, steps: 0, known_cost: None })
    }

    pub fn run(&mut self, strategy: &mut impl Strategy, ticks: u64, exchange: &Exchange) -> Progress {
        let end = self.state.ticks.saturating_add(ticks);
        while self.state.ticks < end && !exchange.should_stop() {
            let can_go_on = if exchange.cutoff() != self.known_cost {
                self.adopt(exchange)
            } else if let Some(&root) = self.rng.choice(self.state.violated()) {
                self.steps += 1;
                self.state.ticks += 4;
                strategy.step(self, root, exchange);
                !self.graph.inputs.is_empty()
            } else {
                self.harvest(exchange)
            };
            if !can_go_on && !exchange.should_stop() {
                return Progress::GaveUp;
            }
        }
        Progress::Paused
    }

    /// Moves to another engine's incumbent, and asks for better; false if there is none.
    fn adopt(&mut self, exchange: &Exchange) -> bool {
        let Some(incumbent) = exchange.incumbent() else { return false };
        for &var in &self.graph.inputs {
            if exchange.should_stop() {
                return true;
            }
            let value = values::nearest(&self.graph.domains[var as usize], incumbent.values[var as usize]);
            self.state.set(&self.graph, var, value);
            self.state.commit();
        }
        self.known_cost = incumbent.cost;
        incumbent.cost.is_some_and(|cost| self.demand_below(cost))
    }

    /// Submits the assignment, and asks for better; false if there is none.
    fn harvest(&mut self, exchange: &Exchange) -> bool {
        let values = self.state.values[..self.model.variable_count()].to_vec();
        self.known_cost = self.model.cost(&values);
        self.state.ticks += 2 * self.graph.nodes.len() as u64;
        exchange.submit(values);
        self.graph.goal.is_some_and(|goal| self.demand_below(self.state.value(goal.cost)))
    }

    /// Lowers the limit on the cost; false if the cost cannot be so low.
    fn demand_below(&mut self, cost: i64) -> bool {
        let Some(goal) = self.graph.goal.filter(|goal| self.graph.node(goal.cost).min < cost) else {
            return false;
        };
        self.state.set(&self.graph, goal.limit, self.state.value(goal.limit).min(cost - 1));
        self.state.commit();
        true
    }

    /// A move that may take a root to the value of `aim`, and leaves `pinned` alone.
    pub fn propose(&mut self, aim: Aim, pinned: Option<NodeId>) -> Option<Aim> {
        let mut descent =
            Descent { graph: &self.graph, state: &self.state, rng: &mut self.rng, pinned, work: 0 };
        let proposal = descent.propose(aim);
        self.state.ticks += 1 + descent.work / 4;
        proposal
    }

    /// Fills `values` with the other values of `var` if they are at most `count`, and otherwise
    /// with `count` of them: `hint`, then some at random and some near the present one.
    pub fn alternatives(&mut self, (var, hint): Aim, count: usize, values: &mut Vec<i64>) {
        let (domain, current) = (&self.graph.domains[var as usize], self.state.value(var));
        values.clear();
        if domain.size() <= count as u64 + 1 {
            values.extend(domain.values());
        } else {
            values.push(hint);
            values.extend((1..count).map(|turn| match turn % 2 {
                0 => values::around(domain, current, &mut self.rng),
                _ => values::random(domain, &mut self.rng),
            }));
        }
        values.retain(|&value| value != current);
        self.state.ticks += values.len() as u64;
    }

    /// Any other value for any input variable.
    pub fn random_move(&mut self) -> Option<Aim> {
        let var = *self.rng.choice(&self.graph.inputs)?;
        Some((var, values::other(&self.graph.domains[var as usize], self.state.value(var), &mut self.rng)))
    }

    pub fn apply(&mut self, (var, value): Aim) {
        self.state.set(&self.graph, var, value);
        self.state.commit();
    }

    pub fn counters(walk: Option<&Self>) -> Counters {
        let (steps, checks) = walk.map_or((0, 0), |walk| (walk.steps, walk.state.checks));
        vec![("nodes", steps), ("checks", checks)]
    }
}

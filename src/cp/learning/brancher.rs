//! The decisions of a learning search: VSIDS with phase saving.

use super::activity::{Activity, ActivityHeap};
use crate::cp::branching::annotations::Annotations;
use crate::cp::branching::selector::Selector;
use crate::cp::kernel::{Aim, Code, Network, PropagatorId, Truth};
use crate::flat::term::{Lit, Var};
use crate::params::workers::Lcg;

/// What a decision is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BranchOn {
    /// The most active literal, which suits proofs.
    Literals,
    /// The whole value of the variable that is most active for its size, which reaches solutions sooner.
    Variables,
    /// What this propagator suggests.
    Advice(PropagatorId, Aim),
}

pub struct ActivityBrancher {
    pub branch_on: BranchOn,
    pub annotations: Annotations,
    atoms: Activity,
    heap: ActivityHeap,
    vars: Activity,
    selector: Selector,
    /// The value that each variable last held, or the end of its domain that lowers the cost.
    pub phases: Vec<i64>,
    prefers_max: Vec<bool>,
}

impl ActivityBrancher {
    pub fn new(network: &Network, candidates: Vec<Var>, prefers_max: Vec<bool>, params: &Lcg) -> Self {
        let mut brancher = Self {
            branch_on: BranchOn::Variables,
            annotations: Annotations::default(),
            atoms: Activity::new(params.literal_decay),
            heap: ActivityHeap::default(),
            vars: Activity::new(params.variable_decay),
            selector: Selector::new(network, candidates),
            phases: Vec::new(),
            prefers_max,
        };
        brancher.reset_phases();
        brancher
    }

    /// Makes every open variable of a network that has grown a candidate.
    pub fn adopt_new_vars(&mut self, network: &Network) {
        self.selector =
            Selector::new(network, network.vars().filter(|&var| !network.is_fixed(var)).collect());
        self.prefers_max.resize(network.var_count(), false);
        self.phases.resize(network.var_count(), i64::MIN);
    }

    pub fn reset_phases(&mut self) {
        self.phases.clear();
        self.phases.extend(self.prefers_max.iter().map(|&max| if max { i64::MAX } else { i64::MIN }));
    }

    /// Call after work at the root, which leaves no events.
    pub fn refresh(&mut self) {
        self.selector.touch_all();
    }

    /// Credits the literals of a conflict. Only those that are atoms can be decided.
    pub fn bump(&mut self, network: &mut Network, involved: &[Lit]) {
        network.spend(25 * involved.len());
        for &lit in involved {
            self.vars.bump(lit.var.index());
            self.selector.touch(lit.var);
            if let Some(code) = network.atoms().find(network, lit) {
                self.atoms.bump(code.atom());
                self.heap.promote(code.atom(), &self.atoms);
            }
        }
        self.atoms.decay();
        if self.vars.decay() {
            self.selector.touch_all();
        }
    }

    pub fn before_backtrack(&mut self, network: &mut Network, level: usize) {
        self.selector.before_backtrack(network, level);
        self.annotations.rewind();
        let undone = &network.events()[network.level_end(level)..];
        for event in undone.iter().filter(|event| event.fixes()) {
            if let Some(phase) = self.phases.get_mut(event.var().index()) {
                *phase = event.new.0;
            }
        }
        let steps = 10 * undone.len();
        for atom in network.atoms().decided_above(level).map(Code::atom) {
            if !self.heap.has(atom) && self.atoms.of(atom) > 0.0 {
                self.heap.promote(atom, &self.atoms);
            }
        }
        network.spend(steps);
    }

    /// The activity of a literal's atom; 0 if it has none.
    pub fn activity(&self, network: &Network, lit: Lit) -> f32 {
        network.atoms().find(network, lit).map_or(0.0, |code| self.atoms.of(code.atom()))
    }

    /// The level up to which a restart to `floor` would only repeat the decisions, as they are more active
    /// than any open atom (van der Tak, Ramos and Heule, 2011).
    pub fn reusable_level(&mut self, network: &mut Network, floor: usize) -> usize {
        while self.heap.peek().is_some_and(|atom| network.atoms().truth(Code::positive(atom)) != Truth::Open)
        {
            self.heap.pop(&self.atoms);
            network.spend(40);
        }
        let next = self.heap.peek().map_or(0.0, |atom| self.atoms.of(atom));
        let decision = |level: usize| network.events()[network.level_end(level)].lit;
        let levels = floor..network.level();
        levels.clone().find(|&level| self.activity(network, decision(level)) <= next).unwrap_or(levels.end)
    }

    /// The next decision, or `None` if all is fixed. Values in `guide` come before the phases.
    pub fn choose(&mut self, network: &mut Network, guide: &[i64]) -> Option<Lit> {
        let first_in_order = self.annotations.next_var(network);
        let target = |network: &Network, var: Var| {
            let hint = (guide.get(var.index()).copied())
                .or_else(|| self.annotations.value(network, var))
                .or(self.phases.get(var.index()).copied())
                .unwrap_or(i64::MIN);
            network.next_value(var, hint.clamp(network.min(var), network.max(var)))
        };
        if let BranchOn::Advice(advisor, aim) = self.branch_on
            && let Some(lit) = network.advice(advisor, aim)
        {
            return Some(lit);
        }
        while self.branch_on != BranchOn::Variables
            && let Some(atom) = self.heap.pop(&self.atoms)
        {
            network.spend(40);
            if network.atoms().truth(Code::positive(atom)) == Truth::Open {
                let lit = network.atoms().lit(Code::positive(atom));
                return Some(if lit.holds(target(network, lit.var)) { lit } else { !lit });
            }
        }
        let score = |var: Var, size: u32| {
            if self.annotations.defers(var) { 0.0 } else { (self.vars.of(var.index()) + 1e-9) / size as f32 }
        };
        let var = first_in_order
            .or_else(|| self.selector.best(network, score))
            .or_else(|| network.vars().find(|&var| !network.is_fixed(var)))?;
        let value = target(network, var);
        // At an end of the domain a bound says the same, and its negation says more.
        Some(match value {
            _ if value == network.min(var) => var.at_most(value),
            _ if value == network.max(var) => var.at_least(value),
            _ => var.is(value),
        })
    }
}

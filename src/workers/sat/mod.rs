//! The worker that encodes a flat problem and hands it to the CDCL solver.

mod lemmas;
mod probing;
#[cfg(test)]
mod tests;

use crate::encode::encoder::Encoder;
use crate::encode::formula::Bit;
use crate::encode::plan::{MAX_LITERALS, Plan};
use crate::flat::term::{Lit, Test, Var, View};
use crate::flat::{Flat, LinearObjective};
use crate::model::Domain;
use crate::sat::{self, Answer, Config, Solver};
use crate::workers::exchange::{Counters, Exchange, Progress, Worker};
use lemmas::LemmaTranslator;
use probing::ObjectiveProbing;

/// What it costs to write a literal and to load it.
const TICKS_PER_LITERAL: u64 = 5;

/// Complete search by translation to clauses.
pub struct SatSearch<'a> {
    flat: &'a Flat,
    config: Config,
    enumerate: bool,
    /// Made in the first slice, so that it encodes only the values that other workers have left.
    encoded: Option<Encoded<'a>>,
}

impl<'a> SatSearch<'a> {
    /// With `enumerate`, reports each assignment of [`Flat::input_vars`] that has a solution, once.
    pub(crate) fn new(flat: &'a Flat, config: Config, enumerate: bool) -> Self {
        Self { flat, config, enumerate, encoded: None }
    }

    /// Begins to encode by `plan`.
    fn start(&mut self, plan: Plan) -> &mut Encoded<'a> {
        self.encoded.insert(Encoded::new(self.flat, plan, self.config, self.enumerate))
    }
}

impl Worker for SatSearch<'_> {
    fn run(&mut self, ticks: u64, exchange: &Exchange) -> Progress {
        if let Some(encoded) = &mut self.encoded {
            return encoded.run(ticks, exchange);
        }
        let mut known = Vec::new();
        if !self.enumerate {
            known = exchange.new_facts_on(self.flat, &mut 0);
            let bound = self.flat.objective.as_ref().zip(exchange.cutoff());
            known.extend(bound.map(|(objective, cutoff)| objective.cost.at_most(cutoff - 1)));
        }
        let Some(domains) = narrowed_domains(self.flat, &known) else { return Progress::Exhausted };
        match Plan::new(self.flat, &domains).filter(|plan| plan.size <= MAX_LITERALS) {
            Some(plan) => self.start(plan).run(ticks, exchange),
            None => Progress::GaveUp,
        }
    }

    fn ticks(&self) -> u64 {
        self.encoded.as_ref().map_or(0, Encoded::ticks)
    }

    fn counters(&self) -> Counters {
        let Some(encoded) = &self.encoded else { return Vec::new() };
        let mut counters = encoded.solver.counters();
        counters.extend([
            ("ticks", encoded.ticks()),
            ("encoded_variables", encoded.loaded_variables as u64),
            ("encoded_clauses", encoded.loaded_clauses),
            ("encoded_literals", encoded.loaded_literals),
        ]);
        counters
    }
}

/// The domains of `flat` under `facts`. None if one is empty.
fn narrowed_domains(flat: &Flat, facts: &[Lit]) -> Option<Vec<Domain>> {
    let mut removed = vec![Vec::new(); flat.domains.len()];
    for &Lit { var, test, value } in facts {
        let (below, above) = ((i64::MIN, value.saturating_sub(1)), (value.saturating_add(1), i64::MAX));
        match test {
            Test::Ge => removed[var.index()].push(below),
            Test::Le => removed[var.index()].push(above),
            Test::Eq => removed[var.index()].extend([below, above]),
            Test::Ne => removed[var.index()].push((value, value)),
        }
    }
    let narrow = |(domain, removed): (&Domain, Vec<_>)| match removed.is_empty() {
        true => Some(domain.clone()),
        false => Some(domain.difference(&Domain::from_ranges(removed))).filter(|rest| !rest.is_empty()),
    };
    flat.domains.iter().zip(removed).map(narrow).collect()
}

/// A formula and the solver that works on it.
struct Encoded<'a> {
    flat: &'a Flat,
    /// `None` if there is no objective, or when enumerating.
    objective: Option<&'a LinearObjective>,
    enumerate: bool,
    input_vars: Vec<Var>,
    encoder: Encoder<'a>,
    solver: Solver,
    loaded_variables: usize,
    loaded_clauses: u64,
    loaded_literals: u64,
    /// The ticks that went into reading and writing assignments.
    transfer_ticks: u64,
    probing: ObjectiveProbing,
    /// The clauses confine the cost to these bounds.
    min_cost: i64,
    max_cost: i64,
    /// The bound at which the objective was last posted as a tree.
    tree_bound: Option<i64>,
    /// The literals that may still go into such trees.
    tree_literals_left: u64,
    seen_facts: usize,
    /// For each propositional variable, whether its root value has been published.
    published: Vec<bool>,
    next_publication: u64,
    /// Made when the first lemmas are traded.
    translator: Option<LemmaTranslator>,
}

impl<'a> Encoded<'a> {
    fn new(flat: &'a Flat, plan: Plan, config: Config, enumerate: bool) -> Self {
        let objective = flat.objective.as_ref().filter(|_| !enumerate);
        let (min_cost, max_cost) = objective.map_or((0, 0), |objective| flat.bounds(objective.cost));
        Self {
            flat,
            objective,
            enumerate,
            input_vars: flat.input_vars(),
            encoder: Encoder::new(flat, plan),
            solver: Solver::with_config(config),
            loaded_variables: 0,
            loaded_clauses: 0,
            loaded_literals: 0,
            transfer_ticks: 0,
            probing: ObjectiveProbing::new(flat.params.sat_search),
            min_cost,
            max_cost,
            tree_bound: None,
            tree_literals_left: flat.params.sat_search.objective_trees_literals,
            seen_facts: 0,
            published: Vec::new(),
            next_publication: 0,
            translator: None,
        }
    }

    fn ticks(&self) -> u64 {
        self.solver.ticks() + TICKS_PER_LITERAL * self.loaded_literals + self.transfer_ticks
    }

    fn run(&mut self, ticks: u64, exchange: &Exchange) -> Progress {
        let end = self.ticks().saturating_add(ticks);
        while self.encoder.step() {
            self.load();
            if self.ticks() >= end || exchange.should_stop() {
                return Progress::Paused;
            }
        }
        if !self.enumerate {
            let facts = exchange.new_facts_on(self.flat, &mut self.seen_facts);
            facts.into_iter().for_each(|fact| self.encoder.learn(fact));
        }
        if !self.enumerate && exchange.trades_lemmas(self.flat) {
            let translator =
                self.translator.get_or_insert_with(|| LemmaTranslator::new(self.flat, &self.encoder));
            translator.trade(&mut self.solver, &self.encoder, exchange);
        }
        loop {
            let ticks = end.saturating_sub(self.ticks()).max(1);
            let exhausted = match self.objective {
                Some(objective) => self.improve(objective, ticks, exchange),
                None => self.find_another(ticks, exchange),
            };
            if exhausted {
                return Progress::Exhausted;
            }
            if self.ticks() >= end || exchange.should_stop() {
                self.publish_facts(exchange);
                return Progress::Paused;
            }
        }
    }

    /// Moves the new clauses to the solver.
    fn load(&mut self) {
        for _ in self.loaded_variables..self.encoder.formula.variables() {
            self.solver.new_lit();
        }
        self.loaded_variables = self.encoder.formula.variables();
        let mut literals = Vec::new();
        self.encoder.formula.take_clauses(|clause| {
            literals.clear();
            literals.extend(clause.iter().map(|&number| sat::Lit::from_dimacs(number)));
            self.solver.add_clause(&literals);
            self.loaded_clauses += 1;
            self.loaded_literals += clause.len() as u64;
        });
    }

    fn solve(&mut self, assumptions: &[Bit], ticks: u64, exchange: &Exchange) -> Answer {
        self.load();
        let assumptions: Vec<_> = assumptions.iter().map(|bit| bit.literal()).collect();
        self.solver.solve(&assumptions, ticks, &|| exchange.should_stop())
    }

    fn is_true(&self, bit: Bit) -> bool {
        self.solver.value(bit.literal())
    }

    fn value(&self, var: Var) -> i64 {
        self.encoder.integer(var).value(|bit| self.is_true(bit))
    }

    fn submit(&mut self, exchange: &Exchange) {
        self.transfer_ticks += 20 * self.flat.inputs.len() as u64 + 1;
        exchange.submit(self.flat.decode(|var| self.value(var)));
    }

    /// Looks for a solution, reports it and forbids it. True if there is none.
    fn find_another(&mut self, ticks: u64, exchange: &Exchange) -> bool {
        let answer = self.solve(&[], ticks, exchange);
        if answer == Answer::Satisfiable {
            self.submit(exchange);
            let cubes = self.input_vars.iter().map(|&var| self.encoder.integer(var).cube(self.value(var)));
            let differences: Vec<_> = cubes.flatten().map(|bit| !bit).collect();
            self.encoder.formula.clause(differences);
        }
        answer == Answer::Unsatisfiable
    }

    /// Goes on with the current probe for a better solution or bound. True if no better solution is left.
    fn improve(&mut self, objective: &LinearObjective, ticks: u64, exchange: &Exchange) -> bool {
        if exchange.cutoff().is_some_and(|cutoff| cutoff <= self.max_cost) {
            self.follow_incumbent(exchange);
        }
        self.tighten_bounds(
            objective,
            exchange.lower_bound().unwrap_or(i64::MIN),
            exchange.cutoff().map_or(i64::MAX, |cost| cost - 1),
        );
        if self.min_cost > self.max_cost {
            return true;
        }
        let target = if exchange.cutoff().is_some() {
            self.probing.target(self.min_cost, self.max_cost)
        } else {
            self.max_cost
        };
        let assumption = (target < self.max_cost).then(|| self.encoder.bit(objective.cost.at_most(target)));
        let start = self.ticks();
        match self.solve(assumption.as_slice(), ticks.min(self.probing.ticks_left), exchange) {
            Answer::Satisfiable => {
                let cost = objective.cost.outer(self.value(objective.cost.var));
                self.submit(exchange);
                self.save_solution_phases();
                self.tighten_bounds(objective, i64::MIN, cost - 1);
                self.probing.found_solution();
            }
            Answer::Unsatisfiable if assumption.is_none() || self.solver.failed_assumptions().is_empty() => {
                return true;
            }
            Answer::Unsatisfiable => {
                exchange.raise_lower_bound(target + 1);
                self.probing.refuted();
            }
            Answer::Paused => {
                self.probing.ticks_left = self.probing.ticks_left.saturating_sub(self.ticks() - start);
                if self.probing.ticks_left == 0 {
                    self.probing.timed_out(self.max_cost - self.min_cost);
                    self.strengthen_bound(objective);
                }
            }
        }
        false
    }

    /// Narrows the bounds on the cost for good.
    fn tighten_bounds(&mut self, objective: &LinearObjective, min_cost: i64, max_cost: i64) {
        if min_cost > self.min_cost {
            self.min_cost = min_cost;
            self.encoder.require(&[], [objective.cost.at_least(min_cost)]);
        }
        if max_cost < self.max_cost {
            self.max_cost = max_cost;
            self.encoder.require(&[], [objective.cost.at_most(max_cost)]);
        }
    }

    /// Adders propagate a bound poorly, so it is also posted as a tree once that is small enough.
    /// The tighter the bound, the smaller the tree.
    fn strengthen_bound(&mut self, objective: &LinearObjective) {
        if self.encoder.is_log(objective.cost)
            && self.tree_bound.replace(self.max_cost) != Some(self.max_cost)
        {
            let excess = self
                .encoder
                .sum(&objective.terms, &objective.flags)
                .plus_constant(objective.constant - self.max_cost);
            let loaded = self.loaded_literals;
            let limit = self.tree_literals_left.min(self.flat.params.sat_search.objective_tree_literals);
            self.encoder.post_small_tree(excess, limit);
            self.load();
            self.tree_literals_left = self.tree_literals_left.saturating_sub(self.loaded_literals - loaded);
        }
    }

    /// Makes the solver's last model its preferred phases (solution-phase saving).
    fn save_solution_phases(&mut self) {
        self.transfer_ticks += self.loaded_variables as u64;
        for number in 1..=self.loaded_variables as i32 {
            let lit = sat::Lit::from_dimacs(number);
            self.solver.set_phase(if self.solver.value(lit) { lit } else { !lit });
        }
    }

    /// Takes the phases of another worker's solution. The cost is not yet bounded below it, so the
    /// solver can usually extend its inputs to all literals.
    fn follow_incumbent(&mut self, exchange: &Exchange) {
        let Some(incumbent) = exchange.incumbent() else { return };
        let values = self.flat.representative(&incumbent.values);
        let inputs = self.flat.inputs.iter().zip(&values);
        let held = inputs.filter(|&(&view, &value)| self.encoder.contains(view, value));
        let cube = |(view, &value): (&View, &i64)| self.encoder.integer(view.var).cube(view.inner(value));
        let bits: Vec<_> = held.flat_map(cube).filter(|bit| !bit.is_constant()).collect();
        if self.solve(&bits, 2 * self.loaded_literals, exchange) == Answer::Satisfiable {
            return self.save_solution_phases();
        }
        for (view, &value) in self.flat.inputs.iter().zip(&values) {
            for (bit, lit) in self.encoder.statements(view.var) {
                let holds = lit.holds(view.inner(value));
                self.solver.set_phase(bit.equal_to(holds).literal());
            }
        }
        bits.into_iter().for_each(|bit| self.solver.set_phase(bit.literal()));
    }

    /// Reports the bounds and removed values that are newly fixed at the root, spending a small
    /// share of the time on that.
    fn publish_facts(&mut self, exchange: &Exchange) {
        if self.enumerate || self.ticks() < self.next_publication {
            return;
        }
        self.load();
        self.next_publication =
            self.ticks() + self.flat.params.sat_search.publish_interval * self.loaded_variables as u64;
        self.published.resize(self.loaded_variables + 1, false);
        let mut facts = Vec::new();
        for var in self.flat.vars() {
            for (bit, lit) in self.encoder.statements(var) {
                let Some(holds) = self.solver.fixed(bit.literal()) else { continue };
                if !std::mem::replace(&mut self.published[bit.dimacs().unsigned_abs() as usize], true) {
                    facts.push(if holds { lit } else { !lit });
                }
            }
        }
        exchange.publish_facts(facts);
    }
}

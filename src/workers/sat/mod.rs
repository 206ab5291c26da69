//! The engine that encodes a flat problem and hands it to the CDCL solver.

mod descent;
mod lemmas;

use crate::encode::encoder::Encoder;
use crate::encode::formula::Bit;
use crate::encode::plan::{MAX_LITERALS, Plan};
use crate::flat::term::{Lit, Test, Var, View};
use crate::flat::{Flat, LinearObjective};
use crate::model::Domain;
use crate::sat::{self, Answer, Config, Solver};
use crate::workers::exchange::{Counters, Exchange, Progress, Worker};
use descent::Descent;
use lemmas::Interpreter;

/// What it costs to write a literal and to load it.
const TICKS_PER_LITERAL: u64 = 5;

/// An objective that adders define is bounded by a tree as well, once that takes no more literals.
const OBJECTIVE_TREE: u64 = 1_500_000;

/// Complete search by translation to clauses.
pub struct SatSearch<'a> {
    flat: &'a Flat,
    config: Config,
    enumerate: bool,
    /// Made in the first slice, when the most is known about the domains.
    session: Option<Session<'a>>,
}

impl<'a> SatSearch<'a> {
    /// With `enumerate`, reports each assignment of [`Flat::input_vars`] that has a solution, once.
    pub(crate) fn new(flat: &'a Flat, config: Config, enumerate: bool) -> Self {
        Self { flat, config, enumerate, session: None }
    }

    /// A search that follows `plan`.
    pub(crate) fn start(&mut self, plan: Plan) -> &mut Session<'a> {
        self.session.insert(Session::new(self.flat, plan, self.config, self.enumerate))
    }
}

impl Worker for SatSearch<'_> {
    fn run(&mut self, ticks: u64, exchange: &Exchange) -> Progress {
        if let Some(session) = &mut self.session {
            return session.run(ticks, exchange);
        }
        let mut known = Vec::new();
        if !self.enumerate {
            known = exchange.new_facts(&mut 0);
            let bound = self.flat.objective.as_ref().zip(exchange.cutoff());
            known.extend(bound.map(|(goal, cutoff)| goal.cost.at_most(cutoff - 1)));
        }
        let Some(domains) = narrowed_domains(self.flat, &known) else { return Progress::Exhausted };
        match Plan::new(self.flat, &domains).filter(|plan| plan.size <= MAX_LITERALS) {
            Some(plan) => self.start(plan).run(ticks, exchange),
            None => Progress::GaveUp,
        }
    }

    fn ticks(&self) -> u64 {
        self.session.as_ref().map_or(0, Session::ticks)
    }

    fn counters(&self) -> Counters {
        let Some(session) = &self.session else { return Vec::new() };
        let mut counters = session.solver.counters();
        counters.extend([
            ("ticks", session.ticks()),
            ("encoded_variables", session.loaded_variables as u64),
            ("encoded_clauses", session.loaded_clauses),
            ("encoded_literals", session.loaded_literals),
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
pub(crate) struct Session<'a> {
    flat: &'a Flat,
    /// None also when enumerating.
    goal: Option<&'a LinearObjective>,
    enumerate: bool,
    input_vars: Vec<Var>,
    encoder: Encoder<'a>,
    solver: Solver,
    loaded_variables: usize,
    loaded_clauses: u64,
    loaded_literals: u64,
    /// The ticks that went into reading and writing assignments.
    transfers: u64,
    descent: Descent,
    /// The clauses confine the cost to these bounds.
    least: i64,
    most: i64,
    /// The bound at which the objective was last posted as a tree.
    tree_bound: Option<i64>,
    /// The literals that may still go into such trees.
    tree_allowance: u64,
    seen_facts: usize,
    /// For each propositional variable, whether its root value has been published.
    published: Vec<bool>,
    next_publication: u64,
    /// Made when the first lemmas are traded.
    interpreter: Option<Interpreter>,
}

impl<'a> Session<'a> {
    fn new(flat: &'a Flat, plan: Plan, config: Config, enumerate: bool) -> Self {
        let goal = flat.objective.as_ref().filter(|_| !enumerate);
        let (least, most) = goal.map_or((0, 0), |goal| flat.bounds(goal.cost));
        Self {
            flat,
            goal,
            enumerate,
            input_vars: flat.input_vars(),
            encoder: Encoder::new(flat, plan),
            solver: Solver::with_config(config),
            loaded_variables: 0,
            loaded_clauses: 0,
            loaded_literals: 0,
            transfers: 0,
            descent: Descent::new(),
            least,
            most,
            tree_bound: None,
            tree_allowance: 3 * OBJECTIVE_TREE,
            seen_facts: 0,
            published: Vec::new(),
            next_publication: 0,
            interpreter: None,
        }
    }

    fn ticks(&self) -> u64 {
        self.solver.ticks() + TICKS_PER_LITERAL * self.loaded_literals + self.transfers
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
            exchange.new_facts(&mut self.seen_facts).into_iter().for_each(|fact| self.encoder.learn(fact));
        }
        if !self.enumerate && exchange.is_parallel() {
            let interpreter =
                self.interpreter.get_or_insert_with(|| Interpreter::new(self.flat, &self.encoder));
            interpreter.trade(&mut self.solver, &self.encoder, exchange);
        }
        loop {
            let ticks = end.saturating_sub(self.ticks()).max(1);
            let exhausted = match self.goal {
                Some(goal) => self.improve(goal, ticks, exchange),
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
        self.transfers += 20 * self.flat.inputs.len() as u64 + 1;
        exchange.submit(self.flat.decode(|var| self.value(var)));
    }

    /// Looks for a solution, reports it and forbids it. True if there is none.
    fn find_another(&mut self, ticks: u64, exchange: &Exchange) -> bool {
        let answer = self.solve(&[], ticks, exchange);
        if answer == Answer::Satisfiable {
            self.submit(exchange);
            let spellings =
                self.input_vars.iter().map(|&var| self.encoder.integer(var).spelling(self.value(var)));
            let differences: Vec<_> = spellings.flatten().map(|bit| !bit).collect();
            self.encoder.formula.clause(differences);
        }
        answer == Answer::Unsatisfiable
    }

    /// Goes on with the current attempt at a better solution or bound. True if no better solution is left.
    fn improve(&mut self, goal: &LinearObjective, ticks: u64, exchange: &Exchange) -> bool {
        if exchange.cutoff().is_some_and(|cutoff| cutoff <= self.most) {
            self.follow_incumbent(exchange);
        }
        self.confine(
            goal,
            exchange.lower_bound().unwrap_or(i64::MIN),
            exchange.cutoff().map_or(i64::MAX, |cost| cost - 1),
        );
        if self.least > self.most {
            return true;
        }
        let target =
            if exchange.cutoff().is_some() { self.descent.target(self.least, self.most) } else { self.most };
        let assumption = (target < self.most).then(|| self.encoder.bit(goal.cost.at_most(target)));
        let start = self.ticks();
        match self.solve(assumption.as_slice(), ticks.min(self.descent.ticks_left), exchange) {
            Answer::Satisfiable => {
                let cost = goal.cost.outer(self.value(goal.cost.var));
                self.submit(exchange);
                self.keep_phases();
                self.confine(goal, i64::MIN, cost - 1);
                self.descent.found_solution();
            }
            Answer::Unsatisfiable if assumption.is_none() || self.solver.failed_assumptions().is_empty() => {
                return true;
            }
            Answer::Unsatisfiable => {
                exchange.raise_lower_bound(target + 1);
                self.descent.refuted();
            }
            Answer::Paused => {
                self.descent.ticks_left = self.descent.ticks_left.saturating_sub(self.ticks() - start);
                if self.descent.ticks_left == 0 {
                    self.descent.timed_out(self.most - self.least);
                    self.strengthen_bound(goal);
                }
            }
        }
        false
    }

    /// Narrows the bounds on the cost for good.
    fn confine(&mut self, goal: &LinearObjective, least: i64, most: i64) {
        if least > self.least {
            self.least = least;
            self.encoder.require(&[], [goal.cost.at_least(least)]);
        }
        if most < self.most {
            self.most = most;
            self.encoder.require(&[], [goal.cost.at_most(most)]);
        }
    }

    /// A bound passes poorly through adders, but the tighter it is, the smaller is its tree.
    fn strengthen_bound(&mut self, goal: &LinearObjective) {
        if self.encoder.is_log(goal.cost) && self.tree_bound.replace(self.most) != Some(self.most) {
            let excess = self.encoder.sum(&goal.terms, &goal.flags).plus_constant(goal.constant - self.most);
            let loaded = self.loaded_literals;
            self.encoder.post_small_tree(excess, self.tree_allowance.min(OBJECTIVE_TREE));
            self.load();
            self.tree_allowance = self.tree_allowance.saturating_sub(self.loaded_literals - loaded);
        }
    }

    /// Makes the solver's model the assignment that it returns to.
    fn keep_phases(&mut self) {
        self.transfers += self.loaded_variables as u64;
        for number in 1..=self.loaded_variables as i32 {
            let lit = sat::Lit::from_dimacs(number);
            self.solver.set_phase(if self.solver.value(lit) { lit } else { !lit });
        }
    }

    /// Takes the phases of another engine's solution. The cost is not yet bounded below it, so the
    /// solver can usually extend its inputs to all literals.
    fn follow_incumbent(&mut self, exchange: &Exchange) {
        let Some(incumbent) = exchange.incumbent() else { return };
        let inputs = self.flat.inputs.iter().zip(incumbent.values.iter());
        let held = inputs.filter(|&(&view, &value)| self.encoder.contains(view, value));
        let spell =
            |(view, &value): (&View, &i64)| self.encoder.integer(view.var).spelling(view.inner(value));
        let bits: Vec<_> = held.flat_map(spell).filter(|bit| !bit.is_constant()).collect();
        if self.solve(&bits, 2 * self.loaded_literals, exchange) == Answer::Satisfiable {
            return self.keep_phases();
        }
        for (view, &value) in self.flat.inputs.iter().zip(incumbent.values.iter()) {
            for (bit, test, threshold) in self.encoder.integer(view.var).statements() {
                let holds = Lit { var: view.var, test, value: threshold }.holds(view.inner(value));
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
        self.next_publication = self.ticks() + 50 * self.loaded_variables as u64;
        self.published.resize(self.loaded_variables + 1, false);
        let mut facts = Vec::new();
        for var in self.flat.vars() {
            for (bit, test, value) in self.encoder.integer(var).statements() {
                let Some(holds) = self.solver.fixed(bit.literal()) else { continue };
                if !std::mem::replace(&mut self.published[bit.dimacs().unsigned_abs() as usize], true) {
                    let lit = Lit { var, test, value };
                    facts.push(if holds { lit } else { !lit });
                }
            }
        }
        exchange.publish_facts(facts);
    }
}

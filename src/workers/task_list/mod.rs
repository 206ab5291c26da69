//! Scheduling by task lists. A list says only in which order the tasks are placed; a generator
//! turns it into a schedule, and simulated annealing changes it. It proves nothing.
//!
//! Annealing runs in cycles of growing length, each from hot to cold. If the problem has modes, they
//! change too in the first part of a cycle, and the rest perfects the lists for the modes reached.

mod generator;
mod modes;
mod problem;
mod profile;
mod recognition;
mod sequencing;

use fastrand::Rng;

use crate::flat::Flat;
use crate::model::Model;
use crate::workers::exchange::{Counters, Exchange, OwnBest, Progress, Worker};
use generator::{Generator, Schedule, Score};
use modes::Modes;
use problem::Problem;
use sequencing::{Rule, Sequencer, Workspace};

/// Steps of [`Generator::work`] in a tick.
const STEPS_PER_TICK: u64 = 4;

pub struct TaskList<'a> {
    model: &'a Model,
    flat: &'a Flat,
    problem: Problem,
    modes: Option<Modes>,
    /// For each variable that is a mode, its value.
    values: Vec<i64>,
    /// One for each block, and as many on which other modes are tried.
    sequencers: Vec<Sequencer>,
    trials: Vec<Sequencer>,
    /// The cost of the modes, and the best score of each block.
    total: Score,
    /// For each block, about what delaying a task by the length of one costs. Temperatures are parts of it.
    units: Vec<f64>,
    space: Workspace,
    rules: std::array::IntoIter<Rule, 3>,
    /// The tick at which the cycle began, and its length.
    cycle: (u64, u64),
    moves: u64,
}

impl<'a> TaskList<'a> {
    /// Whether the problem is one of scheduling, in a form that a list can stand for.
    pub fn suits(flat: &Flat) -> bool {
        recognition::recognise(flat).is_some()
    }

    /// `None` if the problem is not one of scheduling, or no values for its modes are found.
    pub fn new(model: &'a Model, flat: &'a Flat, seed: u64) -> Option<Self> {
        let (problem, params, mut rng) =
            (recognition::recognise(flat)?, flat.params.task_list, Rng::with_seed(seed));
        let mut values: Vec<_> = flat.domains.iter().map(|domain| domain.min()).collect();
        let mut modes = None;
        if !problem.mode_primitives.is_empty() || problem.modes.iter().any(|&var| flat.domain(var).size() > 1)
        {
            let mut search = Modes::new(flat, &problem, &mut values)?;
            search.initialise(&mut values, params.mode_attempts, &mut rng).then_some(())?;
            modes = search.has_choice().then_some(search);
        }
        let mut sequencers = vec![Sequencer::default(); problem.blocks.len()];
        sequencers.iter_mut().zip(&problem.blocks).for_each(|(one, block)| one.instance.load(block, &values));
        let nodes = problem.blocks.iter().flat_map(|block| &block.nodes);
        let weights =
            nodes.clone().map(|node| node.weight).chain(problem.mode_terms.iter().map(|term| term.0.abs()));
        let penalty = params.violation_weight * weights.fold(1, i64::max) as f64;
        let generator = Generator::new(problem.blocks.iter().map(|block| block.resources.len()).max()?);
        Some(Self {
            model,
            flat,
            cycle: (0, params.first_cycle_ticks_per_node * nodes.count() as u64),
            units: sequencers.iter().map(|sequencer| unit(sequencer, penalty)).collect(),
            trials: vec![Sequencer::default(); sequencers.len()],
            problem,
            modes,
            values,
            sequencers,
            total: Score::default(),
            space: Workspace { params, generator, rng, penalty, candidate: Schedule::default() },
            rules: Rule::ALL.into_iter(),
            moves: 0,
        })
    }

    fn step(&mut self, exchange: &Exchange) {
        if let Some(rule) = self.rules.next() {
            self.sequencers.iter_mut().for_each(|sequencer| sequencer.try_rule(rule, &mut self.space));
            return self.add_up();
        }
        let (params, now) = (self.space.params, self.ticks());
        if now >= self.cycle.0 + self.cycle.1 {
            self.cycle = (now, (self.cycle.1 as f64 * params.cycle_growth) as u64);
        }
        let progress = (now - self.cycle.0) as f64 / self.cycle.1 as f64;
        let heat = |progress: f64| params.hottest * (params.coldest / params.hottest).powf(progress);
        let mode_part = if self.modes.is_some() { params.mode_part } else { 0.0 };
        self.moves += 1;
        if progress < mode_part && self.space.rng.f64() < params.mode_move_share {
            return self.change_modes(heat(progress / mode_part), exchange);
        }
        let block = self.space.rng.usize(..self.sequencers.len());
        let (sequencer, temperature) = (&mut self.sequencers[block], heat(progress) * self.units[block]);
        let before = sequencer.best.score;
        sequencer.step(temperature, &mut self.space);
        if sequencer.best.score != before {
            self.add_up();
        }
    }

    /// Tries other modes, with a few moves in each block to adapt its list.
    fn change_modes(&mut self, heat: f64, exchange: &Exchange) {
        let (Some(modes), params) = (&mut self.modes, self.space.params) else { return };
        let (mut values, rng) = (self.values.clone(), &mut self.space.rng);
        let changes = 1 + usize::from(rng.f64() < params.double_change_share);
        self.space.generator.work += values.len() as u64 / 4 + 20;
        if !(0..changes).all(|_| modes.change(&mut values, rng)) {
            return;
        }
        let mut blocks: Vec<_> = (0..self.sequencers.len()).collect();
        rng.shuffle(&mut blocks);
        let tolerance = self.space.tolerance(heat * params.mode_heat * self.units.iter().sum::<f64>());
        let allowed = tolerance - self.space.loss(self.mode_score(&self.values), self.mode_score(&values));
        let mut losses = Sample::default();
        for &block in &blocks {
            let (trial, old, space) =
                (&mut self.trials[block], &self.sequencers[block].current, &mut self.space);
            trial.instance.load(&self.problem.blocks[block], &values);
            space.generator.work += 30 * old.list.len() as u64;
            trial.restart(&old.list, space);
            // One block has moves of its own between two changes. Among many, it would get too few.
            for _ in 0..params.adapting_moves.min(blocks.len() - 1) {
                trial.step(params.coldest * self.units[block], space);
            }
            losses.add(space.loss(old.score, trial.best.score));
            if losses.count >= params.min_sample
                && losses.least_mean(params.confidence) * blocks.len() as f64 > allowed
            {
                return;
            }
        }
        if losses.sum <= allowed {
            self.report(exchange);
            self.values = values;
            std::mem::swap(&mut self.sequencers, &mut self.trials);
            self.add_up();
        }
    }

    fn mode_score(&self, values: &[i64]) -> Score {
        let Some(objective) = &self.flat.objective else { return Score::default() };
        let terms = self.problem.mode_terms.iter().map(|&(weight, var)| weight * values[var.index()]);
        let flags = objective.flags.iter().filter(|(_, flag)| flag.holds(values[flag.var.index()]));
        Score { violation: 0, cost: objective.constant + terms.chain(flags.map(|flag| flag.0)).sum::<i64>() }
    }

    fn add_up(&mut self) {
        let scores = self.sequencers.iter().map(|sequencer| sequencer.best.score);
        self.total = scores.fold(self.mode_score(&self.values), |total, score| total + score);
        self.space.generator.work += (self.sequencers.len() + self.problem.mode_terms.len()) as u64;
    }

    /// Submits the best schedules, if they are a better solution.
    fn report(&mut self, exchange: &Exchange) {
        if self.total.violation > 0 || exchange.cutoff().is_some_and(|cutoff| self.total.cost >= cutoff) {
            return;
        }
        let mut values = self.values.clone();
        if let Some(objective) = &self.flat.objective {
            values[objective.cost.var.index()] = objective.cost.inner(self.total.cost);
        }
        for (block, sequencer) in self.problem.blocks.iter().zip(&self.sequencers) {
            block
                .nodes
                .iter()
                .zip(&sequencer.best.times)
                .for_each(|(node, &time)| values[node.var.index()] = time);
        }
        let solution = self.flat.decode(|var| values[var.index()]);
        self.space.generator.work += 40 * (values.len() + self.flat.primitives.len()) as u64;
        // The search ignores the domain of a cost that is a sum.
        if self.model.first_violation(&solution).is_none() {
            exchange.submit(solution);
        }
    }
}

/// The mean length of the block's tasks, times the mean of its weights or else `penalty`.
fn unit(sequencer: &Sequencer, penalty: f64) -> f64 {
    let mean = |values: &mut dyn Iterator<Item = i64>| {
        let mut sample = Sample::default();
        values.filter(|&value| value > 0).for_each(|value| sample.add(value as f64));
        (sample.count > 0).then(|| sample.sum / sample.count as f64)
    };
    let length = mean(&mut sequencer.instance.forward.iter().flat_map(|one| &one.uses).map(|one| one.length));
    length.unwrap_or(1.0) * mean(&mut sequencer.instance.weights.iter().copied()).unwrap_or(penalty)
}

/// Numbers drawn at random from many, which tell about the mean of all.
#[derive(Default)]
struct Sample {
    count: usize,
    sum: f64,
    squares: f64,
}

impl Sample {
    fn add(&mut self, value: f64) {
        self.count += 1;
        self.sum += value;
        self.squares += value * value;
    }

    /// The sample's mean, less so many standard errors.
    fn least_mean(&self, errors: f64) -> f64 {
        let (count, mean) = (self.count as f64, self.sum / self.count as f64);
        mean - errors * ((self.squares / count - mean * mean).max(0.0) / count).sqrt()
    }
}

impl Worker for TaskList<'_> {
    fn run(&mut self, ticks: u64, exchange: &Exchange) -> Progress {
        let deadline = self.ticks().saturating_add(ticks);
        loop {
            self.step(exchange);
            let is_done = self.flat.objective.is_none() && self.total.violation == 0;
            if is_done || self.ticks() >= deadline || exchange.should_stop() {
                self.report(exchange);
                return if is_done { Progress::GaveUp } else { Progress::Paused };
            }
        }
    }

    fn ticks(&self) -> u64 {
        self.space.generator.work / STEPS_PER_TICK + self.modes.as_ref().map_or(0, Modes::ticks)
    }

    fn own_best(&self) -> Option<OwnBest> {
        let Score { violation, cost } = self.total;
        Some(if violation > 0 { OwnBest::Violations(violation as u64) } else { OwnBest::Cost(cost) })
    }

    fn counters(&self) -> Counters {
        vec![("moves", self.moves)]
    }
}

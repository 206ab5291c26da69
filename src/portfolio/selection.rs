//! Which workers run on a flat problem, on which thread, and with what share of its time.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::proving::Proving;
use super::schedule::WorkerSpec;
use super::threads::ThreadIds;
use crate::classical;
use crate::cp::branching::annotations::Annotations;
use crate::cp::post::{Posted, Settings, SharedTables, post_sharing};
use crate::encode;
use crate::flat::{Flat, Primitive};
use crate::model::Model;
use crate::portfolio::options::{Algorithm, Options};
use crate::sat::Config;
use crate::workers::SatSearch;
use crate::workers::exchange::Worker;
use crate::workers::local::{self, Annealing, Nrs, Presolved, ViolationSearch};
use crate::workers::{BranchAndCut, Cores, Dive, Lcg};
use crate::workers::{Enumeration, Lns, Mac, TaskList};

/// What a network is expected to need for each unit of [`size`], and an encoding for each literal.
const NETWORK_BYTES_PER_UNIT: u64 = 150;
const SAT_BYTES_PER_LITERAL: u64 = 40;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Mac,
    Dive,
    Lcg,
    Sat,
    Lns,
    Cores,
    BranchAndCut,
    Violation,
    Annealing,
    Nrs,
    TaskList,
}

impl Kind {
    /// What logs and statistics call it.
    fn name(self) -> &'static str {
        match self {
            Kind::Mac => "mac",
            Kind::Dive => "dive",
            Kind::Lcg => "lcg",
            Kind::Sat => "sat",
            Kind::Lns => "lns",
            Kind::Cores => "cores",
            Kind::BranchAndCut => "branch-and-cut",
            Kind::Violation => "violation",
            Kind::Annealing => "annealing",
            Kind::Nrs => "nrs",
            Kind::TaskList => "task-list",
        }
    }

    /// Whether it is tried before the others are built, without an incumbent and with one. These
    /// are the kinds that do most for a large problem in a short time.
    fn starts_early(self) -> [bool; 2] {
        match self {
            Kind::Mac | Kind::Lcg | Kind::Sat | Kind::Cores | Kind::BranchAndCut => [false; 2],
            Kind::Annealing | Kind::Lns => [false, true],
            Kind::Violation | Kind::TaskList => [true; 2],
            _ => [true, false],
        }
    }

    /// Whether it is often the one that gains most, so that every thread should be able to run it.
    fn is_on_every_thread(self) -> bool {
        matches!(self, Kind::Lns | Kind::Annealing | Kind::TaskList)
    }

    /// Whether it searches the problem that presolve has reduced. MAC does not: it starts first, and
    /// finds many first solutions.
    fn is_for_proofs(self) -> bool {
        matches!(self, Kind::Lcg | Kind::Sat | Kind::Cores | Kind::BranchAndCut)
    }

    /// Whether it can settle any problem by itself.
    fn is_complete(self) -> bool {
        matches!(self, Kind::Mac | Kind::Lcg | Kind::Sat)
    }
}

/// A worker on a thread.
#[derive(Clone, Copy)]
struct Assignment {
    kind: Kind,
    shares: [f64; 2],
    cost: BuildCost,
    /// 0 for the first of its kind. Each other has a number of its own, and searches differently.
    variant: usize,
}

/// What building a worker is expected to take.
#[derive(Clone, Copy)]
struct BuildCost {
    ticks: u64,
    bytes: u64,
}

/// Chooses and builds the workers of one flat problem.
pub(super) struct Portfolio<'a> {
    model: &'a Model,
    flat: &'a Flat,
    options: &'a Options,
    network: BuildCost,
    tables: SharedTables,
    proving: Option<&'a Proving<'a>>,
}

impl<'a> Portfolio<'a> {
    pub fn new(model: &'a Model, flat: &'a Flat, options: &'a Options) -> Self {
        let size = flat.primitives.iter().map(size).sum::<u64>() + 4 * flat.domains.len() as u64;
        let ticks = options.params.portfolio.network_build_ticks * size + table_cells(flat);
        Self {
            model,
            flat,
            options,
            network: BuildCost { ticks, bytes: NETWORK_BYTES_PER_UNIT * size },
            tables: SharedTables::default(),
            proving: None,
        }
    }

    /// Gives the workers for proofs a problem of their own.
    pub fn with_presolve(self, proving: &'a Proving<'a>) -> Self {
        Self { proving: Some(proving), ..self }
    }

    pub fn network_bytes(&self) -> u64 {
        self.network.bytes
    }

    pub fn enumeration(&self) -> Enumeration<'a> {
        let &Self { model, flat, options, .. } = self;
        let posted = network(flat, options, &self.tables, false);
        let observer = classical::observer(model, flat, &posted, &options.search);
        Enumeration::new(flat, posted, options.seed).observed_by(observer)
    }

    /// The kinds of worker, the most important first, with their shares before and after the first solution.
    fn kinds(&self) -> Vec<(Kind, [f64; 2])> {
        let share = &self.options.params.share;
        let mut kinds = match (self.options.algorithm, &self.flat.objective) {
            (Algorithm::Lcg, _) => return vec![(Kind::Lcg, [1.0; 2])],
            (Algorithm::Sat, _) => return vec![(Kind::Sat, [1.0; 2])],
            (Algorithm::Mac, _) => return vec![(Kind::Mac, [1.0; 2])],
            (Algorithm::Violation, _) => return vec![(Kind::Violation, [1.0; 2])],
            (Algorithm::Annealing, _) => return vec![(Kind::Annealing, [1.0; 2])],
            (_, None) => vec![
                (Kind::Mac, [share.mac_csp; 2]),
                (Kind::Sat, [share.sat_csp; 2]),
                (Kind::Lcg, [share.lcg_csp; 2]),
                (Kind::Violation, [share.violation_csp; 2]),
            ],
            (_, Some(_)) => vec![
                (Kind::Mac, [share.mac_first, share.mac_improve]),
                (Kind::Lcg, [share.lcg_first, share.lcg_improve]),
                (Kind::Lns, [0.0, share.lns_improve]),
                (Kind::Sat, [share.sat_first, share.sat_improve]),
                (Kind::Violation, [share.violation_first, share.violation_improve]),
                (Kind::Annealing, [share.annealing_first, share.annealing_improve]),
                (Kind::BranchAndCut, [share.branch_and_cut_first, share.branch_and_cut_improve]),
            ],
        };
        if self
            .flat
            .objective
            .as_ref()
            .is_some_and(|objective| objective.terms.len() + objective.flags.len() > 1)
        {
            kinds.push((Kind::Cores, [share.cores_first, share.cores_improve]));
        }
        if self.flat.objective.is_none() && BranchAndCut::suits(self.flat) && !self.options.enumerates() {
            kinds.push((Kind::BranchAndCut, [share.branch_and_cut_csp; 2]));
        }
        kinds.push((Kind::Dive, [share.dive_first, 0.0]));
        if local::suits_nrs(self.model) {
            kinds.insert(0, (Kind::Nrs, [share.nrs_first, share.nrs_improve]));
        }
        if TaskList::suits(self.flat) && !self.options.enumerates() {
            kinds.insert(0, (Kind::TaskList, [share.task_list_first, share.task_list_improve]));
        }
        kinds.retain(|(_, shares)| *shares != [0.0; 2]);
        kinds
    }

    /// `None` if the worker cannot take the problem.
    fn build_cost(&self, kind: Kind) -> Option<BuildCost> {
        let params = &self.options.params.portfolio;
        match kind {
            Kind::Sat => encode::estimate(self.flat).map(|literals| BuildCost {
                ticks: literals.saturating_mul(params.sat_build_ticks),
                bytes: literals.saturating_mul(SAT_BYTES_PER_LITERAL),
            }),
            Kind::Nrs | Kind::TaskList => Some(BuildCost { ticks: 0, bytes: self.network.bytes / 4 }),
            Kind::BranchAndCut => {
                Some(BuildCost { ticks: self.network.ticks + params.first_lp_ticks, ..self.network })
            }
            _ => Some(self.network),
        }
    }

    /// The workers of each of `threads`. Each kind goes to the thread that has the least load so far.
    fn assign_to_threads(&self, threads: usize) -> Vec<Vec<Assignment>> {
        let first_of_kind =
            |(kind, shares)| Some(Assignment { kind, shares, cost: self.build_cost(kind)?, variant: 0 });
        let originals: Vec<_> = self.kinds().into_iter().filter_map(first_of_kind).collect();
        let load = |team: &[Assignment]| team.iter().map(|one| one.shares[0] + one.shares[1]).sum::<f64>();
        let mut teams = vec![Vec::new(); threads];
        for &original in &originals {
            if let Some(lightest) = teams.iter_mut().min_by(|a, b| load(a).total_cmp(&load(b))) {
                lightest.push(original);
            }
        }
        add_complete_variants(&mut teams, &originals);
        add_improving_variants(&mut teams, &originals, self.options.params.share.copy_factor);
        teams
    }

    /// The workers of each thread of this process, as far as the memory allows.
    pub fn teams(&self, thread_ids: &ThreadIds) -> Vec<Vec<WorkerSpec<'a>>> {
        // Without cubes, two workers would report the same solution twice.
        let thread_ids = if self.options.enumerates() { &ThreadIds::new(0, 1, 1) } else { thread_ids };
        let assigned = &self.assign_to_threads(thread_ids.total)[thread_ids.own.clone()];
        let mut teams: Vec<Vec<WorkerSpec>> = assigned.iter().map(|_| Vec::new()).collect();
        let mut memory = self.options.memory_for_workers();
        // Memory goes to the first worker of each thread before the second of any.
        for place in 0..assigned.iter().map(Vec::len).max().unwrap_or(0) {
            for (thread, team) in assigned.iter().enumerate() {
                let Some(&Assignment { kind, shares, cost, variant }) = team.get(place) else { continue };
                let is_first = place == 0 && thread == 0;
                if !is_first && cost.bytes > memory {
                    log::info!(
                        "leaving out {}, which would need about {} MiB",
                        kind.name(),
                        cost.bytes >> 20
                    );
                    continue;
                }
                memory = memory.saturating_sub(cost.bytes);
                teams[thread].push(self.spec(kind, shares, cost.ticks, variant));
            }
        }
        teams
    }

    /// A worker that is expected to take `build_ticks` to build.
    pub fn spec(&self, kind: Kind, shares: [f64; 2], build_ticks: u64, variant: usize) -> WorkerSpec<'a> {
        let &Self { model, flat, options, proving, .. } = self;
        let (seed, enumerates) = (options.seed.wrapping_add(variant as u64), options.enumerates());
        let tables = self.tables.clone();
        let is_reduced =
            kind.is_for_proofs() && self.network.ticks <= options.params.reduce.max_network_ticks;
        let build = move || -> Option<Box<dyn Worker + 'a>> {
            let reduced = proving.filter(|_| is_reduced).and_then(|proving| proving.problem(flat));
            let (flat, tables) = reduced.map_or((flat, &tables), |(flat, tables)| (flat, tables));
            let debug_solution = proving.and_then(|proving| proving.exchange.debug_solution());
            let network = |explaining| {
                let mut posted = network(flat, options, tables, explaining);
                debug_solution.inspect(|solution| solution.attach(&mut posted.network, kind.name()));
                posted
            };
            let annotations = || Annotations::new(model, flat);
            Some(match kind {
                Kind::Mac => {
                    let posted = network(false);
                    let observer = classical::observer(model, flat, &posted, &options.search);
                    let mac = Mac::new(flat, posted, seed).observed_by(observer);
                    Box::new(mac.with_annotations(annotations()).diversified(variant))
                }
                Kind::Dive => Box::new(Dive::new(model, flat, network(false))),
                Kind::Lcg => Box::new(
                    Lcg::new(flat, network(true), seed, enumerates)
                        .with_annotations(annotations())
                        .diversified(variant),
                ),
                Kind::Sat => Box::new(SatSearch::new(
                    flat,
                    Config::diversified(seed, variant, &flat.params),
                    enumerates,
                )),
                Kind::Lns => Box::new(Lns::new(model, flat, network(true), seed)?),
                Kind::Cores => Box::new(Cores::new(flat, flat.objective.as_ref()?, network(true), seed)),
                Kind::BranchAndCut => Box::new(BranchAndCut::new(flat, network(true), seed)?),
                Kind::Violation => Box::new(ViolationSearch::new(&Presolved::new(model, flat), seed)),
                Kind::Annealing => Box::new(Annealing::new(&Presolved::new(model, flat), seed)),
                Kind::Nrs => Box::new(Nrs::new(model, seed, options.nrs.clone())),
                Kind::TaskList => Box::new(TaskList::new(model, flat, seed)?),
            })
        };
        WorkerSpec {
            name: kind.name().into(),
            shares,
            build_ticks,
            starts_early: kind.starts_early(),
            can_prove: kind.is_complete() || kind.is_for_proofs(),
            build: Box::new(build),
        }
    }
}

/// A thread without a complete worker might fall idle, so it gets a variant of one, the kinds taken
/// in turn.
fn add_complete_variants(teams: &mut [Vec<Assignment>], originals: &[Assignment]) {
    let complete =
        originals.iter().filter(|original| original.kind.is_complete() || originals.len() == 1).cycle();
    let lacking = teams
        .iter_mut()
        .filter(|team| !team.iter().any(|one| one.kind.is_complete() || originals.len() == 1));
    for ((team, original), turn) in lacking.zip(complete).zip(1..) {
        // There are three complete kinds, and `Config::diversified` also repeats with period three.
        // With consecutive numbers, every variant of `Sat` would get the same configuration.
        let variant = turn + turn / 3;
        team.push(Assignment { variant, ..*original });
    }
}

/// Completes each thread with the kinds that belong on all. A copy has a smaller basic share, so it
/// gets much time only if it gains.
fn add_improving_variants(teams: &mut [Vec<Assignment>], originals: &[Assignment], factor: f64) {
    for (team, variant) in teams.iter_mut().zip(1..) {
        for original in originals.iter().filter(|original| original.kind.is_on_every_thread()) {
            if team.iter().all(|one| one.kind != original.kind) {
                team.push(Assignment {
                    variant,
                    shares: original.shares.map(|share| share * factor),
                    ..*original
                });
            }
        }
    }
}

fn network(flat: &Flat, options: &Options, tables: &SharedTables, explaining: bool) -> Posted {
    post_sharing(
        flat,
        Settings { explaining, distinctness: options.distinctness, ..Settings::default() },
        tables,
    )
}

/// The cells of the distinct tables. The first network takes a tick or more to index each.
fn table_cells(flat: &Flat) -> u64 {
    let mut seen = FxHashSet::default();
    let cells = |primitive: &Primitive| match primitive {
        Primitive::Table { table, .. } if seen.insert(Arc::as_ptr(table)) => table.len() * table.arity(),
        _ => 0,
    };
    flat.primitives.iter().map(cells).sum::<usize>() as u64
}

/// About how many subscriptions a primitive's propagators make, or what is as costly.
fn size(primitive: &Primitive) -> u64 {
    let mut occurrences = 0;
    primitive.for_each_var(|_| occurrences += 1);
    let extra = match primitive {
        Primitive::NoOverlap { boxes, .. } => (4 * boxes.len() * boxes.len()).min(200_000),
        Primitive::Regular { vars, automaton } => vars.len() * (10 + automaton.transitions.len() / 4),
        Primitive::Table { table, .. } => table.len().isqrt(),
        _ => 0,
    };
    (2 + occurrences + extra) as u64
}

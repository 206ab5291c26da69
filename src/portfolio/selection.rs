//! Which workers work on a flat problem, on which thread, and with what share of its time.

use super::schedule::WorkerSpec;
use super::threads::ThreadIds;
use crate::cp::post::{Posted, Settings, post};
use crate::encode;
use crate::flat::{Flat, Primitive};
use crate::model::Model;
use crate::portfolio::options::{Algorithm, Options};
use crate::sat::Config;
use crate::workers::SatSearch;
use crate::workers::exchange::Worker;
use crate::workers::local::{self, Nrs, ViolationSearch};
use crate::workers::{BranchAndCut, Cores, Lcg};
use crate::workers::{Enumeration, Lns, Mac};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Mac,
    Lcg,
    Sat,
    Lns,
    Cores,
    BranchAndCut,
    Violation,
    Nrs,
}

impl Kind {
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

pub(super) struct Portfolio<'a> {
    model: &'a Model,
    flat: &'a Flat,
    options: &'a Options,
    network: BuildCost,
}

impl<'a> Portfolio<'a> {
    pub fn new(model: &'a Model, flat: &'a Flat, options: &'a Options) -> Self {
        let size = flat.primitives.iter().map(size).sum::<u64>() + 4 * flat.domains.len() as u64;
        Self { model, flat, options, network: BuildCost { ticks: 12 * size, bytes: 150 * size } }
    }

    pub fn network_bytes(&self) -> u64 {
        self.network.bytes
    }

    pub fn enumeration(&self) -> Enumeration<'a> {
        Enumeration::new(self.flat, network(self.flat, self.options, false), self.options.seed)
    }

    /// The workers, the most important first, with their shares before and after the first
    /// solution. A tick of `Sat` takes about twice as long as the others', so its share counts double.
    fn selected(&self) -> Vec<(Kind, [f64; 2])> {
        let mut selected = match (self.options.algorithm, &self.flat.objective) {
            (Algorithm::Lcg, _) => return vec![(Kind::Lcg, [1.0; 2])],
            (Algorithm::Sat, _) => return vec![(Kind::Sat, [1.0; 2])],
            (Algorithm::Mac, _) => return vec![(Kind::Mac, [1.0; 2])],
            (_, None) => vec![
                (Kind::Mac, [0.42; 2]),
                (Kind::Sat, [0.24; 2]),
                (Kind::Lcg, [0.12; 2]),
                (Kind::Violation, [0.08; 2]),
            ],
            (_, Some(goal)) => {
                let mut selected = vec![
                    (Kind::Mac, [0.35, 0.16]),
                    (Kind::Lcg, [0.25, 0.16]),
                    (Kind::Lns, [0.0, 0.22]),
                    (Kind::Sat, [0.1, 0.07]),
                    (Kind::Violation, [0.15, 0.08]),
                    (Kind::BranchAndCut, [0.05, 0.14]),
                ];
                selected
                    .extend((goal.terms.len() + goal.flags.len() > 1).then_some((Kind::Cores, [0.03, 0.1])));
                selected
            }
        };
        if local::suits_nrs(self.model) {
            selected.insert(0, (Kind::Nrs, [0.15, 0.01]));
        }
        selected
    }

    /// `None` if the worker cannot take the problem.
    fn cost(&self, kind: Kind) -> Option<BuildCost> {
        match kind {
            Kind::Sat => encode::estimate(self.flat).map(|literals| BuildCost {
                ticks: literals.saturating_mul(3),
                bytes: literals.saturating_mul(40),
            }),
            Kind::Nrs => Some(BuildCost { ticks: 0, bytes: self.network.bytes / 4 }),
            // The first solve of a relaxation is long, and cannot be sliced.
            Kind::BranchAndCut => Some(BuildCost { ticks: self.network.ticks + 500_000, ..self.network }),
            _ => Some(self.network),
        }
    }

    /// The assignments of each of `threads`. The selected is spread over them. A thread that has no complete
    /// worker, and so might fall idle, gets one again, and every other empty one a neighbourhood search.
    fn assign_to_threads(&self, threads: usize) -> Vec<Vec<Assignment>> {
        let assignment =
            |(kind, shares)| Some(Assignment { kind, shares, cost: self.cost(kind)?, variant: 0 });
        let selected: Vec<_> = self.selected().into_iter().filter_map(assignment).collect();
        let load = |team: &Vec<Assignment>| {
            team.iter().map(|assignment| assignment.shares[0] + assignment.shares[1]).sum::<f64>()
        };
        let mut teams = vec![Vec::new(); threads];
        for &assignment in &selected {
            teams
                .iter_mut()
                .min_by(|a, b| load(a).total_cmp(&load(b)))
                .into_iter()
                .for_each(|team| team.push(assignment));
        }
        let mut complete = selected.iter().filter(|assignment| assignment.kind.is_complete()).cycle();
        let improver = selected.iter().find(|assignment| assignment.kind == Kind::Lns);
        let lacking =
            teams.iter_mut().filter(|team| !team.iter().any(|assignment| assignment.kind.is_complete()));
        // Kinds come round by threes, and so do the ways of `Config`. Skipping lets each meet all.
        for (team, turn) in lacking.zip(1..) {
            let helper = improver.filter(|_| team.is_empty() && turn % 2 == 0);
            team.extend(
                complete
                    .next()
                    .into_iter()
                    .chain(helper)
                    .map(|assignment| Assignment { variant: turn + turn / 3, ..*assignment }),
            );
        }
        teams
    }

    /// The specs of each thread of this process.
    pub fn teams(&self, thread_ids: &ThreadIds) -> Vec<Vec<WorkerSpec<'a>>> {
        let thread_ids = if self.options.enumerates() { &ThreadIds::new(0, 1, 1) } else { thread_ids };
        let mut assignments: Vec<_> =
            (self.assign_to_threads(thread_ids.total).drain(thread_ids.own.clone()).enumerate())
                .flat_map(|(thread, team)| {
                    team.into_iter().enumerate().map(move |(place, assignment)| (place, thread, assignment))
                })
                .collect();
        // Memory goes to the first worker of each thread before the second of any.
        assignments.sort_by_key(|&(place, thread, _)| (place, thread));
        let mut teams: Vec<Vec<WorkerSpec>> = thread_ids.own.clone().map(|_| Vec::new()).collect();
        let mut memory = self.options.memory_for_workers();
        for (place, thread, Assignment { kind, shares, cost, variant }) in assignments {
            let is_first = (place, thread) == (0, 0);
            if !is_first && cost.bytes > memory {
                log::info!("leaving out {kind:?}, which would need about {} MiB", cost.bytes >> 20);
                continue;
            }
            memory = memory.saturating_sub(cost.bytes);
            teams[thread].push(self.spec(kind, shares, if is_first { 0 } else { cost.ticks }, variant));
        }
        teams
    }

    pub fn spec(&self, kind: Kind, shares: [f64; 2], start_up: u64, variant: usize) -> WorkerSpec<'a> {
        let &Self { model, flat, options, .. } = self;
        let (seed, enumerates) = (options.seed.wrapping_add(variant as u64), options.enumerates());
        let network = move |explaining| network(flat, options, explaining);
        let build = move || -> Option<Box<dyn Worker + 'a>> {
            Some(match kind {
                Kind::Mac => Box::new(Mac::new(flat, network(false), seed)),
                Kind::Lcg => Box::new(Lcg::new(flat, network(true), seed, enumerates)),
                Kind::Sat => Box::new(SatSearch::new(
                    flat,
                    Config::diversified(seed, variant, &flat.params),
                    enumerates,
                )),
                Kind::Lns => Box::new(Lns::new(flat, flat.objective.as_ref()?, network(true), seed)),
                Kind::Cores => Box::new(Cores::new(flat, flat.objective.as_ref()?, network(true), seed)),
                Kind::BranchAndCut => Box::new(BranchAndCut::new(flat, network(true), seed)?),
                Kind::Violation => Box::new(ViolationSearch::new(model, seed)),
                Kind::Nrs => Box::new(Nrs::new(model, seed, options.nrs.clone())),
            })
        };
        WorkerSpec {
            name: format!("{kind:?}").to_lowercase(),
            shares,
            start_up,
            pays_overruns: !matches!(kind, Kind::Violation | Kind::Nrs),
            build: Box::new(build),
        }
    }
}

fn network(flat: &Flat, options: &Options, explaining: bool) -> Posted {
    post(flat, Settings { explaining, distinctness: options.distinctness, ..Settings::default() })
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

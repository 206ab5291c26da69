//! Which engines work on a flat problem, on which thread, and with what share of its time.

use super::schedule::Entrant;
use crate::compile::{Settings, compile};
use crate::encode::{self, SatSearch};
use crate::exchange::Engine;
use crate::flat::{Flat, Primitive};
use crate::local::{self, Nrs, ViolationSearch};
use crate::model::Model;
use crate::options::{Algorithm, Options, Wanted};
use crate::search::learning::{Cores, Lcg, Relaxed};
use crate::search::{Lns, Mac};

/// The memory that the engines may plan on when no limit is given.
const DEFAULT_MEMORY: u64 = 8 << 30;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Mac,
    Lcg,
    Sat,
    Lns,
    Cores,
    Relaxed,
    Violation,
    Nrs,
}

/// What building an engine is expected to take.
#[derive(Clone, Copy)]
struct Outlay {
    ticks: u64,
    bytes: u64,
}

pub(super) struct Lineup<'a> {
    model: &'a Model,
    flat: &'a Flat,
    options: &'a Options,
    network: Outlay,
}

impl<'a> Lineup<'a> {
    pub fn new(model: &'a Model, flat: &'a Flat, options: &'a Options) -> Self {
        let size = flat.primitives.iter().map(size).sum::<u64>() + 4 * flat.domains.len() as u64;
        Self { model, flat, options, network: Outlay { ticks: 12 * size, bytes: 150 * size } }
    }

    fn enumerates(&self) -> bool {
        self.options.wanted != Wanted::Best
    }

    /// The engines, the most important first, with their shares before and after the first
    /// solution. A tick of `Sat` takes about twice as long as the others', so its share counts double.
    fn roster(&self) -> Vec<(Kind, [f64; 2])> {
        let mut roster = match (self.options.algorithm, &self.flat.goal) {
            (Algorithm::Lcg, _) => return vec![(Kind::Lcg, [1.0; 2])],
            (Algorithm::Sat, _) => return vec![(Kind::Sat, [1.0; 2])],
            (algorithm, _) if algorithm == Algorithm::Mac || self.enumerates() => {
                return vec![(Kind::Mac, [1.0; 2])];
            }
            (_, None) => vec![
                (Kind::Mac, [0.42; 2]),
                (Kind::Sat, [0.24; 2]),
                (Kind::Lcg, [0.12; 2]),
                (Kind::Violation, [0.08; 2]),
            ],
            (_, Some(goal)) => {
                let mut roster = vec![
                    (Kind::Mac, [0.35, 0.16]),
                    (Kind::Lcg, [0.25, 0.16]),
                    (Kind::Lns, [0.0, 0.22]),
                    (Kind::Sat, [0.1, 0.07]),
                    (Kind::Violation, [0.15, 0.08]),
                    (Kind::Relaxed, [0.05, 0.14]),
                ];
                roster
                    .extend((goal.terms.len() + goal.flags.len() > 1).then_some((Kind::Cores, [0.03, 0.1])));
                roster
            }
        };
        if local::suits_nrs(self.model) {
            roster.insert(0, (Kind::Nrs, [0.15, 0.01]));
        }
        roster
    }

    /// `None` if the engine cannot take the problem.
    fn outlay(&self, kind: Kind) -> Option<Outlay> {
        match kind {
            Kind::Sat => encode::estimate(self.flat).map(|literals| Outlay {
                ticks: literals.saturating_mul(3),
                bytes: literals.saturating_mul(40),
            }),
            Kind::Nrs => Some(Outlay { ticks: 0, bytes: self.network.bytes / 4 }),
            // The first solve of a relaxation is long, and cannot be sliced.
            Kind::Relaxed => Some(Outlay { ticks: self.network.ticks + 500_000, ..self.network }),
            _ => Some(self.network),
        }
    }

    /// The entrants of each thread. Beyond the roster, threads get its engines again with other seeds.
    pub fn teams(&self) -> Vec<Vec<Entrant<'a>>> {
        let threads = if self.enumerates() { 1 } else { self.options.threads.max(1) };
        let roster: Vec<_> = self
            .roster()
            .into_iter()
            .filter_map(|(kind, shares)| Some((kind, shares, self.outlay(kind)?)))
            .collect();
        let complete =
            roster.iter().filter(|entry| matches!(entry.0, Kind::Mac | Kind::Lcg | Kind::Sat)).cycle();
        let repeats = complete.zip(1..).take(threads - 1);
        let mut teams: Vec<Vec<Entrant>> = (0..threads).map(|_| Vec::new()).collect();
        let mut memory = self.options.memory_limit.unwrap_or(DEFAULT_MEMORY) / 4 * 3;
        for (place, (&(kind, shares, outlay), turn)) in
            roster.iter().zip(std::iter::repeat(0)).chain(repeats).enumerate()
        {
            // A repeat goes only to a thread that has no complete engine, and so might fall idle.
            let load = |team: &Vec<Entrant>| {
                team.iter().map(|entrant| entrant.shares[0] + entrant.shares[1]).sum::<f64>()
            };
            let open =
                teams.iter_mut().filter(|team| turn == 0 || !team.iter().any(|entrant| entrant.is_complete));
            let Some(team) = open.min_by(|a, b| load(a).total_cmp(&load(b))) else { break };
            if place > 0 && outlay.bytes > memory {
                log::info!("leaving out {kind:?}, which would need about {} MiB", outlay.bytes >> 20);
                continue;
            }
            memory = memory.saturating_sub(outlay.bytes);
            let start_up = if place == 0 { 0 } else { outlay.ticks };
            team.push(self.entrant(kind, shares, start_up, self.options.seed.wrapping_add(turn)));
        }
        teams
    }

    pub fn entrant(&self, kind: Kind, shares: [f64; 2], start_up: u64, seed: u64) -> Entrant<'a> {
        let (&Self { model, flat, options, .. }, enumerates) = (self, self.enumerates());
        let network = move |explaining| {
            compile(flat, Settings { explaining, holdable: false, distinctness: options.distinctness })
        };
        let build = move || -> Option<Box<dyn Engine + 'a>> {
            Some(match kind {
                Kind::Mac => Box::new(Mac::new(flat, network(false), seed, enumerates)),
                Kind::Lcg => Box::new(Lcg::new(flat, network(true), seed, enumerates)),
                Kind::Sat => Box::new(SatSearch::new(flat, seed, enumerates)),
                Kind::Lns => Box::new(Lns::new(flat, flat.goal.as_ref()?, network(true), seed)),
                Kind::Cores => Box::new(Cores::new(flat, flat.goal.as_ref()?, network(true), seed)),
                Kind::Relaxed => Box::new(Relaxed::new(flat, network(true), seed)?),
                Kind::Violation => Box::new(ViolationSearch::new(model, seed)),
                Kind::Nrs => Box::new(Nrs::new(model, seed, options.nrs.clone())),
            })
        };
        let is_complete = matches!(kind, Kind::Mac | Kind::Lcg | Kind::Sat);
        Entrant {
            name: format!("{kind:?}").to_lowercase(),
            shares,
            start_up,
            is_complete,
            build: Box::new(build),
        }
    }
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

//! What one process does for a search: as the leader, which answers, or as a member of a cluster.

use std::sync::atomic::AtomicBool;
use std::sync::mpsc;
use std::time::Duration;

use parking_lot::Mutex;

use super::checkpoint::Keeper;
use super::referee::Record;
use super::stages::Goal;
use super::{Error, Solution};
use crate::model::Problem;
use crate::portfolio::cluster::{self, Errand, Hub, Link, Member, alongside};
use crate::portfolio::options::{Options, Wanted};
use crate::portfolio::{self, Proof, Report, Seats};
use crate::workers::exchange::{Counters, Exchange, Progress, add_up};

/// How often a lone process looks whether a checkpoint is due.
const IDLE_POLL: Duration = Duration::from_millis(50);

/// The engines of this process.
pub(super) struct Crew<'a> {
    pub problem: &'a Problem,
    pub options: &'a Options,
    pub seats: Seats,
}

impl Crew<'_> {
    fn search(
        &self,
        goal: &Goal,
        proof: Option<Proof>,
        exchange: &Exchange,
        report: Report,
    ) -> Result<Progress, Error> {
        let Self { problem, options, seats } = self;
        let search_model = |model: &_| {
            portfolio::search_model(model, options, seats, exchange, report).map_err(Error::unsupported)
        };
        match (problem, options.algorithm.chr_strategy()) {
            (Problem::Model(model), _) => search_model(&goal.model(model, options)),
            (Problem::Cnf(cnf), Some(strategy)) => {
                Ok(portfolio::label_formula(cnf, strategy, exchange, report))
            }
            (Problem::Cnf(cnf), None) if options.runs_cdcl_on_cnf() => {
                portfolio::search_formula(cnf, options, proof, seats, exchange, report).map_err(Error::Proof)
            }
            (Problem::Cnf(cnf), None) => search_model(&cnf.to_model()),
        }
    }

    fn is_parallel(&self) -> bool {
        self.seats.total > 1
    }

    /// Joins each search that the leader calls for.
    pub fn follow(&self, link: &dyn Link, interrupted: &AtomicBool) -> Result<(), Error> {
        let (member, wanted) = (Member(link), self.options.wanted);
        while let Some(goal) = member.next_goal() {
            let (sender, queue) = mpsc::sync_channel(Member::MAX_QUEUED);
            let listener = |solution: &Solution| {
                if matches!(wanted, Wanted::All(_)) {
                    _ = sender.send(solution.values().to_vec());
                }
            };
            let errand = match wanted {
                Wanted::Best => Errand::Best,
                Wanted::Count => Errand::Count,
                Wanted::All(_) => Errand::List(queue),
            };
            let record = Record::new(self.problem, wanted, &listener, interrupted);
            let result = record.run_stage(&goal, self.is_parallel(), |exchange, _| {
                member.take_part(errand, exchange, |report| self.search(&goal, None, exchange, report))
            });
            // The leader meets any other error itself.
            if let Err(error @ Error::Internal(_)) = result {
                return Err(error);
            }
        }
        Ok(())
    }
}

pub(super) struct Leader<'a> {
    pub crew: Crew<'a>,
    pub proof: Option<Proof>,
    pub hub: Option<Hub<'a>>,
    pub keeper: Option<Keeper<'a>>,
}

impl Leader<'_> {
    /// Runs a stage, and tells whether it proved that nothing is left.
    pub fn run_stage(&mut self, goal: &Goal, record: &Record) -> Result<bool, Error> {
        let Self { crew, proof, hub, keeper } = self;
        record.run_stage(goal, crew.is_parallel(), |exchange, report| {
            if hub.is_none() && keeper.is_none() {
                return crew.search(goal, proof.take(), exchange, report);
            }
            keeper.iter().for_each(|keeper| keeper.resume_stage(goal, exchange));
            hub.iter_mut().for_each(|hub| hub.begin(goal));
            let remote = Mutex::new(Counters::new());
            let report_all = |own: Counters| report(add_up([own, remote.lock().clone()].concat()));
            let interval = if hub.is_some() { cluster::POLL } else { IDLE_POLL };
            let work = || crew.search(goal, None, exchange, &report_all);
            let result = alongside(work, interval, |result| {
                if let Some(hub) = hub {
                    hub.attend(goal, exchange);
                    *remote.lock() = hub.counters();
                }
                keeper.iter_mut().for_each(|keeper| keeper.save_if_due(record, exchange));
                let hopes = !exchange.should_stop() && hub.as_ref().is_some_and(Hub::expects_news);
                result.is_none_or(|result| matches!(result, Ok(Progress::GaveUp)) && hopes)
            });
            keeper.iter_mut().for_each(|keeper| keeper.observe(record, exchange));
            if hub.as_ref().is_some_and(|hub| hub.is_exhausted) { Ok(Progress::Exhausted) } else { result }
        })
    }
}

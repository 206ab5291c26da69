//! What one process does for a search: as the leader, which answers, or as a member of a cluster.

use std::sync::atomic::AtomicBool;
use std::sync::mpsc;
use std::time::Duration;

use super::checkpoint::Checkpointer;
use super::record::Record;
use super::stages::Stage;
use super::{Error, Solution};
use crate::model::Problem;
use crate::portfolio::cluster::{self, Delivery, Hub, Link, Member, alongside};
use crate::portfolio::options::{Options, Wanted};
use crate::portfolio::{self, Proof, ThreadIds};
use crate::workers::exchange::{Exchange, Monitor, Progress};

/// How often a lone process looks whether a checkpoint is due.
const IDLE_POLL: Duration = Duration::from_millis(50);

/// The workers of this process.
pub(super) struct Process<'a> {
    pub problem: &'a Problem,
    pub options: &'a Options,
    pub thread_ids: ThreadIds,
}

impl Process<'_> {
    fn search(&self, stage: &Stage, proof: Option<Proof>, exchange: &Exchange) -> Result<Progress, Error> {
        let Self { problem, options, thread_ids } = self;
        let search_model = |model: &_| {
            let progress = portfolio::search_model(model, options, thread_ids, exchange);
            exchange
                .fault()
                .map_or(progress.map_err(Error::unsupported), |fault| Err(Error::Unsound(fault.into())))
        };
        match (problem, options.algorithm.chr_strategy()) {
            (Problem::Model(model), _) => search_model(&stage.model(model, options)),
            (Problem::Cnf(cnf), Some(strategy)) => {
                Ok(portfolio::label_formula(cnf, strategy, options, exchange))
            }
            (Problem::Cnf(cnf), None) if options.runs_cdcl_on_cnf() => {
                portfolio::search_formula(cnf, options, proof, thread_ids, exchange).map_err(Error::Proof)
            }
            (Problem::Cnf(cnf), None) => search_model(&cnf.to_model()),
        }
    }

    fn is_parallel(&self) -> bool {
        self.thread_ids.total > 1
    }

    /// Joins each search that the leader calls for.
    pub fn follow(&self, link: &dyn Link, interrupted: &AtomicBool, monitor: &Monitor) -> Result<(), Error> {
        let (member, wanted) = (Member(link), self.options.wanted);
        while let Some(stage) = member.next_stage() {
            let (sender, queue) = mpsc::sync_channel(Member::MAX_QUEUED);
            let listener = |solution: &Solution| {
                if matches!(wanted, Wanted::All(_)) {
                    _ = sender.send(solution.values().to_vec());
                }
            };
            let delivery = match wanted {
                Wanted::Best => Delivery::Best,
                Wanted::Count => Delivery::Count,
                Wanted::All(_) => Delivery::List(queue),
            };
            let record = Record::new(self.problem, wanted, &listener, interrupted, monitor);
            let result = record.run_stage(&stage, self.is_parallel(), |exchange| {
                member.take_part(delivery, exchange, || self.search(&stage, None, exchange))
            });
            // The leader meets any other error itself.
            if let Err(error @ Error::Internal(_)) = result {
                return Err(error);
            }
        }
        Ok(())
    }
}

/// The process that answers: the only one, or process 0 of a cluster.
pub(super) struct Leader<'a> {
    pub process: Process<'a>,
    pub proof: Option<Proof>,
    pub hub: Option<Hub<'a>>,
    pub checkpointer: Option<Checkpointer<'a>>,
}

impl Leader<'_> {
    /// Runs a stage, and tells whether it proved that nothing is left.
    pub fn run_stage(&mut self, stage: &Stage, record: &Record) -> Result<bool, Error> {
        let Self { process, proof, hub, checkpointer } = self;
        record.run_stage(stage, process.is_parallel(), |exchange| {
            if hub.is_none() && checkpointer.is_none() {
                return process.search(stage, proof.take(), exchange);
            }
            checkpointer.iter().for_each(|checkpointer| checkpointer.resume_stage(stage, exchange));
            hub.iter_mut().for_each(|hub| hub.begin(stage));
            let interval = if hub.is_some() { cluster::POLL } else { IDLE_POLL };
            let work = || process.search(stage, None, exchange);
            let result = alongside(work, interval, |result| {
                hub.iter_mut().for_each(|hub| hub.attend(stage, exchange));
                checkpointer.iter_mut().for_each(|checkpointer| checkpointer.save_if_due(record, exchange));
                match result {
                    None => true,
                    // The workers of another process may still succeed.
                    Some(Ok(Progress::GaveUp)) => {
                        !exchange.should_stop() && hub.as_ref().is_some_and(Hub::expects_updates)
                    }
                    Some(_) => false,
                }
            });
            checkpointer.iter_mut().for_each(|checkpointer| checkpointer.observe(record, exchange));
            if hub.as_ref().is_some_and(|hub| hub.is_exhausted) { Ok(Progress::Exhausted) } else { result }
        })
    }
}

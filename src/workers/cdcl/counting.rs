//! Enumeration, with a count by components beside it. Enumeration is the faster where models are
//! few and hard to find, and it gives the count so far. The first of the two to finish answers.

use super::Cdcl;
use crate::flat::term;
use crate::model::Cnf;
use crate::sat::{Config, Counted, Counter, Lit};
use crate::workers::exchange::{Counters, Cube, Enumerator, Exchange, Progress, Worker};

pub(crate) struct Counting<'a> {
    cdcl: Cdcl<'a>,
    config: Config,
    /// The bytes that the counter may take, until it starts.
    room: Option<u64>,
    counter: Option<Counter>,
    counter_ticks: u64,
    enumerated: u64,
}

impl<'a> Counting<'a> {
    /// Without `room`, it only enumerates.
    pub(crate) fn new(cnf: &'a Cnf, config: Config, room: Option<u64>) -> Self {
        let cdcl = Cdcl::enumerating(cnf, config);
        Self { cdcl, config, room, counter: None, counter_ticks: 0, enumerated: 0 }
    }

    fn start_counter(&mut self, room: u64) {
        let Cdcl { cnf, solver, .. } = &self.cdcl;
        let variables = (1..=cnf.variable_count())
            .map(|variable| (solver.value(Lit::from_dimacs(variable as i32)), cnf.is_counted(variable)));
        let room = room.min(self.config.params.count_max_mib << 20);
        self.counter = Some(Counter::new(variables, cnf.clauses(), self.config, room));
    }
}

impl Worker for Counting<'_> {
    fn run(&mut self, mut ticks: u64, exchange: &Exchange) -> Progress {
        let params = self.config.params;
        if let Some(room) = self.room.take_if(|_| self.enumerated >= params.count_after_models) {
            self.start_counter(room);
        }
        if let Some(counter) = &mut self.counter {
            let share = ticks / 100 * params.count_percent;
            let counted = counter.run(share.max(1), &|| exchange.should_stop());
            self.counter_ticks = counter.ticks();
            ticks -= share;
            match counted {
                Counted::Paused => {}
                Counted::Models(total) => exchange.report_total(total),
                Counted::OutOfMemory => self.counter = None,
            }
        }
        self.cdcl.run(ticks, exchange)
    }

    fn ticks(&self) -> u64 {
        self.cdcl.ticks() + self.counter_ticks
    }

    fn counters(&self) -> Counters {
        self.cdcl.counters().into_iter().chain(self.counter.iter().flat_map(Counter::counters)).collect()
    }
}

impl Enumerator for Counting<'_> {
    fn begin(&mut self, cube: &Cube) {
        self.cdcl.begin(cube);
    }

    fn remainder(&self) -> Cube {
        self.cdcl.remainder()
    }

    fn fork(&self) -> Option<term::Lit> {
        self.cdcl.fork()
    }

    fn take_found(&mut self) -> u64 {
        let found = self.cdcl.take_found();
        self.enumerated += found;
        found
    }
}

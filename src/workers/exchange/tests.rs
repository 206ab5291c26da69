//! Who is credited with what, and how the work is counted.

use super::*;

/// Takes a solution's one value as its cost, and keeps who found what.
#[derive(Default)]
struct Findings(Mutex<Vec<(String, Finding)>>);

impl SolutionSink for Findings {
    fn verify(&self, values: &[i64]) -> Result<Option<i64>, Rejected> {
        Ok(Some(values[0]))
    }

    fn accept(&self, _solution: &Incumbent) -> bool {
        true
    }

    fn attribute(&self, worker: &str, finding: Finding) {
        self.0.lock().push((worker.into(), finding));
    }
}

#[test]
fn each_finding_is_credited_to_the_handle_that_brought_it() {
    let (findings, interrupted) = (Findings::default(), AtomicBool::new(false));
    let exchange = Exchange::new(&findings, &interrupted);
    // One worker has the even costs and bounds, the other the odd ones.
    let names = ["even", "odd"];
    std::thread::scope(|scope| {
        for (thread, name) in names.into_iter().enumerate() {
            let handle = exchange.for_worker(name, thread);
            scope.spawn(move || {
                for step in (thread as i64..2000).step_by(2) {
                    handle.submit(vec![10_000 - step]);
                    handle.raise_lower_bound(step);
                }
            });
        }
    });
    let (mut solutions, mut bounds) = ([0; 2], [0; 2]);
    for (name, finding) in findings.0.lock().iter() {
        let (counts, value) = match *finding {
            Finding::Solution(Some(cost)) => (&mut solutions, cost),
            Finding::Bound(bound) => (&mut bounds, bound),
            other => panic!("{other:?}"),
        };
        assert_eq!(name, names[value as usize % 2]);
        counts[value as usize % 2] += 1;
    }
    assert!(solutions[1] > 0 && bounds[1] > 0);
    let listed: Vec<_> = exchange.monitor().workers().iter().map(|one| (one.solutions, one.bounds)).collect();
    assert_eq!(listed, [(solutions[0], bounds[0]), (solutions[1], bounds[1])]);
}

/// Spends at most this many ticks of a slice.
struct Spender {
    per_slice: u64,
    ticks: u64,
}

impl Worker for Spender {
    fn run(&mut self, ticks: u64, _exchange: &Exchange) -> Progress {
        self.ticks += ticks.min(self.per_slice);
        Progress::Paused
    }

    fn ticks(&self) -> u64 {
        self.ticks
    }

    fn counters(&self) -> Counters {
        Counters::new()
    }
}

#[test]
fn the_work_limit_stops_the_workers_but_loses_no_solution() {
    for (per_slice, expected) in [(100, 250), (30, 180)] {
        let (findings, interrupted) = (Findings::default(), AtomicBool::new(false));
        let monitor = Monitor::with_work_limit(Some(250));
        let handle = Exchange::new(&findings, &interrupted).monitored_by(&monitor).for_worker("spender", 0);
        let mut worker = Spender { per_slice, ticks: 0 };
        while !handle.should_stop() {
            handle.run_slice(&mut worker, 100);
        }
        assert_eq!((monitor.workers()[0].ticks, monitor.ticks_left()), (expected, 0));
        handle.submit(vec![7]);
        assert_eq!(handle.cutoff(), Some(7));
    }
}

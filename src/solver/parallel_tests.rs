//! Threads, processes and checkpoints against brute force. Threads with channels stand in for processes.

use std::sync::mpsc::{self, Receiver, Sender};

use fastrand::Rng;
use parking_lot::Mutex;

use super::tests::{costs, random_model};
use super::*;
use crate::generate::{self, Distinct};
use crate::testing::{self, random_csp, rounds, solutions};

struct Channels {
    rank: usize,
    senders: Vec<Sender<(usize, Vec<u8>)>>,
    receiver: Receiver<(usize, Vec<u8>)>,
}

impl Link for Channels {
    fn rank(&self) -> usize {
        self.rank
    }

    fn size(&self) -> usize {
        self.senders.len()
    }

    fn send(&self, to: usize, message: &[u8]) {
        self.senders[to].send((self.rank, message.to_vec())).unwrap();
    }

    fn try_receive(&self) -> Option<(usize, Vec<u8>)> {
        self.receiver.try_recv().ok()
    }
}

/// Runs `leader` with members that stop by the given handles.
fn run_with(leader: Solver, members: &[Stop]) -> Result<Outcome, Error> {
    let (senders, receivers): (Vec<_>, Vec<_>) = (0..=members.len()).map(|_| mpsc::channel()).unzip();
    let link = |(rank, receiver)| Channels { rank, senders: senders.clone(), receiver };
    let mut links = receivers.into_iter().enumerate().map(link);
    let (first, problem, options) = (links.next().unwrap(), leader.problem, leader.options);
    std::thread::scope(|scope| {
        for (link, stop) in links.zip(members) {
            scope.spawn(move || {
                assert!(Solver::new(problem, options).stop(stop).run_on(&link).unwrap().is_none())
            });
        }
        leader.run_on(&first).map(Option::unwrap)
    })
}

fn members(count: usize) -> Vec<Stop> {
    (0..count).map(|_| Stop::default()).collect()
}

/// Keeps the solutions that it is shown, and asks to stop at every `period`-th.
struct Collector {
    seen: Mutex<Vec<Vec<i64>>>,
    period: usize,
    stop: Mutex<Stop>,
}

impl Collector {
    fn new(period: usize) -> Self {
        Self { seen: Mutex::default(), period, stop: Mutex::default() }
    }

    fn fresh_stop(&self) -> Stop {
        let mut stop = self.stop.lock();
        *stop = Stop::default();
        stop.clone()
    }

    fn sorted(&self) -> Vec<Vec<i64>> {
        let mut seen = self.seen.lock().clone();
        seen.sort_unstable();
        seen
    }
}

impl Listener for Collector {
    fn solution(&self, solution: &Solution) {
        let mut seen = self.seen.lock();
        seen.push(solution.values().to_vec());
        if seen.len().is_multiple_of(self.period) {
            self.stop.lock().request();
        }
    }
}

/// A checkpoint that goes through its file each time.
#[derive(Default)]
struct Disk(Mutex<Vec<u8>>);

impl Disk {
    fn load(&self) -> Checkpoint {
        let file = self.0.lock();
        if file.is_empty() { Checkpoint::new(b"") } else { Checkpoint::read(&file[..], b"").unwrap() }
    }

    fn save(&self, checkpoint: &Checkpoint) {
        let mut file = self.0.lock();
        file.clear();
        checkpoint.write(&mut *file).unwrap();
    }
}

/// A model or a formula, and its solutions.
fn enumerable(seed: u64) -> (Problem, Vec<Vec<i64>>) {
    if seed.is_multiple_of(3) {
        let cnf = generate::random_3sat(10, 5 + seed as usize % 40, seed).unwrap();
        (cnf.clone().into(), solutions(&cnf.to_model()))
    } else {
        (random_csp(seed).into(), solutions(&random_csp(seed)))
    }
}

#[test]
fn a_listing_that_is_stopped_and_resumed_shows_each_solution_once() {
    let mut resumptions = 0;
    for seed in 0..rounds(400) {
        let ((problem, expected), mut rng) = (enumerable(seed), Rng::with_seed(seed));
        let (collector, disk) = (Collector::new(1 + expected.len() / 4), Disk::default());
        let save = |checkpoint: &Checkpoint| disk.save(checkpoint);
        let outcome = loop {
            // Each part of the search has its own algorithm, threads and seed.
            let algorithm = [Algorithm::Auto, Algorithm::Mac][rng.usize(..2)];
            let (threads, seed) = (rng.usize(1..4), rng.u64(..));
            let options =
                Options { wanted: Wanted::All(None), algorithm, threads, seed, ..Options::default() };
            let solver = Solver::new(&problem, &options).listener(&collector).stop(&collector.fresh_stop());
            match solver.checkpoint(disk.load(), &save).run().unwrap() {
                outcome if outcome.complete => break outcome,
                _ => resumptions += 1,
            }
        };
        assert_eq!((outcome.found as usize, collector.sorted()), (expected.len(), expected), "seed {seed}");
    }
    assert!(resumptions > rounds(400));
}

#[test]
fn processes_count_and_list_exactly_though_some_leave() {
    let queens = (generate::queens(10, 10, Distinct::Pairwise).unwrap().into(), 724);
    let formula = (crate::model::Cnf::new(13).into(), 1 << 13);
    let random = (0..rounds(30)).map(enumerable).map(|(problem, all)| (problem, all.len()));
    for (case, (problem, expected)) in [queens, formula].into_iter().chain(random).enumerate() {
        for wanted in [Wanted::Count, Wanted::All(None)] {
            let options = Options { wanted, threads: 1 + case % 2, ..Options::default() };
            let (collector, mut members) = (Collector::new(1 + expected / 3), members(2));
            members.push(collector.fresh_stop());
            let outcome = run_with(Solver::new(&problem, &options).listener(&collector), &members).unwrap();
            assert_eq!((outcome.found as usize, outcome.complete), (expected, true), "case {case}");
            let seen = collector.sorted();
            assert!(seen.windows(2).all(|pair| pair[0] != pair[1]), "case {case}");
            assert!(seen.len() == expected || wanted == Wanted::Count, "case {case}");
        }
    }
}

#[test]
fn processes_and_resumed_searches_reach_the_optimum() {
    for seed in 0..rounds(300) {
        let mut rng = Rng::with_seed(seed);
        let model = if seed % 2 == 0 { random_model(&mut rng) } else { testing::random_model(seed) };
        let expected = solutions(&model).iter().map(|values| costs(&model, values)).min();
        let (problem, collector, disk) = (model.clone().into(), Collector::new(2), Disk::default());
        let save = |checkpoint: &Checkpoint| disk.save(checkpoint);
        let mut run = |stop: &Stop| {
            let options = Options { seed, threads: rng.usize(1..3), ..Options::default() };
            let solver = Solver::new(&problem, &options).listener(&collector).stop(stop);
            run_with(solver.checkpoint(disk.load(), &save), &members(rng.usize(..3))).unwrap()
        };
        run(&collector.fresh_stop());
        // The last run finds the work done.
        for outcome in [run(&Stop::default()), run(&Stop::default())] {
            assert!(outcome.complete || model.objectives.is_empty(), "seed {seed}");
            assert_eq!(outcome.solution.map(|best| costs(&model, best.values())), expected, "seed {seed}");
        }
    }
}

/// These are hard enough for lemmas to pass, which those that brute force can judge are not.
#[test]
fn workers_that_trade_lemmas_agree_with_one_alone() {
    let mut imported = 0;
    for seed in 0..rounds(6) {
        let problems: [Problem; 2] = [
            generate::random_3sat(170, 724, seed).unwrap().into(),
            generate::random_binary(26, 10, 0.4, 0.34, seed).unwrap().into(),
        ];
        for problem in problems {
            let expected = solve(&problem, &Options::default()).unwrap().status;
            for algorithm in [Algorithm::Auto, Algorithm::Lcg, Algorithm::Sat] {
                let options = Options { algorithm, seed, threads: 2, ..Options::default() };
                let outcome = run_with(Solver::new(&problem, &options), &members(1)).unwrap();
                assert_eq!(outcome.status, expected, "seed {seed}, {algorithm}");
                imported += outcome.counters.iter().filter(|c| c.0 == "imported_clauses" && c.1 > 0).count();
            }
        }
    }
    assert!(imported > 0);
}

#[test]
fn the_workers_of_one_thread_trade_lemmas_too() {
    let problem = generate::langford(2, 9, Distinct::AllDifferent).unwrap().into();
    let imported = |local_lemmas| {
        let mut options = Options::default();
        options.params.set("share.mac_csp", "0.001").unwrap();
        options.params.set("portfolio.local_lemmas", local_lemmas).unwrap();
        let outcome = solve(&problem, &options).unwrap();
        assert_eq!(outcome.status, Status::Unsatisfiable);
        outcome.counters.iter().any(|counter| counter.0 == "imported_clauses" && counter.1 > 0)
    };
    assert!(imported("1") && !imported("0"));
}

#[test]
fn a_refusal_releases_the_other_processes() {
    let (problem, options) =
        (random_csp(0).into(), Options { algorithm: Algorithm::Cfgac, ..Options::default() });
    assert!(matches!(run_with(Solver::new(&problem, &options), &members(2)), Err(Error::Refused(_))));
}

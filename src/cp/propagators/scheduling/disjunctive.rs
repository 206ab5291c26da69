//! A machine that runs one task at a time: overload checking, edge finding and detectable precedences,
//! in O(n log n) and with optional tasks (Vilím, 2004; Vilím, Barták and Čepek, 2005).

use super::jobs::{Job, Jobs, OptionalTask};
use super::theta_tree::{Node, ThetaTree};
use crate::cp::kernel::{Conflict, Cost, Filtered, Filtering, Propagator, Store, Subscriptions};
use crate::flat::term::Lit;

/// Two tasks that are present, and have a length and a height above 0, do not overlap.
pub struct Disjunctive {
    jobs: Jobs,
    tree: ThetaTree,
    /// The places of all jobs by earliest end, and of the sure ones by latest start.
    by_end: Vec<usize>,
    by_start: Vec<usize>,
}

fn leaf(job: &Job) -> Node {
    let white = Node::white(job.release, job.length);
    if job.is_sure() { white } else { white.gray() }
}

impl Disjunctive {
    pub fn new(tasks: Vec<OptionalTask>) -> Self {
        Self { jobs: Jobs::new(tasks), tree: ThetaTree::default(), by_end: Vec::new(), by_start: Vec::new() }
    }

    /// The white jobs from place `first` on.
    fn white_jobs(&self, first: usize) -> impl Iterator<Item = (usize, &Job)> {
        self.jobs.all.iter().enumerate().skip(first).filter(|&(place, _)| self.tree.leaf(place).is_white())
    }

    /// States that the white jobs from the lesser of two places on end by `end`. Each starts no earlier
    /// than the job at the last of those places that is not beyond its own.
    fn state_window(&self, firsts: [usize; 2], end: i64, premises: &mut Vec<Lit>) {
        let (lesser, greater) = (firsts[0].min(firsts[1]), firsts[0].max(firsts[1]));
        for (place, job) in self.white_jobs(lesser) {
            let release = self.jobs.all[if place < greater { lesser } else { greater }].release;
            self.jobs.state(job, release, end - job.length, premises);
        }
    }

    /// The sure jobs that are due by a deadline are white, and must fit before it. If another job
    /// does not fit among them, it ends last, and so comes after them all.
    fn find_edges(&mut self, store: &mut Store, work_limit: u64) -> Result<(), Conflict> {
        self.tree.fill(self.jobs.all.iter().map(leaf));
        store.spend(self.jobs.all.len() * (6 + 2 * self.tree.steps_per_change()));
        for &place in self.jobs.by_deadline.iter().rev() {
            let deadline = self.jobs.all[place].deadline;
            if self.tree.envelope() > deadline {
                let (first, end) = self.tree.critical(deadline);
                return store.fail_because(|_, why| self.state_window([first; 2], end - 1, why));
            }
            while self.tree.gray_envelope() > deadline {
                let ((gray, (first, reach)), end) = (self.tree.critical_gray(deadline), self.tree.envelope());
                let job = &self.jobs.all[gray];
                if end > job.release && store.work <= work_limit {
                    self.jobs.delay(store, job, (self.jobs.all[first].release, end), |why| {
                        self.state_window([first, self.tree.critical(end - 1).0], reach - 1, why)
                    })?;
                }
                self.tree.set(gray, Node::ABSENT);
            }
            if self.jobs.all[place].is_sure() {
                self.tree.set(place, self.tree.leaf(place).gray());
            }
        }
        Ok(())
    }

    /// A job comes after all the sure jobs that must start before it can end. Those are white.
    fn detect_precedences(&mut self, store: &mut Store, work_limit: u64) -> Result<(), Conflict> {
        let jobs = &self.jobs.all;
        self.by_end.clear();
        self.by_end.extend(0..jobs.len());
        self.by_end.sort_unstable_by_key(|&place| jobs[place].earliest_end());
        self.by_start.clear();
        self.by_start.extend(self.jobs.by_deadline.iter().filter(|&&place| jobs[place].is_sure()));
        self.by_start.sort_unstable_by_key(|&place| jobs[place].latest_start());
        self.tree.fill(jobs.iter().map(|_| Node::ABSENT));
        store.spend(self.jobs.sorting_steps() + jobs.len() * (6 + self.tree.steps_per_change()));
        let mut waiting = self.by_start.iter().copied().peekable();
        for &place in &self.by_end {
            let job = &jobs[place];
            while let Some(other) = waiting.next_if(|&other| jobs[other].latest_start() < job.earliest_end())
            {
                self.tree.set(other, leaf(&jobs[other]));
            }
            // A job that is fixed cannot move, and whatever clashes with it is found from the other side.
            let is_fixed = job.is_sure() && job.release == job.latest_start();
            if is_fixed || self.tree.envelope() <= job.release || store.work > work_limit {
                continue;
            }
            let own = self.tree.leaf(place);
            self.tree.set(place, Node::ABSENT);
            store.spend(2 * self.tree.steps_per_change());
            let end = self.tree.envelope();
            if end > job.release && (job.is_sure() || end > job.latest_start()) {
                let first = self.tree.critical(end - 1).0;
                let latest =
                    self.white_jobs(first).fold(i64::MIN, |time, other| time.max(other.1.latest_start()));
                self.jobs.delay(store, job, (latest + 1 - job.length, end), |why| {
                    for (_, other) in self.white_jobs(first) {
                        self.jobs.state(other, jobs[first].release, latest, why);
                    }
                })?;
            }
            self.tree.set(place, own);
        }
        Ok(())
    }
}

impl Propagator for Disjunctive {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        self.jobs.subscribe(subscriptions);
    }

    fn cost(&self) -> Cost {
        Cost::Heaviest
    }

    fn propagate(&mut self, store: &mut Store) -> Filtering {
        self.jobs.load(store);
        for is_mirrored in [false, true] {
            if is_mirrored {
                self.jobs.mirror();
            }
            self.find_edges(store, store.work + store.params.max_pass_steps)?;
            if store.params.detectable_precedences {
                self.detect_precedences(store, store.work + store.params.max_pass_steps)?;
            }
        }
        Ok(Filtered::Unstable)
    }
}

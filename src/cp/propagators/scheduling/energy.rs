//! cumulative by overload checking and time-table edge finding (Vilím, 2011), with the explanations
//! of Schutt, Feydy and Stuckey (2013).
//!
//! A job's *energy* is its length times its height, and its *free* energy is what lies outside its
//! compulsory part. The *supply* up to a time is the capacity's energy less the compulsory parts'. The
//! free energy of the jobs within a window must not exceed the supply within it. A Θ-Λ-tree checks
//! that for all windows in O(n log n), and tells which deadlines are tight enough to delay a job.

use super::jobs::{Job, Jobs, OptionalTask, common_unit};
use super::theta_tree::{Node, ThetaTree};
use crate::cp::kernel::{Conflict, Cost, Filtered, Filtering, Propagator, Store, Subscriptions, Trigger};
use crate::flat::term::{Lit, View};
use crate::flat::{MAGNITUDE, Task, times};

/// The times from the first up to, not including, the second.
type Window = (i64, i64);

/// Where the load of the compulsory parts changes.
#[derive(Clone, Copy)]
struct Step {
    time: i64,
    load: i64,
    /// The supply from the first step up to this one.
    supply: i64,
}

pub struct TimeTableEdgeFinding {
    jobs: Jobs,
    capacity: View,
    /// Every height is a multiple of this.
    unit: i64,
    /// The greatest load, a multiple of the unit, that the capacity allows in this run.
    limit: i64,
    /// In the forward direction of time. The first is at the earliest release.
    steps: Vec<Step>,
    /// For each job, the supply up to its release.
    supplies: Vec<i64>,
    tree: ThetaTree,
}

fn free_energy(job: &Job) -> i64 {
    job.height * if job.is_sure() { job.length.min(job.latest_start() - job.release) } else { job.length }
}

/// How long a job runs within a window wherever it starts.
fn least_overlap(job: &Job, (from, to): Window) -> i64 {
    job.length.min(to - from).min(job.earliest_end() - from).min(to - job.latest_start()).max(0)
}

impl TimeTableEdgeFinding {
    /// `None` if the energies could be too large for exact arithmetic.
    pub fn new(store: &Store, tasks: &[Task], capacity: View) -> Option<Self> {
        let first = tasks.iter().map(|task| store.min(task.start)).min()?;
        let last = tasks.iter().map(|task| store.max(task.start) + store.max(task.length)).max()?;
        let energies = tasks.iter().map(|task| times(store.max(task.length), store.max(task.height)));
        let total = energies.fold(times(last - first, store.max(capacity) + 1), i64::saturating_add);
        let unit = common_unit(store, tasks.iter().map(|task| task.height));
        (total <= MAGNITUDE).then(|| Self {
            jobs: Jobs::new(tasks.iter().map(|&task| OptionalTask { task, presence: Lit::TRUE }).collect()),
            capacity,
            unit,
            limit: 0,
            steps: Vec::new(),
            supplies: Vec::new(),
            tree: ThetaTree::default(),
        })
    }

    fn build_profile(&mut self, store: &mut Store) {
        let step = |time, load| Step { time, load, supply: 0 };
        self.steps.clear();
        self.steps.push(step(self.jobs.all[0].release, 0));
        for job in self.jobs.all.iter().filter(|job| job.is_sure() && job.latest_start() < job.earliest_end())
        {
            self.steps.extend([step(job.latest_start(), job.height), step(job.earliest_end(), -job.height)]);
        }
        self.steps.sort_unstable_by_key(|step| step.time);
        store.spend(self.steps.len() * (4 + 2 * self.steps.len().ilog2() as usize));
        for place in 1..self.steps.len() {
            let (previous, step) = (self.steps[place - 1], &mut self.steps[place]);
            step.supply = previous.supply + (self.limit - previous.load) * (step.time - previous.time);
            step.load += previous.load;
        }
    }

    /// The supply up to a time within the jobs' windows, from some fixed time on.
    #[inline]
    fn supply(&self, time: i64) -> i64 {
        let sign = if self.jobs.is_mirrored { -1 } else { 1 };
        let step = self.steps[self.steps.partition_point(|step| step.time <= sign * time) - 1];
        sign * (step.supply + (self.limit - step.load) * (sign * time - step.time))
    }

    /// The sure jobs but the one at `except`, each with its least overlap with a window.
    fn overlaps(&self, window: Window, except: Option<usize>) -> impl Iterator<Item = (&Job, i64)> {
        let released = self.jobs.all.iter().enumerate().take_while(move |(_, job)| job.release < window.1);
        let others = released.filter(move |&(place, job)| job.is_sure() && Some(place) != except);
        others.map(move |(_, job)| (job, least_overlap(job, window)))
    }

    /// The energy that those jobs must spend within the window.
    fn demand(&self, store: &mut Store, window: Window, except: Option<usize>) -> i64 {
        store.spend(3 * self.jobs.all.len());
        self.overlaps(window, except).map(|(job, overlap)| job.height * overlap).sum()
    }

    /// States that demand, less at most `spare`.
    fn state_demand(&self, window: Window, except: Option<usize>, mut spare: i64, premises: &mut Vec<Lit>) {
        for (job, overlap) in self.overlaps(window, except) {
            if job.height * overlap <= spare {
                spare -= job.height * overlap;
            } else {
                self.jobs.state(job, window.0 + overlap - job.length, window.1 - overlap, premises);
            }
        }
    }

    /// Raises the capacity to what the demand within a window needs.
    fn raise_capacity(&self, store: &mut Store, window: Window) -> Result<(), Conflict> {
        let (demand, width) = (self.demand(store, window, None), window.1 - window.0);
        // The greatest load that is too small.
        let short = (demand - 1).div_euclid(width).min(self.limit).div_euclid(self.unit) * self.unit;
        store.post_because(self.capacity.at_least(short + self.unit), |_, why| {
            self.state_demand(window, None, demand - 1 - short * width, why)
        })
    }

    /// Delays a job that, at its earliest, would need more of a window than the others leave.
    fn push_out(&self, store: &mut Store, place: usize, window @ (from, to): Window) -> Result<(), Conflict> {
        let job = &self.jobs.all[place];
        let room = self.limit * (to - from) - self.demand(store, window, Some(place));
        if room < 0 {
            return self.raise_capacity(store, window);
        }
        let most = room / job.height;
        debug_assert!(job.earliest_end().min(to) - job.release.max(from) > most, "the job fits");
        self.jobs.delay(store, job, (from + most + 1 - job.length, to - most), |why| {
            why.push(self.capacity.at_most(self.limit + self.unit - 1));
            self.state_demand(window, Some(place), job.height * (most + 1) - room - 1, why);
        })
    }

    /// Tries each job that is not white against the tightest window that it starts in and that ends at `to`.
    fn find_edges(&self, store: &mut Store, to: i64, supply: i64) -> Result<(), Conflict> {
        let (mut later, mut reach, mut from) = (self.tree.energy(), i64::MIN, 0);
        for (place, job) in self.jobs.all.iter().enumerate().take_while(|(_, job)| job.release < to) {
            store.spend(4);
            if self.supplies[place] + later > reach {
                (reach, from) = (self.supplies[place] + later, job.release);
            }
            if job.is_sure() && job.deadline <= to {
                later -= free_energy(job);
                continue;
            }
            // A job that is not sure can only be ruled out, so it counts at its latest.
            let extra = match job.is_sure() {
                true => job.earliest_end().min(job.latest_start()).min(to) - job.release,
                false => job.length.min(to - job.latest_start()).max(0),
            };
            if reach + job.height * extra > supply && extra > 0 && !self.jobs.is_outdated(store, job) {
                self.push_out(store, place, (from, to))?;
            }
        }
        Ok(())
    }

    /// Lowers the end of the window from deadline to deadline. The sure jobs within it are white, and
    /// the others that can start within it are gray.
    fn sweep(&mut self, store: &mut Store) -> Result<(), Conflict> {
        let jobs = &self.jobs.all;
        let mut supplies = std::mem::take(&mut self.supplies);
        supplies.clear();
        supplies.extend(jobs.iter().map(|job| self.supply(job.release)));
        self.supplies = supplies;
        self.tree.fill(jobs.iter().zip(&self.supplies).map(|(job, &supply)| match free_energy(job) {
            0 => Node::ABSENT,
            energy if job.is_sure() => Node::white(supply, energy),
            energy => Node::white(supply, energy).gray(),
        }));
        store.spend(jobs.len() * (8 + self.tree.steps_per_change()));
        let work_limit = store.work + store.params.max_pass_steps;
        let (mut released, mut previous) = (jobs.len(), i64::MAX);
        for &place in self.jobs.by_deadline.iter().rev().filter(|&&place| free_energy(&jobs[place]) > 0) {
            let to = jobs[place].deadline;
            store.spend(3 * self.tree.steps_per_change());
            if to < std::mem::replace(&mut previous, to) {
                while jobs[released - 1].release >= to {
                    released -= 1;
                    if free_energy(&jobs[released]) > 0 {
                        self.tree.set(released, Node::ABSENT);
                    }
                }
                let supply = self.supply(to);
                if self.tree.envelope() > supply {
                    self.raise_capacity(store, (jobs[self.tree.critical(supply).0].release, to))?;
                } else if self.tree.gray_envelope() > supply && store.work <= work_limit {
                    self.find_edges(store, to, supply)?;
                }
            }
            self.tree.set(place, self.tree.leaf(place).gray());
        }
        Ok(())
    }
}

impl Propagator for TimeTableEdgeFinding {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        subscriptions.wake(Trigger::MaxFell(self.capacity));
        self.jobs.subscribe(subscriptions);
    }

    fn cost(&self) -> Cost {
        Cost::Heaviest
    }

    fn propagate(&mut self, store: &mut Store) -> Filtering {
        self.jobs.load(store);
        let Some(&last) = self.jobs.by_deadline.last() else { return Ok(Filtered::Stable) };
        self.limit = store.max(self.capacity) / self.unit * self.unit;
        if !store.is_fixed(self.capacity) {
            self.raise_capacity(store, (self.jobs.all[0].release, self.jobs.all[last].deadline))?;
        }
        self.build_profile(store);
        self.sweep(store)?;
        self.jobs.mirror();
        self.sweep(store)?;
        Ok(Filtered::Unstable)
    }
}

//! The tasks of a resource as the rules on windows of time see them, in either direction of time.
//!
//! A *job* is a task cut down to its least length and height, which only relaxes the constraint. A
//! job that is not *sure* waits for one literal: its presence, a length above 0, or a height above 0.

use crate::cp::kernel::{Conflict, Store, Subscriptions, Trigger};
use crate::flat::term::{Lit, Var, View};
use crate::flat::{Task, gcd};

/// A task that uses the resource only if `presence` is true.
#[derive(Clone, Copy, Debug)]
pub struct OptionalTask {
    pub task: Task,
    pub presence: Lit,
}

#[derive(Clone, Copy)]
pub struct Job {
    pub release: i64,
    pub deadline: i64,
    pub length: i64,
    pub height: i64,
    task: u32,
    /// Which of its [`Jobs::conditions`] is open.
    doubt: Option<u8>,
}

impl Job {
    #[inline]
    pub fn is_sure(&self) -> bool {
        self.doubt.is_none()
    }

    #[inline]
    pub fn earliest_end(&self) -> i64 {
        self.release + self.length
    }

    #[inline]
    pub fn latest_start(&self) -> i64 {
        self.deadline - self.length
    }
}

pub struct Jobs {
    tasks: Vec<OptionalTask>,
    pub is_mirrored: bool,
    /// By increasing release. A job's *place* is its position here.
    pub all: Vec<Job>,
    /// The places by increasing deadline.
    pub by_deadline: Vec<usize>,
    /// Scratch space for mirroring.
    previous: Vec<Job>,
    new_places: Vec<usize>,
}

impl Jobs {
    pub fn new(tasks: Vec<OptionalTask>) -> Self {
        let (all, by_deadline, previous, new_places) = Default::default();
        Self { tasks, is_mirrored: false, all, by_deadline, previous, new_places }
    }

    pub fn subscribe(&self, subscriptions: &mut Subscriptions) {
        for &OptionalTask { task, presence } in &self.tasks {
            subscriptions.wake(Trigger::BoundMoved(task.start));
            subscriptions.wake(Trigger::MinRose(task.length));
            subscriptions.wake(Trigger::MinRose(task.height));
            subscriptions.wake(Trigger::BecameTrue(presence));
        }
    }

    /// Reads the domains. A task with several open conditions is left out.
    pub fn load(&mut self, store: &mut Store) {
        self.is_mirrored = false;
        self.all.clear();
        for (&OptionalTask { task, presence }, index) in self.tasks.iter().zip(0..) {
            let open = [store.min(task.length) == 0, store.min(task.height) == 0, !store.is_true(presence)];
            let mut doubts = (0..3).filter(|&condition| open[condition as usize]);
            let (doubt, None) = (doubts.next(), doubts.next()) else { continue };
            if let (Some(length), Some(height), false) = (
                least_positive(store, task.length),
                least_positive(store, task.height),
                store.is_false(presence),
            ) {
                let (release, deadline) = (store.min(task.start), store.max(task.start) + length);
                self.all.push(Job { release, deadline, length, height, task: index, doubt });
            }
        }
        self.all.sort_unstable_by_key(|job| job.release);
        self.by_deadline.clear();
        self.by_deadline.extend(0..self.all.len());
        self.by_deadline.sort_unstable_by_key(|&place| self.all[place].deadline);
        store.spend(8 * self.tasks.len() + 2 * self.sorting_steps());
    }

    /// The work of sorting the jobs.
    pub fn sorting_steps(&self) -> usize {
        2 * self.all.len() * (self.all.len() + 1).ilog2() as usize
    }

    /// Makes time run backwards. The two orders swap, so nothing is sorted again.
    pub fn mirror(&mut self) {
        self.is_mirrored = true;
        std::mem::swap(&mut self.all, &mut self.previous);
        self.all.clear();
        self.new_places.resize(self.previous.len(), 0);
        for &place in self.by_deadline.iter().rev() {
            let job = self.previous[place];
            self.new_places[place] = self.all.len();
            self.all.push(Job { release: -job.deadline, deadline: -job.release, ..job });
        }
        self.by_deadline.clear();
        self.by_deadline.extend(self.new_places.iter().rev());
    }

    /// The start in the present direction of time.
    #[inline]
    fn start(&self, job: &Job) -> View {
        let start = self.tasks[job.task as usize].task.start;
        if self.is_mirrored { -start.plus(job.length) } else { start }
    }

    /// What must hold for the task to cover the job.
    #[inline]
    fn conditions(&self, job: &Job) -> [Lit; 3] {
        let OptionalTask { task, presence } = self.tasks[job.task as usize];
        [task.length.at_least(job.length), task.height.at_least(job.height), presence]
    }

    /// States that a sure job starts within `earliest..=latest`.
    pub fn state(&self, job: &Job, earliest: i64, latest: i64, premises: &mut Vec<Lit>) {
        let start = self.start(job);
        let all = [start.at_least(earliest), start.at_most(latest)].into_iter().chain(self.conditions(job));
        premises.extend(all.filter(|lit| lit.var != Var::ZERO));
    }

    /// Whether the job has been delayed or ruled out since it was loaded.
    #[inline]
    pub fn is_outdated(&self, store: &Store, job: &Job) -> bool {
        store.min(self.start(job)) > job.release
            || job.doubt.is_some_and(|doubt| store.is_false(self.conditions(job)[doubt as usize]))
    }

    /// Makes a job start at `bound` or later, or rules it out if it is not sure and cannot. `why` lists
    /// the premises that rule out the starts from `earliest` up to the bound.
    pub fn delay(
        &self,
        store: &mut Store,
        job: &Job,
        (earliest, bound): (i64, i64),
        why: impl FnOnce(&mut Vec<Lit>),
    ) -> Result<(), Conflict> {
        let (start, mut conditions) = (self.start(job), self.conditions(job));
        let lit = match job.doubt {
            None => start.at_least(bound),
            Some(_) if bound <= job.latest_start() => return Ok(()),
            Some(doubt) => !std::mem::replace(&mut conditions[doubt as usize], start.at_most(bound - 1)),
        };
        store.spend(self.all.len());
        store.post_because(lit, |_, premises| {
            premises.push(start.at_least(earliest));
            premises.extend(conditions);
            why(premises);
        })
    }
}

/// A positive divisor of every value of the views. Two neighbouring values already leave only 1.
pub fn common_unit(store: &Store, views: impl Iterator<Item = View>) -> i64 {
    let mut values = views.flat_map(|view| store.values(view));
    values.try_fold(0, |unit, value| Some(gcd(unit, value)).filter(|&unit| unit != 1)).unwrap_or(1).max(1)
}

/// The least value above 0.
#[inline]
fn least_positive(store: &Store, view: View) -> Option<i64> {
    match store.min(view) {
        least @ 1.. => Some(least),
        _ if store.max(view) < 1 => None,
        _ if view.negated => Some(view.outer(store.previous_value(view.var, view.inner(1)))),
        _ => Some(view.outer(store.next_value(view.var, view.inner(1)))),
    }
}

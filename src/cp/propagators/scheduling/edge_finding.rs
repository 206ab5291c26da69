//! Overload checking and edge finding on a machine that runs one task at a time (Nuijten, 1994).
//!
//! If a task cannot fit among the tasks that are due by some deadline, it comes after all of them.
//! Each task counts at its least length, which only relaxes the constraint.

use crate::cp::kernel::{Conflict, Cost, Filtered, Filtering, Propagator, Store, Subscriptions, Trigger};
use crate::flat::Side;
use crate::flat::term::{Lit, View};

#[derive(Clone, Copy)]
struct Job {
    task: usize,
    /// The start, in the direction of time of the current pass.
    start: View,
    release: i64,
    deadline: i64,
    length: i64,
}

pub struct EdgeFinding {
    tasks: Vec<Side>,
    /// By increasing release.
    jobs: Vec<Job>,
    deadlines: Vec<i64>,
}

impl EdgeFinding {
    pub fn new(tasks: Vec<Side>) -> Self {
        Self { tasks, jobs: Vec::new(), deadlines: Vec::new() }
    }

    fn load(&mut self, store: &Store, is_mirrored: bool) {
        self.jobs.clear();
        for (task, side) in self.tasks.iter().enumerate().filter(|(_, side)| store.min(side.length) > 0) {
            let length = store.min(side.length);
            let start = if is_mirrored { -side.start.plus(length) } else { side.start };
            self.jobs.push(Job {
                task,
                start,
                release: store.min(start),
                deadline: store.max(start) + length,
                length,
            });
        }
        self.jobs.sort_unstable_by_key(|job| job.release);
        self.deadlines.clear();
        self.deadlines.extend(self.jobs.iter().map(|job| job.deadline));
        self.deadlines.sort_unstable();
        self.deadlines.dedup();
    }

    /// States that the jobs from place `first` on that are due by `deadline` end by `end`, and that
    /// each starts no earlier than `release` says for its place.
    fn state_window(
        &self,
        first: usize,
        deadline: i64,
        end: i64,
        release: impl Fn(usize) -> i64,
        premises: &mut Vec<Lit>,
    ) {
        for (place, job) in
            self.jobs.iter().enumerate().skip(first).filter(|(_, job)| job.deadline <= deadline)
        {
            let length = self.tasks[job.task].length.at_least(job.length);
            premises.extend([
                job.start.at_least(release(place)),
                job.start.at_most(end - job.length),
                length,
            ]);
        }
    }

    /// Applies both rules to the jobs that are due by `deadline`.
    fn examine(&self, store: &mut Store, deadline: i64) -> Result<(), Conflict> {
        let jobs = &self.jobs;
        // The earliest end of those jobs, and the place from which they must run back to back for it.
        let (mut total, mut end, mut critical, mut longest_other) = (0, i64::MIN, 0, 0);
        for (place, job) in jobs.iter().enumerate().rev() {
            if job.deadline > deadline {
                longest_other = longest_other.max(job.length);
                continue;
            }
            total += job.length;
            if job.release + total > end {
                (end, critical) = (job.release + total, place);
            }
            if end > deadline {
                return store.fail_because(|_, why| {
                    self.state_window(place, deadline, end - 1, |_| job.release, why)
                });
            }
        }
        if end + longest_other <= deadline {
            return Ok(());
        }
        // The greatest release plus total length over the sets that would contain the job at hand.
        let (mut reach, mut reach_from) = (i64::MIN, 0);
        for (place, job) in jobs.iter().enumerate().take_while(|(_, job)| job.release < end) {
            if job.release + total > reach {
                (reach, reach_from) = (job.release + total, place);
            }
            if job.deadline <= deadline {
                total -= job.length;
            } else if reach + job.length > deadline {
                // The job ends last in that set, so after the deadline, so after the critical jobs.
                let (release, due) = (jobs[reach_from].release, reach + job.length - 1);
                store.post_because(job.start.at_least(end), |_, why| {
                    why.extend([
                        job.start.at_least(release),
                        self.tasks[job.task].length.at_least(job.length),
                    ]);
                    let release_at = |place: usize| match (place >= critical, place >= reach_from) {
                        (true, true) => release.max(jobs[critical].release),
                        (true, false) => jobs[critical].release,
                        (false, _) => release,
                    };
                    self.state_window(reach_from.min(critical), deadline, due, release_at, why);
                })?;
            }
        }
        Ok(())
    }
}

impl Propagator for EdgeFinding {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        for task in &self.tasks {
            subscriptions.wake(Trigger::BoundMoved(task.start));
            subscriptions.wake(Trigger::MinRose(task.length));
        }
    }

    fn cost(&self) -> Cost {
        Cost::Heaviest
    }

    fn propagate(&mut self, store: &mut Store) -> Filtering {
        for is_mirrored in [false, true] {
            self.load(store, is_mirrored);
            store.spend(self.jobs.len() * (20 + 2 * self.deadlines.len()));
            self.deadlines.iter().try_for_each(|&deadline| self.examine(store, deadline))?;
        }
        Ok(Filtered::Unstable)
    }
}

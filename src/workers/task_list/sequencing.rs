//! The search for a good list in one block: priority rules to begin with, then annealing.

use fastrand::Rng;

use super::generator::{Activity, Generator, Instance, Schedule, Score};
use crate::params::task_list::TaskList as Params;

/// A way to order a list without search.
#[derive(Clone, Copy)]
pub enum Rule {
    /// The node that must start soonest if resources are ignored.
    LatestStart,
    Tallest,
    Largest,
}

impl Rule {
    pub const ALL: [Self; 3] = [Self::LatestStart, Self::Tallest, Self::Largest];

    /// For each node, its priority. The lowest goes first.
    fn keys(self, instance: &Instance) -> Vec<i64> {
        let activities = instance.forward.iter();
        let size = |measure: fn(i64, i64) -> i64| {
            let of =
                |activity: &Activity| activity.uses.iter().map(|one| measure(one.length, one.height)).max();
            activities.clone().map(|activity| -of(activity).unwrap_or(i64::MAX)).collect()
        };
        match self {
            Rule::Tallest => size(|_, height| height),
            Rule::Largest => size(i64::saturating_mul),
            Rule::LatestStart => {
                let mut latest: Vec<_> = instance.windows.iter().map(|window| window.1).collect();
                for (node, activity) in activities.enumerate().rev() {
                    for &(before, lag) in &activity.predecessors {
                        latest[before] = latest[before].min(latest[node] - lag);
                    }
                }
                latest
            }
        }
    }
}

/// What the searches of all blocks share.
pub struct Workspace {
    pub params: Params,
    pub generator: Generator,
    pub rng: Rng,
    /// The cost of a unit of violation.
    pub penalty: f64,
    pub candidate: Schedule,
}

impl Workspace {
    /// By how much `new` is worse than `old`.
    pub fn loss(&self, old: Score, new: Score) -> f64 {
        let difference = |old: i64, new: i64| new.saturating_sub(old) as f64;
        difference(old.cost, new.cost) + self.penalty * difference(old.violation, new.violation)
    }

    /// The greatest loss that the next move may have at a temperature (the Metropolis rule).
    pub fn tolerance(&mut self, temperature: f64) -> f64 {
        -temperature * (1.0 - self.rng.f64()).ln()
    }
}

#[derive(Clone, Default)]
pub struct Sequencer {
    pub instance: Instance,
    pub current: Schedule,
    /// The best since the modes last changed.
    pub best: Schedule,
    /// Places in the current list of a task and of one that waits for its resource, along a critical path.
    critical: Vec<(usize, usize)>,
    is_marked: Vec<bool>,
}

impl Sequencer {
    /// Takes the list of a rule if that is the first or the best so far.
    pub fn try_rule(&mut self, rule: Rule, space: &mut Workspace) {
        let keys = rule.keys(&self.instance);
        space.candidate.list = (0..keys.len()).collect();
        space.generator.sort(&self.instance.forward, &mut space.candidate.list, |node| keys[node]);
        self.evaluate(true, space);
        if self.best.list.is_empty() || space.candidate.score < self.best.score {
            self.start_over(space);
        }
    }

    /// Begins from `list`, after the instance has changed.
    pub fn restart(&mut self, list: &[usize], space: &mut Workspace) {
        space.candidate.list.clear();
        space.candidate.list.extend(list);
        self.evaluate(true, space);
        self.start_over(space);
    }

    /// Tries one move.
    pub fn step(&mut self, temperature: f64, space: &mut Workspace) {
        let Workspace { params, rng, candidate, .. } = space;
        candidate.list.clone_from(&self.current.list);
        let count = candidate.list.len();
        let (first, last) = if !self.critical.is_empty() && rng.f64() < params.critical_share {
            let link = rng.usize(..self.critical.len());
            let further = (rng.u32(..).trailing_zeros() as usize / 2).min(self.critical.len() - 1 - link);
            (self.critical[link + further].0, self.critical[link].1)
        } else {
            // Each order of magnitude of the distance is as likely.
            let distance = ((count as f64).powf(rng.f64()) as usize).min(count - 1);
            let first = rng.usize(..count - distance);
            (first, first + distance)
        };
        let stretch = &mut candidate.list[first..=last];
        self.is_marked.resize(count, false);
        if rng.bool() {
            advance_last(stretch, &self.instance.forward, &mut self.is_marked);
        } else {
            stretch.reverse();
            advance_last(stretch, &self.instance.backward, &mut self.is_marked);
            stretch.reverse();
        }
        let justifies = rng.f64() < params.justified_share;
        space.generator.work += 60 + 2 * count as u64;
        self.evaluate(justifies, space);
        if space.loss(self.current.score, space.candidate.score) <= space.tolerance(temperature) {
            self.accept(space);
            if self.current.score < self.best.score {
                self.best.assign(&self.current);
            }
        }
    }

    fn evaluate(&mut self, justifies: bool, space: &mut Workspace) {
        space.generator.decode(&self.instance, &mut space.candidate);
        if justifies {
            space.generator.justify(&mut self.instance, &mut space.candidate);
        }
    }

    fn start_over(&mut self, space: &mut Workspace) {
        self.accept(space);
        self.best.assign(&self.current);
    }

    fn accept(&mut self, space: &mut Workspace) {
        std::mem::swap(&mut self.current, &mut space.candidate);
        let Schedule { list, times, .. } = &mut self.current;
        space.generator.sort(&self.instance.forward, list, |node| times[node]);
        space.generator.work += 6 * list.len() as u64;
        self.find_critical_path(&mut space.rng);
    }

    /// Walks back from a node that is late or has a cost, each time to what keeps it from being earlier.
    fn find_critical_path(&mut self, rng: &mut Rng) {
        let (Schedule { list, times, score }, instance) = (&self.current, &self.instance);
        let matters = |node: usize| match score.violation {
            0 => instance.weights[node] > 0,
            _ => instance.violation(node, times[node]) > 0,
        };
        let tight_predecessor = |node: usize, rng: &mut Rng| {
            let predecessors = instance.forward[node].predecessors.iter();
            let tight = predecessors.filter(|&&(before, lag)| times[before] + lag == times[node]);
            tight.max_by_key(|_| rng.u32(..)).map(|&(before, _)| before)
        };
        let waits_for = |node: usize, other: usize| {
            instance.forward[other].uses.iter().any(|held| {
                let end = times[other] + held.offset + held.length;
                let mut wanted = instance.forward[node].uses.iter();
                wanted.any(|one| one.resource == held.resource && times[node] + one.offset == end)
            })
        };
        self.critical.clear();
        let ends = (0..list.len()).filter(|&place| matters(list[place]));
        let Some(mut last) = ends.max_by_key(|_| rng.u32(..)) else { return };
        let mut predecessor = tight_predecessor(list[last], rng);
        for place in (0..last).rev() {
            match predecessor {
                Some(node) if node == list[place] => {}
                None if waits_for(list[last], list[place]) => self.critical.push((place, last)),
                _ => continue,
            }
            (last, predecessor) = (place, tight_predecessor(list[place], rng));
        }
    }
}

/// Moves the last node of a stretch to its front, together with the nodes there that must precede it.
fn advance_last(stretch: &mut [usize], activities: &[Activity], is_marked: &mut [bool]) {
    is_marked.fill(false);
    is_marked[stretch[stretch.len() - 1]] = true;
    for &node in stretch.iter().rev() {
        if is_marked[node] {
            activities[node].predecessors.iter().for_each(|&(before, _)| is_marked[before] = true);
        }
    }
    stretch.sort_by_key(|&node| !is_marked[node]);
}

//! Cuts on the energy of the tasks of a resource: the product of length and height.

use rustc_hash::FxHashMap;

use super::{Budget, MIN_VIOLATION};
use crate::cp::kernel::Store;
use crate::flat::Task;
use crate::flat::term::{Var, View};
use crate::lp::{Column, Form, MAX_MAGNITUDE, Program, Resource, Row};

/// A resource with a larger number gets no cuts, so that all products stay within 128 bits.
const MAX_NUMBER: i64 = 1 << 24;
/// The most earliest starts that are tried as the start of a window.
const MAX_WINDOWS: usize = 12;

/// Views as sums of columns.
struct Point<'a> {
    program: &'a Program,
    values: &'a [f64],
    store: &'a Store,
    places: FxHashMap<Var, usize>,
}

impl Point<'_> {
    /// A view without a column counts as its least value.
    fn value(&self, view: View) -> f64 {
        match self.places.get(&view.var) {
            Some(&place) => {
                view.offset as f64 + if view.negated { -self.values[place] } else { self.values[place] }
            }
            None => self.store.min(view) as f64,
        }
    }

    /// Adds at most `factor * view`, where `factor` is not negative.
    fn add_to(&self, form: &mut Form, factor: i128, view: View) {
        match self.places.get(&view.var) {
            Some(&place) => {
                form.entries.push((place, if view.negated { -factor } else { factor }));
                form.constant += factor * i128::from(view.offset);
            }
            None => form.constant += factor * i128::from(self.store.min(view)),
        }
    }

    /// The least length and height.
    fn sides(&self, task: &Task) -> (i128, i128) {
        (self.store.min(task.length).into(), self.store.min(task.height).into())
    }

    /// Tasks that start at `release` or later use the resource soonest if they fill it from then on. That
    /// bounds the sum of their midpoints, weighted by energy (Queyranne, 1993). Each counts with its least sides.
    /// Of the sets that `tasks` start with, some of the most violated give cuts.
    fn completion_cuts(
        &self,
        tasks: &[Task],
        capacity: i128,
        release: i64,
        most: usize,
        cuts: &mut Vec<Row>,
    ) {
        let (mut energy, mut moment, mut activity, mut squares) = (0, 0, 0.0, 0.0);
        let mut violated = Vec::new();
        for (count, task) in (1..).zip(tasks) {
            let (length, height) = self.sides(task);
            energy += length * height;
            if energy >= MAX_MAGNITUDE {
                break;
            }
            moment += length * height * length;
            activity += (length * height) as f64 * (-self.value(-task.start) - release as f64);
            squares += ((length * height) as f64).powi(2);
            let least = -(capacity * moment - energy * energy).div_euclid(2 * capacity);
            let depth = (least as f64 - activity) / squares.sqrt();
            violated.extend(
                (depth > MIN_VIOLATION).then(|| (depth, count, least + energy * i128::from(release))),
            );
        }
        violated.sort_by(|a, b| b.0.total_cmp(&a.0));
        for &(_, count, least) in violated.iter().step_by(violated.len().div_ceil(most).max(1)) {
            let mut form = Form::default();
            for task in &tasks[..count] {
                let (length, height) = self.sides(task);
                self.add_to(&mut form, length * height, -task.start);
            }
            cuts.extend(form.between(None, Some(-least), &self.program.bounds));
        }
    }

    /// The cost of delaying a task, for each unit of its energy.
    fn urgency(&self, task: &Task) -> f64 {
        let cost = self.places.get(&task.start.var).map_or(0, |&place| self.program.costs[place]);
        let (length, height) = self.sides(task);
        (if task.start.negated { -cost } else { cost }) as f64 / (length * height) as f64
    }

    /// The tasks that must lie within a window have at most its area. `tasks` are in the order of their deadlines.
    /// An energy is at least `l * height + h * length - l * h`, for the least sides `l` and `h`.
    fn window_cut(&self, tasks: &[Task], capacity: View, release: i64) -> Option<Row> {
        let (mut energy, mut best) = (0.0, (MIN_VIOLATION, None));
        for (count, task) in (1..).zip(tasks) {
            let (length, height) = self.sides(task);
            energy += length as f64 * self.value(task.height) + height as f64 * self.value(task.length)
                - (length * height) as f64;
            let width = self.deadline(task) - release;
            let excess = energy + width as f64 * self.value(-capacity);
            if excess > best.0 {
                best = (excess, Some((count, width)));
            }
        }
        let ((count, width), mut form) = (best.1?, Form::default());
        for task in &tasks[..count] {
            let (length, height) = self.sides(task);
            self.add_to(&mut form, length, task.height);
            self.add_to(&mut form, height, task.length);
            form.constant -= length * height;
        }
        self.add_to(&mut form, width.into(), -capacity);
        form.between(None, Some(0), &self.program.bounds)
    }

    fn deadline(&self, task: &Task) -> i64 {
        self.store.max(task.start) + self.store.max(task.length)
    }

    /// Calls `cut` on some earliest starts, each with the tasks that cannot start before it.
    fn for_releases(&self, tasks: &[Task], mut cut: impl FnMut(&[Task], i64)) {
        let mut releases: Vec<_> = tasks.iter().map(|task| self.store.min(task.start)).collect();
        releases.sort_unstable();
        releases.dedup();
        for &release in releases.iter().step_by(releases.len().div_ceil(MAX_WINDOWS).max(1)) {
            let later: Vec<_> =
                tasks.iter().filter(|task| self.store.min(task.start) >= release).copied().collect();
            cut(&later, release);
        }
    }

    fn separate(&self, resource: &Resource, cuts: &mut Vec<Row>) {
        let (mut tasks, capacity) = (resource.tasks.clone(), self.store.max(resource.capacity));
        let mut views =
            tasks.iter().flat_map(|task| [task.start, task.length, task.height]).chain([resource.capacity]);
        if capacity <= 0
            || views.any(|view| self.store.min(view) < -MAX_NUMBER || self.store.max(view) > MAX_NUMBER)
        {
            return;
        }
        tasks.sort_by_key(|task| self.deadline(task));
        self.for_releases(&tasks, |tasks, release| {
            cuts.extend(self.window_cut(tasks, resource.capacity, release))
        });
        tasks.retain(|task| self.store.min(task.length) > 0 && self.store.min(task.height) > 0);
        // The second pass runs backwards in time.
        for _ in 0..2 {
            let midpoint = |task: &Task| self.store.min(task.length) as f64 / 2.0 - self.value(-task.start);
            tasks.sort_by(|a, b| midpoint(a).total_cmp(&midpoint(b)));
            self.for_releases(&tasks, |tasks, release| {
                self.completion_cuts(tasks, capacity.into(), release, 1, cuts)
            });
            // The order that would be best without other constraints (Smith, 1956).
            let mut urgent: Vec<_> = tasks.iter().filter(|task| self.urgency(task) > 0.0).copied().collect();
            urgent.sort_by(|a, b| self.urgency(b).total_cmp(&self.urgency(a)));
            if let Some(release) = urgent.iter().map(|task| self.store.min(task.start)).min() {
                self.completion_cuts(&urgent, capacity.into(), release, MAX_WINDOWS, cuts);
            }
            tasks.iter_mut().for_each(|task| task.start = (-task.start).plus(-self.store.min(task.length)));
        }
    }
}

pub fn separate(program: &Program, values: &[f64], store: &Store, budget: &mut Budget) -> Vec<Row> {
    let mut cuts = Vec::new();
    if !program.resources.is_empty() {
        let columns = program.columns.iter().enumerate();
        let places =
            columns.filter_map(
                |(place, column)| if let Column::Var(var) = column { Some((*var, place)) } else { None },
            );
        let point = Point { program, values, store, places: places.collect() };
        budget.spent += 10 * values.len();
        budget.limit += budget.spent;
        for resource in &program.resources {
            if budget.is_left() {
                point.separate(resource, &mut cuts);
                budget.spent += 60 * MAX_WINDOWS * resource.tasks.len();
            }
        }
    }
    cuts
}

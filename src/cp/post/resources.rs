//! cumulative, and the rules on sets of tasks that strengthen it and noOverlap.

use std::collections::BTreeMap;

use super::Poster;
use crate::cp::propagators::scheduling::{Area, Disjunctive, OptionalTask, TimeTable, TimeTableEdgeFinding};
use crate::flat::term::{Lit, View};
use crate::flat::{Side, Task};

/// Fewer tasks than this are served by the reasoning on pairs.
const MIN_TASKS: usize = 3;

fn on_machine(Side { start, length }: Side, presence: Lit) -> OptionalTask {
    OptionalTask { task: Task { start, length, height: View::constant(1) }, presence }
}

impl Poster<'_> {
    pub(super) fn cumulative(&mut self, tasks: &[Task], capacity: View) {
        self.add(|store| TimeTable::new(store, tasks.to_vec(), capacity));
        // Tasks that take more than half of the capacity run one at a time.
        let (network, half) = (&self.network, self.network.max(capacity) / 2);
        let tall = tasks.iter().filter(|task| network.max(task.height) > half);
        let tall: Vec<_> = tall
            .map(|&Task { start, length, height }| {
                on_machine(Side { start, length }, height.at_least(half + 1))
            })
            .collect();
        let is_machine = half == 0 && network.is_fixed(capacity);
        // Presolve has made a noOverlap of a short list of tasks that are all sure to be tall.
        let is_sure = |one: &OptionalTask| network.is_true(one.presence) && network.min(one.task.length) > 0;
        let is_known = tall.len() <= self.max_disjunctive_tasks && tall.iter().all(is_sure);
        if !is_known {
            self.machine(tall);
        }
        if tasks.len() >= MIN_TASKS && !is_machine {
            self.add_costly(|store| Some(Box::new(TimeTableEdgeFinding::new(store, tasks, capacity)?)));
        }
    }

    /// Adds the rules on sets of boxes.
    pub(super) fn strengthen_no_overlap(&mut self, boxes: &[Vec<Side>]) {
        if boxes.len() < MIN_TASKS {
            return;
        }
        if boxes[0].len() == 1 {
            let tasks = boxes.iter().map(|sides| on_machine(sides[0], Lit::TRUE)).collect();
            return match boxes.len() <= self.params.max_throttled_tasks {
                true => self.add_redundant(|_| Disjunctive::new(tasks)),
                false => self.machine(tasks),
            };
        }
        self.add_costly(|store| Some(Box::new(Area::new(store, boxes)?)));
        for axis in (0..2).filter(|_| boxes[0].len() == 2) {
            self.machines_along(boxes, axis).into_values().for_each(|tasks| self.machine(tasks));
        }
    }

    /// If all rectangles are one unit long on an axis, each value there is a machine, and they are its
    /// optional tasks.
    fn machines_along(&self, boxes: &[Vec<Side>], axis: usize) -> BTreeMap<i64, Vec<OptionalTask>> {
        let (network, mut machines) = (&self.network, BTreeMap::<_, Vec<_>>::new());
        let choices: u64 = boxes.iter().map(|sides| u64::from(network.size(sides[axis].start))).sum();
        if choices <= self.params.max_optional_tasks
            && boxes.iter().all(|sides| network.value(sides[axis].length) == Some(1))
        {
            for sides in boxes {
                let choice = sides[axis].start;
                for machine in network.values(choice) {
                    machines
                        .entry(machine)
                        .or_default()
                        .push(on_machine(sides[1 - axis], choice.is(machine)));
                }
            }
        }
        machines
    }

    fn machine(&mut self, tasks: Vec<OptionalTask>) {
        if tasks.len() >= MIN_TASKS {
            self.add_costly(|_| Some(Box::new(Disjunctive::new(tasks))));
        }
    }
}

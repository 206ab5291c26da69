use super::{Case, bounds_consistent, check, check_example, pairs};
use crate::cp::kernel::Store;
use crate::cp::propagators::scheduling::{EdgeFinding, PairwiseNoOverlap, TimeTable};
use crate::flat::term::View;
use crate::flat::{Primitive, Side, Task};

/// A task of fixed length that starts within `0..=horizon`.
fn random_side(case: &mut Case, horizon: i64) -> Side {
    let earliest = case.draw.rng.i64(0..=horizon / 2);
    let latest = case.draw.rng.i64(horizon / 2..=horizon);
    Side { start: case.range(earliest, latest), length: View::constant(case.draw.rng.i64(1..=3)) }
}

#[test]
fn pairwise_no_overlap_makes_each_pair_bounds_consistent() {
    for (axes, count, horizon, max_paired_tasks) in [(1, 3, 7, 3), (1, 4, 9, 0), (2, 3, 3, 3)] {
        check(|case| {
            let boxes: Vec<Vec<_>> =
                (0..count).map(|_| (0..axes).map(|_| random_side(case, horizon)).collect()).collect();
            case.add(|store| {
                store.params.max_paired_tasks = max_paired_tasks;
                PairwiseNoOverlap::new(store, boxes.clone(), false)
            });
            bounds_consistent(pairs(&boxes).map(|boxes| Primitive::NoOverlap { boxes, zero_ignored: false }))
        });
    }
}

/// Whether overload checking and edge finding, tried on every set of tasks, raise no start.
fn is_closed_under_edge_finding(store: &Store, tasks: &[Side]) -> bool {
    let members =
        |set: usize| (0..tasks.len()).filter(move |task| set >> task & 1 == 1).map(|task| tasks[task]);
    let release = |set| members(set).map(|task| store.min(task.start)).min().unwrap();
    let deadline =
        |set| members(set).map(|task| store.max(task.start) + store.min(task.length)).max().unwrap();
    let earliest_end = |set| release(set) + members(set).map(|task| store.min(task.length)).sum::<i64>();
    (1..1usize << tasks.len()).all(|set| {
        let others = (0..tasks.len()).filter(|task| set >> task & 1 == 0);
        let mut later = others.filter(|task| earliest_end(set | 1 << task) > deadline(set));
        let end = (1..=set).filter(|subset| subset & !set == 0).map(earliest_end).max().unwrap();
        end <= deadline(set) && later.all(|task| store.min(tasks[task].start) >= end)
    })
}

#[test]
fn edge_finding_applies_its_rules_to_every_set_in_both_directions() {
    check(|case| {
        let tasks: Vec<_> = (0..4).map(|_| random_side(case, 9)).collect();
        let boxes = tasks.iter().map(|&task| vec![task]).collect();
        case.network.add(|store| PairwiseNoOverlap::new(store, boxes, false));
        case.add(|_| EdgeFinding::new(tasks.clone()));
        let mirror = |&Side { start, length }: &Side| Side { start: -start.plus(length.offset), length };
        let mirrored: Vec<_> = tasks.iter().map(mirror).collect();
        Box::new(move |store| {
            is_closed_under_edge_finding(store, &tasks) && is_closed_under_edge_finding(store, &mirrored)
        })
    });
}

#[test]
fn the_time_table_fits_both_bounds_of_each_start_beside_the_compulsory_parts() {
    check(|case| {
        let mut task = |_| {
            let Side { start, length } = random_side(case, 5);
            Task { start, length, height: View::constant(case.draw.rng.i64(1..=2)) }
        };
        let tasks: Vec<_> = (0..4).map(&mut task).collect();
        let capacity = case.view(2, 4);
        let max_scanned_tasks = case.draw.pick(&[0, 4]);
        case.add(|store| {
            store.params.max_scanned_tasks = max_scanned_tasks;
            TimeTable::new(store, tasks.clone(), capacity)
        });
        Box::new(move |store| {
            let compulsory =
                |task: &Task| store.max(task.start)..store.min(task.start) + store.min(task.length);
            let fits = |task: &Task, time: i64| {
                let running =
                    tasks.iter().filter(|&other| other == task || compulsory(other).contains(&time));
                running.map(|other| store.min(other.height)).sum::<i64>() <= store.max(capacity)
            };
            tasks.iter().all(|task| {
                let starts = [store.min(task.start), store.max(task.start)];
                starts
                    .into_iter()
                    .flat_map(|start| start..start + store.min(task.length))
                    .all(|time| fits(task, time))
            })
        })
    });
}

#[test]
fn the_time_table_bounds_the_capacity_the_heights_and_the_lengths() {
    check_example(|case| {
        let (capacity, height, length) = (case.range(0, 5), case.range(1, 9), case.range(0, 3));
        let tasks = vec![
            Task { start: View::constant(0), length: View::constant(4), height: View::constant(3) },
            Task { start: case.range(0, 1), length: View::constant(2), height },
            Task { start: case.range(0, 9), length, height: View::constant(6) },
        ];
        case.add(|store| TimeTable::new(store, tasks, capacity));
        vec![capacity.at_least(4), height.at_most(2), length.at_most(0)]
    });
}

use super::{Case, bounds_consistent, check, check_example, pairs};
use crate::cp::kernel::Store;
use crate::cp::propagators::scheduling::{
    Area, Disjunctive, OptionalTask, PairwiseNoOverlap, TimeTable, TimeTableEdgeFinding,
};
use crate::flat::term::{Lit, View};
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

/// Whether each task starts after any set of the tasks that must start before it can end.
fn is_closed_under_detectable_precedences(store: &Store, tasks: &[Side]) -> bool {
    let length = |task: &Side| store.min(task.length);
    tasks.iter().all(|task| {
        let end = store.min(task.start) + length(task);
        let earlier = tasks.iter().filter(|&other| other != task && store.max(other.start) < end);
        earlier.clone().map(|first| store.min(first.start)).all(|release| {
            let total: i64 =
                earlier.clone().filter(|other| store.min(other.start) >= release).map(length).sum();
            release + total <= store.min(task.start)
        })
    })
}

fn mirror(Side { start, length }: Side) -> Side {
    Side { start: -start.plus(length.offset), length }
}

fn on_machine(Side { start, length }: Side, presence: Lit) -> OptionalTask {
    OptionalTask { task: Task { start, length, height: View::constant(1) }, presence }
}

#[test]
fn a_machine_applies_its_rules_to_every_set_of_present_tasks_in_both_directions() {
    for is_closed in [is_closed_under_edge_finding, is_closed_under_detectable_precedences] {
        check(|case| {
            let tasks: Vec<_> = (0..5).map(|_| (random_side(case, 10), case.guard())).collect();
            case.add(|_| Disjunctive::new(tasks.iter().map(|task| on_machine(task.0, task.1)).collect()));
            Box::new(move |store| {
                let present = tasks.iter().filter(|task| store.is_true(task.1)).map(|task| task.0);
                is_closed(store, &present.clone().collect::<Vec<_>>())
                    && is_closed(store, &present.map(mirror).collect::<Vec<_>>())
            })
        });
    }
}

#[test]
fn a_machine_rules_out_an_optional_task_that_would_overload_it() {
    check_example(|case| {
        let (presence, length) = (case.range(0, 1).is(1), case.one_of(&[0, 3]));
        let three = View::constant(3);
        let tasks = [(three, Lit::TRUE), (three, Lit::TRUE), (three, presence), (length, Lit::TRUE)]
            .map(|(length, presence)| on_machine(Side { start: case.range(0, 5), length }, presence));
        case.add(|_| Disjunctive::new(tasks.to_vec()));
        vec![!presence, length.is(0)]
    });
}

/// Whether no window is overloaded, even if a task that starts within it starts at its earliest.
fn is_closed_under_time_table_edge_finding(store: &Store, tasks: &[(Side, i64)], capacity: i64) -> bool {
    let times =
        |&(side, _): &(Side, i64)| (store.min(side.start), store.max(side.start), store.min(side.length));
    let open = || tasks.iter().map(times).filter(|&(earliest, latest, _)| earliest < latest);
    let mut windows = open().flat_map(|first| open().map(move |last| (first.0, last.1 + last.2)));
    windows.all(|(from, to)| {
        let within = |start: i64, end: i64| (end.min(to) - start.max(from)).max(0);
        // Each task's energy in the window: what is sure, and what it would be at the earliest start.
        let energies = tasks.iter().map(|task| {
            let (earliest, latest, length) = times(task);
            let is_inside = from <= earliest && latest + length <= to;
            let sure = if is_inside { length } else { within(latest, earliest + length) };
            (
                task.1 * sure,
                task.1 * if from <= earliest { within(earliest, earliest + length) } else { sure },
            )
        });
        let total: i64 = energies.clone().map(|energy| energy.0).sum();
        from >= to || energies.into_iter().all(|(sure, early)| total - sure + early <= capacity * (to - from))
    })
}

#[test]
fn time_table_edge_finding_applies_its_rule_to_every_window_in_both_directions() {
    check(|case| {
        let tasks: Vec<_> = (0..6).map(|_| (random_side(case, 6), case.draw.rng.i64(1..=2))).collect();
        let whole = |&(Side { start, length }, height): &(Side, i64)| Task {
            start,
            length,
            height: View::constant(height),
        };
        let (whole, capacity): (Vec<_>, _) = (tasks.iter().map(whole).collect(), case.range(2, 3));
        case.network.add(|store| TimeTable::new(store, whole.clone(), capacity));
        case.add(|store| TimeTableEdgeFinding::new(store, &whole, capacity).unwrap());
        let mirrored: Vec<_> = tasks.iter().map(|&(side, height)| (mirror(side), height)).collect();
        Box::new(move |store| {
            [&tasks, &mirrored]
                .iter()
                .all(|tasks| is_closed_under_time_table_edge_finding(store, tasks, store.max(capacity)))
        })
    });
}

#[test]
fn energy_raises_the_capacity_and_rules_out_an_optional_task() {
    check_example(|case| {
        let (capacity, two, optional) = (case.range(0, 3), View::constant(2), case.one_of(&[0, 3]));
        let heights = [View::constant(1); 8].into_iter().chain([optional]);
        let tasks: Vec<_> =
            heights.map(|height| Task { start: case.range(0, 4), length: two, height }).collect();
        case.add(|store| TimeTableEdgeFinding::new(store, &tasks, capacity).unwrap());
        vec![capacity.at_least(3), optional.is(0)]
    });
}

#[test]
fn no_region_holds_boxes_with_more_area_than_it_has() {
    for axes in [2, 3] {
        check(|case| {
            let mut side = |_| {
                let first = case.draw.pick(&[0, 0, 0, 2]);
                Side {
                    start: case.range(first, first + 1),
                    length: View::constant(case.draw.pick(&[1, 2, 2, 2])),
                }
            };
            let boxes: Vec<Vec<_>> = (0..6).map(|_| (0..axes).map(&mut side).collect()).collect();
            case.add(|store| Area::new(store, &boxes).unwrap());
            Box::new(move |store| {
                (0..1u32 << boxes.len()).filter(|set| set.count_ones() > 2).all(|set| {
                    let members = || {
                        (0..boxes.len()).filter(|member| set >> member & 1 == 1).map(|member| &boxes[member])
                    };
                    let extent = |axis: usize| {
                        let ends =
                            members().map(|sides| store.max(sides[axis].start) + sides[axis].length.offset);
                        ends.max().unwrap()
                            - members().map(|sides| store.min(sides[axis].start)).min().unwrap()
                    };
                    let area =
                        |sides: &Vec<Side>| sides.iter().map(|side| side.length.offset).product::<i64>();
                    members().map(area).sum::<i64>() <= (0..axes).map(extent).product()
                })
            })
        });
    }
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

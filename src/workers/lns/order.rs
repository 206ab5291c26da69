//! The order of a schedule without its times (Policella, Cesta, Oddi and Smith, 2007).

use super::structure::Resource;
use crate::flat::term::{Var, View};

/// Pairs of an end and a start, in that order in `solution`, that together keep the tasks with a
/// kept start within the resource, wherever they move.
pub fn chain(
    resource: &Resource,
    solution: &[i64],
    is_kept: impl Fn(Var) -> bool,
    arcs: &mut Vec<(View, View)>,
) {
    let value = |view: View| view.outer(solution[view.var.index()]);
    let uses = resource
        .tasks
        .iter()
        .filter(|task| is_kept(task.start.var) && value(task.length) > 0 && value(task.height) > 0);
    let mut tasks: Vec<_> = uses.collect();
    tasks.sort_by_key(|task| value(task.start));
    // Each unit of the resource passes from task to task. These are the last holders, by end.
    let mut holders: Vec<(View, i64)> = Vec::new();
    for task in tasks {
        let mut lacking = value(task.height);
        let mut finished = holders.partition_point(|&(end, _)| value(end) <= value(task.start));
        while lacking > 0 && finished > 0 {
            finished -= 1;
            let (end, units) = &mut holders[finished];
            let taken = lacking.min(*units);
            (lacking, *units) = (lacking - taken, *units - taken);
            arcs.extend((end.var != task.start.var).then_some((*end, task.start)));
            if *units == 0 {
                holders.remove(finished);
            }
        }
        let end = task.start.plus(value(task.length));
        holders.insert(
            holders.partition_point(|holder| value(holder.0) <= value(end)),
            (end, value(task.height)),
        );
    }
}

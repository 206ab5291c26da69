//! The order of a schedule without its times (Policella, Cesta, Oddi and Smith, 2007).

use rustc_hash::{FxHashMap, FxHashSet};

use crate::cp::kernel::{Conflict, Network};
use crate::cp::propagators::arithmetic::Difference;
use crate::flat::term::{Lit, Var, View};
use crate::flat::{Comparison, Flat, Linear, Primitive, Side, Task};

/// Tasks that share a limited resource, each with its machine. Only those on one machine compete.
type Resource = Vec<(Task, View)>;

/// A clause with several literals that each put one start before another.
struct Disjunction {
    orders: Vec<(Lit, [Var; 2])>,
    others: Vec<Lit>,
}

/// The constraints of a problem that put tasks in sequence.
pub struct Sequences {
    pub resources: Vec<Resource>,
    disjunctions: Vec<Disjunction>,
    /// The open variables that they order, in increasing order.
    pub starts: Vec<Var>,
}

impl Sequences {
    pub fn new(flat: &Flat, network: &Network) -> Self {
        let primitives = || flat.primitives.iter().zip(&flat.sources);
        // Rectangles imply cumulatives, which say less than the machines do.
        let with_machines = primitives().filter(|(primitive, _)| machines(primitive).is_some());
        let with_machines: FxHashSet<_> = with_machines.map(|(_, source)| source).collect();
        let resources = primitives().filter_map(|(primitive, source)| {
            machines(primitive).or_else(|| resource(primitive).filter(|_| !with_machines.contains(source)))
        });
        let (resources, disjunctions) = (resources.collect::<Vec<_>>(), disjunctions(flat));
        let of_resources = resources.iter().flatten().map(|(task, _)| task.start.var);
        let of_disjunctions = disjunctions.iter().flat_map(|one| &one.orders).flat_map(|order| order.1);
        let mut starts: Vec<_> =
            of_resources.chain(of_disjunctions).filter(|&var| !network.is_fixed(var)).collect();
        starts.sort_unstable();
        starts.dedup();
        Self { resources, disjunctions, starts }
    }

    /// In a subproblem, makes the tasks with a kept start stay in the order that they have in `solution`.
    pub fn keep_order(
        &self,
        network: &mut Network,
        solution: &[i64],
        is_kept: &[bool],
    ) -> Result<(), Conflict> {
        let value = |view: View| view.outer(solution[view.var.index()]);
        let mut arcs = Vec::new();
        for resource in &self.resources {
            let uses = resource.iter().filter(|(task, _)| {
                is_kept[task.start.var.index()] && value(task.length) > 0 && value(task.height) > 0
            });
            let mut uses: Vec<_> = uses.collect();
            uses.sort_by_key(|(task, machine)| (value(*machine), value(task.start)));
            for on_machine in uses.chunk_by(|a, b| value(a.1) == value(b.1)) {
                chain(on_machine.iter().map(|one| one.0), value, &mut arcs);
            }
            network.spend(60 * resource.len());
        }
        for (low, high) in arcs {
            network.add(|_| Difference { guard: Lit::TRUE, low, high });
        }
        network.spend(10 * self.disjunctions.len());
        let holds = |lit: &Lit| lit.holds(solution[lit.var.index()]);
        let binding = self.disjunctions.iter().filter(|one| !one.others.iter().any(holds));
        binding
            .filter_map(|one| one.orders.iter().find(|(order, _)| holds(order)))
            .filter(|(_, starts)| starts.iter().all(|start| is_kept[start.index()]))
            .try_for_each(|&(order, _)| network.impose(order))
    }
}

fn unary(side: Side) -> Task {
    Task { start: side.start, length: side.length, height: View::constant(1) }
}

fn resource(primitive: &Primitive) -> Option<Resource> {
    let only_machine = View::constant(0);
    match primitive {
        Primitive::Cumulative { tasks, .. } => Some(tasks.iter().map(|&task| (task, only_machine)).collect()),
        Primitive::NoOverlap { boxes, .. } if boxes.iter().all(|sides| sides.len() == 1) => {
            Some(boxes.iter().map(|sides| (unary(sides[0]), only_machine)).collect())
        }
        _ => None,
    }
}

/// Rectangles that are all one unit thick along an axis are tasks, and that axis is their machine.
fn machines(primitive: &Primitive) -> Option<Resource> {
    let Primitive::NoOverlap { boxes, .. } = primitive else { return None };
    let is_thin =
        |axis: usize| boxes.iter().all(|sides| sides.len() == 2 && sides[axis].length == View::constant(1));
    let axis = [1, 0].into_iter().find(|&axis| is_thin(axis))?;
    Some(boxes.iter().map(|sides| (unary(sides[1 - axis]), sides[axis].start)).collect())
}

fn disjunctions(flat: &Flat) -> Vec<Disjunction> {
    let mut orders = FxHashMap::default();
    let mut found = Vec::new();
    for primitive in &flat.primitives {
        if let Primitive::Linear(linear) = primitive {
            orders.extend(ordered_starts(flat, linear).map(|starts| (linear.guard, starts)));
        }
    }
    for primitive in &flat.primitives {
        let Primitive::Clause(literals) = primitive else { continue };
        let own: Vec<_> = literals.iter().filter_map(|lit| Some((*lit, *orders.get(lit)?))).collect();
        if matches!(own[..], [(_, [a, b]), (_, [c, d]), ..] if (a, b) == (d, c)) {
            let others = literals.iter().copied().filter(|lit| !orders.contains_key(lit)).collect();
            found.push(Disjunction { orders: own, others });
        }
    }
    found
}

/// The two starts of a guarded sum such as `start + length <= next`: on each side, the widest variable.
fn ordered_starts(flat: &Flat, linear: &Linear) -> Option<[Var; 2]> {
    let widest = |weight: i64| {
        let side = linear.terms.iter().filter(|term| term.0 == weight).map(|term| term.1);
        side.max_by_key(|&var| flat.domain(var).size())
    };
    let is_order =
        linear.guard != Lit::TRUE && linear.comparison == Comparison::Le && linear.terms.len() <= 4;
    is_order.then_some([widest(1)?, widest(-1)?])
}

/// Adds pairs of an end and a start, now in that order, that together keep `tasks` within their
/// resource wherever they move. The tasks come by increasing start.
fn chain(tasks: impl Iterator<Item = Task>, value: impl Fn(View) -> i64, arcs: &mut Vec<(View, View)>) {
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

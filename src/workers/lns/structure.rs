//! What neighbourhoods need to know of a problem: its constraint graph, its decision variables and its tasks.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::cp::kernel::Network;
use crate::flat::term::{Lit, Var, View};
use crate::flat::{Comparison, Flat, Linear, Primitive, Task};
use crate::model::Table;

/// Tasks that share a limited resource.
pub struct Resource {
    pub tasks: Vec<Task>,
}

pub struct Structure {
    /// The open inputs, and those among them that no constraint computes from others.
    pub inputs: Vec<Var>,
    pub choices: Vec<Var>,
    /// The open variables of each primitive that has several, and the places of each variable's scopes.
    pub scopes: Vec<Vec<Var>>,
    pub scopes_of: Vec<Vec<u32>>,
    pub resources: Vec<Resource>,
    /// The variables that are the start of a task.
    pub starts: Vec<Var>,
}

impl Structure {
    pub fn new(flat: &Flat, network: &Network) -> Self {
        let is_open = |var: &Var| !network.is_fixed(*var);
        let scopes = flat
            .primitives
            .iter()
            .map(|primitive| primitive.scope().into_iter().filter(is_open).collect::<Vec<_>>());
        let scopes: Vec<_> = scopes.filter(|scope| scope.len() > 1).collect();
        let mut scopes_of = vec![Vec::new(); flat.domains.len()];
        for (place, scope) in scopes.iter().enumerate() {
            scope.iter().for_each(|var| scopes_of[var.index()].push(place as u32));
        }
        let is_cost = |var: Var| flat.objective.as_ref().is_some_and(|objective| objective.cost.var == var);
        let inputs: Vec<_> =
            flat.input_vars().into_iter().filter(|var| is_open(var) && !is_cost(*var)).collect();
        let is_computed = computed_vars(flat, network);
        let choices = inputs.iter().copied().filter(|var| !is_computed[var.index()]).collect();
        let resources: Vec<_> = flat.primitives.iter().filter_map(resource).collect();
        let mut starts: Vec<_> = resources
            .iter()
            .flat_map(|resource| &resource.tasks)
            .map(|task| task.start.var)
            .filter(is_open)
            .collect();
        starts.sort_unstable();
        starts.dedup();
        Self { inputs, choices, scopes, scopes_of, resources, starts }
    }
}

fn resource(primitive: &Primitive) -> Option<Resource> {
    match primitive {
        Primitive::Cumulative { tasks, .. } => Some(Resource { tasks: tasks.clone() }),
        Primitive::NoOverlap { boxes, .. } if boxes.iter().all(|sides| sides.len() == 1) => {
            let one = View::constant(1);
            let tasks = boxes.iter().map(|sides| Task {
                start: sides[0].start,
                length: sides[0].length,
                height: one,
            });
            Some(Resource { tasks: tasks.collect() })
        }
        _ => None,
    }
}

/// A guess at the variables that follow from others. Fixing those would leave nothing to move.
fn computed_vars(flat: &Flat, network: &Network) -> Vec<bool> {
    let mut is_computed = vec![false; flat.domains.len()];
    let mut is_functional = FxHashMap::default();
    let mut guards = FxHashSet::<Lit>::default();
    for primitive in &flat.primitives {
        let mut mark = |var: Var| is_computed[var.index()] = true;
        match primitive {
            Primitive::Maximum { result, .. }
            | Primitive::Abs { result, .. }
            | Primitive::Product { result, .. }
            | Primitive::Element { result, .. }
            | Primitive::Cumulative { capacity: result, .. } => mark(result.var),
            Primitive::Cardinality { counts: results, .. } => {
                results.iter().for_each(|result| mark(result.var))
            }
            Primitive::Inverse { forward, backward } if forward != backward => {
                backward.iter().for_each(|view| mark(view.var))
            }
            Primitive::Linear(linear) if linear.guard == Lit::TRUE => {
                total(linear, network).into_iter().for_each(mark)
            }
            Primitive::Linear(Linear { guard, .. }) if network.is_boolean(guard.var) => {
                guards.insert(*guard);
                if guards.contains(&!*guard) {
                    mark(guard.var);
                }
            }
            Primitive::Table { vars, table, supports: true }
                if *is_functional.entry(Arc::as_ptr(table)).or_insert_with(|| determines_last(table)) =>
            {
                mark(vars[vars.len() - 1]);
            }
            _ => {}
        }
    }
    is_computed
}

/// The variable of an equation that is wider than every other term.
fn total(linear: &Linear, network: &Network) -> Option<Var> {
    let range = |&(weight, var): &(i64, Var)| weight.abs() * (network.max(var) - network.min(var));
    let widest = linear.terms.iter().max_by_key(|term| range(term))?;
    let rivals = linear.terms.iter().filter(|term| range(term) == range(widest)).count();
    (linear.comparison == Comparison::Eq && widest.0.abs() == 1 && range(widest) > 1 && rivals == 1)
        .then_some(widest.1)
}

fn determines_last(table: &Table) -> bool {
    let mut seen = FxHashSet::default();
    table.rows().all(|row| row[row.len() - 1] != Table::ANY && seen.insert(&row[..row.len() - 1]))
}

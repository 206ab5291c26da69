//! Solutions by plain enumeration.

use super::holds;
use crate::flat::Flat;
use crate::model::{Domain, Model};

/// Every solution, in lexicographic order. A variable that does not count has its least value.
pub fn solutions(model: &Model) -> Vec<Vec<i64>> {
    let narrowed = |(domain, counted): (&Domain, bool)| {
        Domain::from_values(domain.values().take(if counted { usize::MAX } else { 1 }))
    };
    let domains: Vec<_> = model.domains.iter().zip(model.counted_vars()).map(narrowed).collect();
    enumerate(&domains, |values| values.len() < domains.len() || model.first_violation(values).is_none())
}

/// The least cost of a solution; `None` without a solution or without an objective.
pub fn best_cost(model: &Model) -> Option<i64> {
    solutions(model).iter().filter_map(|values| model.cost(values)).min()
}

/// Every solution over all the variables, the first included, in lexicographic order.
pub fn flat_solutions(flat: &Flat) -> Vec<Vec<i64>> {
    let mut due = vec![Vec::new(); flat.domains.len() + 1];
    for primitive in &flat.primitives {
        due[primitive.scope().last().map_or(0, |var| var.index()) + 1].push(primitive);
    }
    enumerate(&flat.domains, |values| due[values.len()].iter().all(|primitive| holds(primitive, values)))
}

/// The assignments of which `viable` accepts every prefix.
pub fn enumerate(domains: &[Domain], viable: impl Fn(&[i64]) -> bool) -> Vec<Vec<i64>> {
    fn extend(
        prefix: &mut Vec<i64>,
        domains: &[Domain],
        viable: &impl Fn(&[i64]) -> bool,
        found: &mut Vec<Vec<i64>>,
    ) {
        if !viable(prefix) {
            return;
        }
        let Some(domain) = domains.get(prefix.len()) else { return found.push(prefix.clone()) };
        for value in domain.values() {
            prefix.push(value);
            extend(prefix, domains, viable, found);
            prefix.pop();
        }
    }
    let mut found = Vec::new();
    extend(&mut Vec::new(), domains, &viable, &mut found);
    found
}

//! Names the constraint that keeps a model from being encoded.

use rustc_hash::FxHashMap;

use super::estimator::Estimator;
use super::plan::{MAX_LITERALS, Plan, Policy};
use crate::flat::Flat;
use crate::flat::flatten::Unsupported;
use crate::model::Model;

/// Why `flat`, which is made from `model`, has no formula: the constraint that would take most literals.
pub fn refusal(model: &Model, flat: &Flat) -> Unsupported {
    let plan = Plan::new(flat, &flat.domains);
    let policy = plan.as_ref().map_or(Policy::all(&flat.params.encode)[0], |plan| plan.policy);
    let mut estimator = Estimator::new(&flat.domains, policy, &flat.params.encode);
    let mut sizes = FxHashMap::<u32, f64>::default();
    for (primitive, &source) in flat.primitives.iter().zip(&flat.sources) {
        *sizes.entry(source).or_default() += estimator.primitive(primitive).unwrap_or(f64::INFINITY);
    }
    let largest = sizes.into_iter().max_by(|a, b| a.1.total_cmp(&b.1).then(b.0.cmp(&a.0)));
    let place = largest.map_or(Flat::NO_SOURCE, |largest| largest.0) as usize;
    let origin = model.origins.get(place);
    let name = match origin.map(|origin| origin.label.as_deref()) {
        None => "the objective, or what presolve derived,".into(),
        Some(None) => format!("constraint {}", place + 1),
        Some(Some(label)) => {
            let id = label.id.as_ref().map_or_else(String::new, |id| format!(" #{id}"));
            format!("the constraint {}{id}", label.element)
        }
    };
    let cause = match plan {
        None => format!("{name} is too large to encode as clauses"),
        Some(Plan { size, .. }) => format!(
            "the model is too large to encode as clauses: about {size} literals, with a limit of {MAX_LITERALS}; \
             {name} takes most"
        ),
    };
    Unsupported { line: origin.map_or(0, |origin| origin.line), cause }
}

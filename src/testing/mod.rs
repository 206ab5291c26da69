//! What the tests of every worker share: random small problems, and brute force to judge them by.

mod brute_force;
mod crowded;
mod definition;
mod draw;
mod linear_models;
mod models;
mod params;
mod primitives;
mod recorder;
mod rounds;

pub use brute_force::{best_cost, enumerate, flat_solutions, solutions};
pub use crowded::{random_crowded_primitive, random_precedences};
pub use definition::holds;
pub use draw::Draw;
pub use linear_models::random_linear_model;
pub use models::{random_csp, random_model};
pub use params::extreme_params;
pub use primitives::{random_counting_primitive, random_primitive};
pub use recorder::Recorder;
pub use rounds::rounds;

#[test]
fn random_problems_are_often_but_not_always_satisfiable() {
    let models = (0..300).filter(|&seed| !solutions(&random_model(seed)).is_empty()).count();
    let primitives = (0..300).filter(|&seed| !flat_solutions(&random_primitive(seed)).is_empty()).count();
    assert!((150..290).contains(&models) && (150..295).contains(&primitives), "{models} {primitives}");
}

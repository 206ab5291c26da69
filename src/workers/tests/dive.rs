use super::{AMPLE_TICKS, flattened, posted, run_alone};
use crate::model::{Constraint, Expr, Model};
use crate::testing::{Draw, random_model, rounds, solutions};
use crate::workers::Dive;

#[test]
fn a_dive_solves_most_small_models_and_refutes_none() {
    let (mut satisfiable, mut solved) = (0, 0);
    for seed in 0..rounds(300) {
        let model = random_model(seed);
        let flat = flattened(&model);
        let run = run_alone(&model, Dive::new(&model, &flat, posted(&flat, false)), None, AMPLE_TICKS);
        assert!(run.is_satisfiable || !run.is_proved, "seed {seed}");
        satisfiable += usize::from(!solutions(&model).is_empty());
        solved += usize::from(run.is_satisfiable);
    }
    assert!(10 * solved >= 9 * satisfiable && solved <= satisfiable, "{solved} of {satisfiable}");
}

#[test]
fn a_dive_packs_rectangles_that_fill_half_of_a_square() {
    let (mut model, mut draw) = (Model::new(), Draw::new(1));
    let corners = model.add_array("corner", &[200, 2], 0..=109);
    let origins = corners.chunks(2).map(|corner| corner.iter().copied().map(Expr::from).collect()).collect();
    let lengths = (0..200).map(|_| (0..2).map(|_| draw.rng.i64(1..=10).into()).collect()).collect();
    model.post(Constraint::NoOverlap { origins, lengths, zero_ignored: true });
    let flat = flattened(&model);
    assert!(
        run_alone(&model, Dive::new(&model, &flat, posted(&flat, false)), None, AMPLE_TICKS).is_satisfiable
    );
}

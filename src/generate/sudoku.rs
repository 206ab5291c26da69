//! Sudoku. A grid of order `n` has `n²` rows, columns, boxes and digits; 0 is an empty cell.

use fastrand::Rng;

use super::random::shuffled;
use super::{BadParameters, Distinct, pairs, relate, require};
use crate::model::{Model, Op};
use crate::{Options, Status};

const MAX_ORDER: usize = 10;

/// The puzzle with the given cells, row by row. `x[row][column]` is a digit from 1.
pub fn sudoku(clues: &[u8], distinct: Distinct) -> Result<Model, BadParameters> {
    let order = (2..=MAX_ORDER).find(|order| order.pow(4) == clues.len());
    let order =
        order.ok_or_else(|| BadParameters(format!("{} cells make no grid; 9 x 9 has 81", clues.len())))?;
    let side = order * order;
    require(clues.iter().all(|&clue| usize::from(clue) <= side), "a clue is too large for the grid")?;
    let mut model = Model::new();
    let x = model.add_array("x", &[side, side], 1..=side as i64);
    for (&cell, &clue) in x.iter().zip(clues).filter(|given| *given.1 > 0) {
        relate(&mut model, cell, Op::Eq, i64::from(clue));
    }
    for unit in 0..side {
        distinct.post(&mut model, (0..side).map(|column| x[unit * side + column]));
        distinct.post(&mut model, (0..side).map(|row| x[row * side + unit]));
        let corner = unit / order * order * side + unit % order * order;
        let square: Vec<_> = (0..side).map(|cell| x[corner + cell / order * side + cell % order]).collect();
        if distinct == Distinct::Pairwise {
            let unaligned = |&(i, j): &(usize, usize)| i / order != j / order && i % order != j % order;
            pairs(side).filter(unaligned).for_each(|(i, j)| relate(&mut model, square[i], Op::Ne, square[j]));
        } else {
            distinct.post(&mut model, square);
        }
    }
    Ok(model)
}

/// The cells of a random puzzle with exactly one solution. Cells of a full grid are emptied until
/// `clues` are left or each that is left is needed; the solver decides which are.
pub fn sudoku_clues(order: usize, clues: usize, seed: u64) -> Result<Vec<u8>, BadParameters> {
    require((2..=MAX_ORDER).contains(&order), &format!("the order must be from 2 to {MAX_ORDER}"))?;
    let mut rng = Rng::with_seed(seed);
    let mut grid = full_grid(order, &mut rng);
    let mut left = grid.len();
    for cell in shuffled(grid.len(), &mut rng) {
        if left <= clues {
            break;
        }
        let digit = std::mem::take(&mut grid[cell]);
        let mut other_solution = sudoku(&grid, Distinct::AllDifferent)?;
        let var = other_solution.vars().nth(cell).expect("each cell is a variable");
        relate(&mut other_solution, var, Op::Ne, i64::from(digit));
        // The cell is needed if the puzzle has a solution with another digit there. Deciding that is
        // NP-complete, and large grids need allDifferent's propagation, so this is the one place
        // where a generator calls the solver. Only the yes or no is used: the puzzle does not
        // depend on how the solver searches.
        let outcome = crate::solve(&other_solution.into(), &Options::default());
        match outcome.map_err(|error| BadParameters(error.to_string()))?.status {
            Status::Unsatisfiable => left -= 1,
            _ => grid[cell] = digit,
        }
    }
    Ok(grid)
}

/// The cyclic grid, with its digits, bands, stacks, rows and columns shuffled.
fn full_grid(order: usize, rng: &mut Rng) -> Vec<u8> {
    let side = order * order;
    let mut lines = || -> Vec<usize> {
        let bands = shuffled(order, rng).into_iter();
        bands.flat_map(|band| shuffled(order, rng).into_iter().map(move |line| band * order + line)).collect()
    };
    let (rows, columns) = (lines(), lines());
    let digits = shuffled(side, rng);
    let digit =
        |row: usize, column: usize| digits[(row % order * order + row / order + column) % side] as u8 + 1;
    (0..side * side).map(|cell| digit(rows[cell / side], columns[cell % side])).collect()
}

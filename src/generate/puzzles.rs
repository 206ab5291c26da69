//! Problems that are made of little but differences.

use super::{BadParameters, Distinct, pairs, relate, require, require_size};
use crate::model::{Expr, Model, Op};

/// One queen in each of `columns` columns, none attacking another. `q[i]` is the row, from 0, of the
/// queen in column `i`. With fewer `rows` than columns there is no solution.
pub fn queens(columns: usize, rows: usize, distinct: Distinct) -> Result<Model, BadParameters> {
    require(columns > 0 && rows > 0, "the board needs a row and a column")?;
    require_size(3.0 * distinct.size(columns as f64).max(rows as f64))?;
    let mut model = Model::new();
    let q = model.add_array("q", &[columns], 0..=rows as i64 - 1);
    if distinct == Distinct::Pairwise {
        for (i, j) in pairs(columns) {
            let other_row = Expr::binary(Op::Ne, q[i], q[j]);
            let other_diagonal = Expr::binary(Op::Ne, Expr::binary(Op::Dist, q[i], q[j]), (j - i) as i64);
            relate(&mut model, other_row, Op::And, other_diagonal);
        }
    } else {
        distinct.post(&mut model, q.iter().copied());
        for op in [Op::Add, Op::Sub] {
            distinct
                .post(&mut model, q.iter().zip(0i64..).map(|(&row, column)| Expr::binary(op, row, column)));
        }
    }
    Ok(model)
}

/// Langford's problem: arrange `copies` copies of the numbers 1 to `numbers` so that `m` others stand
/// between one copy of `m` and the next. `p[m - 1][c]` is the position, from 1, of copy `c` of `m`.
pub fn langford(copies: usize, numbers: usize, distinct: Distinct) -> Result<Model, BadParameters> {
    require(copies > 1 && numbers > 0, "Langford's problem needs two copies of one number, or more")?;
    require_size(distinct.size(copies as f64 * numbers as f64))?;
    let mut model = Model::new();
    let positions = model.add_array("p", &[numbers, copies], 1..=(copies * numbers) as i64);
    for (places, number) in positions.chunks(copies).zip(1i64..) {
        for pair in places.windows(2) {
            relate(&mut model, pair[1], Op::Eq, Expr::binary(Op::Add, pair[0], number + 1));
        }
    }
    distinct.post(&mut model, positions);
    Ok(model)
}

/// Loenko's Map-N: colour the edges of the complete graph on `n + 1` nodes with `n` colours so that
/// edges that meet differ. There is a solution exactly when `n` is odd.
pub fn map_colouring(n: usize, distinct: Distinct) -> Result<Model, BadParameters> {
    require(n > 0, "the map needs a colour")?;
    require_size((n as f64 + 1.0) * distinct.size(n as f64))?;
    let mut model = Model::new();
    let edges = model.add_array("x", &[n * (n + 1) / 2], 1..=n as i64);
    let mut incident = vec![Vec::with_capacity(n); n + 1];
    for ((from, to), edge) in pairs(n + 1).zip(edges) {
        incident[from].push(edge);
        incident[to].push(edge);
    }
    incident.into_iter().for_each(|edges| distinct.post(&mut model, edges));
    Ok(model)
}

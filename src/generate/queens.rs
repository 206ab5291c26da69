//! The queens models of Barták (2024), each better than the one before.

use super::{BadParameters, Distinct, pairs, relate, require, require_size};
use crate::model::{Expr, Model, Op};

/// How the places of the queens are stated. Rows and columns count from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum QueensModel {
    /// A row and a column for each queen, so that every placement comes in all orders of the queens
    Squares,
    /// A row for the queen of each column
    Rows,
    /// The same, with the first queen in the first half of the rows
    HalfRows,
}

impl QueensModel {
    /// The model for `n` queens.
    pub fn build(self, n: usize) -> Result<Model, BadParameters> {
        require(n > 0, "the board needs a row and a column")?;
        require_size(Distinct::Pairwise.size(n as f64))?;
        let mut model = Model::new();
        let rows = model.add_array("row", &[n], 1..=n as i64);
        Distinct::AllDifferent.post(&mut model, rows.iter().copied());
        let mut columns = Vec::new();
        if self == QueensModel::Squares {
            columns = model.add_array("column", &[n], 1..=n as i64);
            Distinct::AllDifferent.post(&mut model, columns.iter().copied());
        }
        for (i, j) in pairs(n) {
            let across = match self {
                QueensModel::Squares => Expr::binary(Op::Dist, columns[i], columns[j]),
                _ => ((j - i) as i64).into(),
            };
            relate(&mut model, Expr::binary(Op::Dist, rows[i], rows[j]), Op::Ne, across);
        }
        if self == QueensModel::HalfRows {
            relate(&mut model, rows[0], Op::Le, n.div_ceil(2) as i64);
        }
        Ok(model)
    }
}

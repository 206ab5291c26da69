//! Golomb rulers, in the models of Katsirelos (2001, section 4.3) and Barták (2024).

use std::collections::BTreeMap;

use super::{BadParameters, Distinct, pairs, relate, require, require_size};
use crate::model::{Constraint, Declaration, Domain, Expr, Model, Op, Sense, VarId};

/// How a Golomb ruler says that its distances differ.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum GolombModel {
    /// Constraints on three and four marks, and no other variables
    Quaternary,
    /// A variable for each distance, and a not-equals for each pair of them
    NotEquals,
    /// A variable for each distance, and one allDifferent
    #[default]
    AllDifferent,
    /// Like quaternary, with the constraints on the same four marks conjoined
    Grouped,
}

/// A ruler whose marks `x[i]` start at 0 and are all at different distances from one another.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Golomb {
    /// The number of marks.
    pub marks: usize,
    /// The greatest length allowed. Without one, the length is minimised.
    pub length: Option<u32>,
    /// The formulation.
    pub model: GolombModel,
    /// Whether the first gap must be shorter than the last, which rules out mirror images.
    pub break_symmetry: bool,
    /// Whether to bound each distance by the gaps that lie inside and outside it.
    pub implied_bounds: bool,
}

impl Golomb {
    /// The shortest ruler with so many marks, with no constraint beyond those that define it.
    pub fn new(marks: usize) -> Self {
        Self {
            marks,
            length: None,
            model: GolombModel::default(),
            break_symmetry: false,
            implied_bounds: false,
        }
    }

    /// The model. The marks are its decision variables.
    pub fn build(&self) -> Result<Model, BadParameters> {
        let marks = self.marks;
        require(marks >= 2, "a ruler needs two marks")?;
        let distinct =
            if self.model == GolombModel::AllDifferent { Distinct::AllDifferent } else { Distinct::Pairwise };
        require_size(distinct.size(Distinct::Pairwise.size(marks as f64)))?;
        let longest = self.length.map_or((marks * marks) as i64, i64::from);
        require(longest > 0, "a ruler needs a length")?;

        let mut model = Model::new();
        let x = model.add_array("x", &[marks], 0..=longest);
        let last = marks - 1;
        relate(&mut model, x[0], Op::Eq, 0);
        let is_quaternary = matches!(self.model, GolombModel::Quaternary | GolombModel::Grouped);
        for (i, j) in pairs(marks).filter(|&(i, j)| is_quaternary || j == i + 1) {
            relate(&mut model, x[i], Op::Lt, x[j]);
        }
        let d = if is_quaternary { Vec::new() } else { add_distances(&mut model, &x, longest) };
        let distance = |i: usize, j: usize| match d.get(i * marks + j) {
            Some(&Some(var)) => var.into(),
            _ => Expr::binary(Op::Sub, x[j], x[i]),
        };
        if is_quaternary {
            post_quaternary(&mut model, marks, self.model == GolombModel::Grouped, distance);
        } else {
            distinct.post(&mut model, d.iter().flatten().copied());
        }
        if self.break_symmetry && marks > 2 {
            relate(&mut model, distance(0, 1), Op::Lt, distance(last - 1, last));
        }
        if self.implied_bounds {
            // So many different gaps add up to at least this.
            let least = |gaps: usize| (gaps * (gaps + 1) / 2) as i64;
            for (i, j) in pairs(marks) {
                relate(&mut model, distance(i, j), Op::Ge, least(j - i));
                relate(
                    &mut model,
                    distance(i, j),
                    Op::Le,
                    Expr::binary(Op::Sub, x[last], least(last - (j - i))),
                );
            }
        }
        if self.length.is_none() {
            model.optimize(Sense::Minimize, x[last]);
        }
        model.decision = x;
        Ok(model)
    }
}

/// Adds `d[i][j] = x[j] - x[i]` for `i < j`, and returns the cells of `d`.
fn add_distances(model: &mut Model, x: &[VarId], longest: i64) -> Vec<Option<VarId>> {
    let marks = x.len();
    let mut cells = vec![None; marks * marks];
    for (i, j) in pairs(marks) {
        let distance = model.add_cell(Domain::range(1, longest));
        relate(model, distance, Op::Eq, Expr::binary(Op::Sub, x[j], x[i]));
        cells[i * marks + j] = Some(distance);
    }
    let shape = vec![marks, marks];
    model.declarations.push(Declaration { name: "d".into(), shape, cells: cells.clone(), symbolic: false });
    cells
}

/// Distances that start or end at the same mark differ by the order of the marks, so they are left out.
fn post_quaternary(
    model: &mut Model,
    marks: usize,
    is_grouped: bool,
    distance: impl Fn(usize, usize) -> Expr,
) {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for (i, j) in pairs(marks) {
        for (k, l) in pairs(marks).filter(|&(k, l)| i < k && j != l) {
            let differ = Expr::binary(Op::Ne, distance(i, j), distance(k, l));
            if is_grouped && j != k {
                let mut scope = [i, j, k, l];
                scope.sort_unstable();
                groups.entry(scope).or_default().push(differ);
            } else {
                model.post(Constraint::Intension(differ));
            }
        }
    }
    groups.into_values().for_each(|parts| model.post(Constraint::Intension(Expr::apply(Op::And, parts))));
}

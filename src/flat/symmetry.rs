//! The symmetries that presolve has broken, by which a worker follows a solution that it would not accept.

use super::Flat;
use super::term::Var;

/// A map that turns each solution into one of the same cost. It lists the variables that can change,
/// in the order in which solutions are compared.
pub type Symmetry = Vec<Move>;

/// In the image of a solution, `var` takes the value that `source` had, after renaming.
#[derive(Clone, Debug)]
pub struct Move {
    pub var: Var,
    pub source: Var,
    /// Each value of `source` that changes, with its new name, in increasing order.
    pub renamings: Vec<(i64, i64)>,
}

impl Move {
    pub fn renamed(&self, value: i64) -> i64 {
        let place = self.renamings.binary_search_by_key(&value, |pair| pair.0);
        place.map_or(value, |place| self.renamings[place].1)
    }
}

impl Flat {
    /// A solution of the model that is symmetric to the given one, and that no broken symmetry makes
    /// lexicographically smaller. It is only a guide: the steps to it are limited.
    pub fn representative(&self, solution: &[i64]) -> Vec<i64> {
        if self.symmetries.is_empty() {
            return solution.to_vec();
        }
        let mut values = vec![0; self.inputs.len() + 1];
        for (view, &value) in self.inputs.iter().zip(solution).filter(|pair| pair.0.var != Var::ZERO) {
            values[view.var.index()] = view.inner(value);
        }
        let (mut steps, mut is_least) = (0, false);
        while !is_least && steps < self.params.reduce.representative_steps {
            is_least = true;
            for symmetry in &self.symmetries {
                let image = symmetry.iter().map(|step| step.renamed(values[step.source.index()]));
                let original = symmetry.iter().map(|step| values[step.var.index()]);
                if image.clone().lt(original.inspect(|_| steps += 1)) {
                    let image: Vec<_> = image.collect();
                    symmetry.iter().zip(image).for_each(|(step, value)| values[step.var.index()] = value);
                    (steps, is_least) = (steps + symmetry.len(), false);
                }
            }
        }
        self.decode(|var| values[var.index()])
    }
}

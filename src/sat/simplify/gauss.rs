//! Gauss-Jordan elimination on the parity constraints, at the root. The reduced rows show each unit
//! and each equivalence that the constraints imply. These have no short proof by resolution.

use rustc_hash::FxHashMap;

use super::parity::Parity;
use crate::sat::lit::Var;
use crate::sat::search::{Budget, Mode, Terminate};
use crate::sat::store::{Classes, Header};
use crate::sat::{Lit, Solver};

impl Solver {
    pub(super) fn solve_parities(&mut self, effort: u64, stop: Terminate) {
        if self.proof.is_on() || self.simplifier.gauss_delay.skips() {
            return;
        }
        self.purge_attached();
        let (params, size, before) = (self.config.params, self.formula_size(), self.stats.gauss);
        let mut parities = self.find_xors(params.gauss_max_length);
        let in_xors: usize = parities.iter().map(|xor| 1 << (xor.vars.len() - 1)).sum();
        let is_mostly_xors = 2 * in_xors > self.arena.irredundant().count() + self.watches.binaries().count();
        parities.extend(self.find_exactly_ones(self.budget(2 * size + params.min_effort / 100, stop)));

        let percent = if is_mostly_xors { params.gauss_xor_percent } else { params.gauss_percent };
        let mut budget = self.budget(effort * percent / 100, stop);
        for system in independent_systems(parities, self.var_count()) {
            if self.inconsistent || budget.is_spent(self.stats.ticks) {
                break;
            }
            let Some(mut matrix) = Matrix::new(&system, params.gauss_max_cells) else { continue };
            match matrix.reduce(&system, &mut budget, &mut self.stats.ticks) {
                Reduced::Unfinished => {}
                Reduced::Contradiction => self.conclude_from_parities(Vec::new()),
                Reduced::Solved => {
                    self.read_off(&matrix);
                    if is_mostly_xors {
                        self.take_phases(&matrix);
                    }
                }
            }
        }
        self.simplifier.gauss_delay.report(self.stats.gauss > before);
        self.propagate_root();
    }

    fn conclude_from_parities(&mut self, mut clause: Vec<Lit>) {
        if self.normalize(&mut clause) {
            self.stats.gauss += 1;
            self.derive(&clause, Header::IRREDUNDANT);
        }
    }

    /// Each row equates a literal of its pivot with a sum of free variables. Equal sums give equal literals.
    fn read_off(&mut self, matrix: &Matrix) {
        let mut known: FxHashMap<Vec<usize>, Lit> = FxHashMap::default();
        for (pivot, row) in matrix.rows() {
            let lit = matrix.vars[pivot].lit().negated_if(row.is_odd);
            let sum: Vec<usize> = row.columns_from(pivot + 1).collect();
            self.stats.ticks += 4 + (sum.len() + row.words.len()) as u64 / 4;
            let equal = match sum[..] {
                [] => !Lit::TRUE,
                [column] => matrix.vars[column].lit(),
                _ => *known.entry(sum).or_insert(lit),
            };
            self.conclude_from_parities(vec![lit, !equal]);
            self.conclude_from_parities(vec![!lit, equal]);
        }
    }

    /// Makes the saved phases a solution of the system, keeping those of its free variables.
    fn take_phases(&mut self, matrix: &Matrix) {
        for (pivot, row) in matrix.rows() {
            let is_true = |column: usize| {
                let lit = matrix.vars[column].lit();
                self.trail.is_true(lit)
                    || !self.trail.is_false(lit) && self.phases.choose(lit.var(), Mode::Focused) == lit
            };
            let value = row.columns_from(pivot + 1).fold(row.is_odd, |sum, column| sum != is_true(column));
            self.phases.save(matrix.vars[pivot].lit().negated_if(!value));
        }
    }
}

/// The groups of two or more constraints that share no variable with the rest, smallest first.
fn independent_systems(parities: Vec<Parity>, vars: usize) -> Vec<Vec<Parity>> {
    let mut classes = Classes::new(vars);
    for parity in &parities {
        parity.vars.iter().for_each(|var| _ = classes.join(var.0, parity.vars[0].0));
    }
    let mut systems: FxHashMap<u32, Vec<Parity>> = FxHashMap::default();
    for parity in parities {
        systems.entry(classes.find(parity.vars[0].0)).or_default().push(parity);
    }
    let mut systems: Vec<_> = systems.into_values().filter(|system| system.len() > 1).collect();
    systems.sort_unstable_by_key(|system| (system.len(), system[0].vars[0]));
    systems
}

/// A parity constraint with a bit for each column.
struct Row {
    words: Vec<u64>,
    is_odd: bool,
}

impl Row {
    fn first_column_from(&self, start: usize) -> Option<usize> {
        let first = self.words.get(start / 64)? >> (start % 64) << (start % 64);
        let mut words =
            [first].into_iter().chain(self.words[start / 64 + 1..].iter().copied()).zip(start / 64..);
        words.find(|&(word, _)| word != 0).map(|(word, place)| 64 * place + word.trailing_zeros() as usize)
    }

    fn columns_from(&self, start: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(self.first_column_from(start), |&column| self.first_column_from(column + 1))
    }

    /// Adds a row that is empty before `pivot`, and returns the ticks.
    fn add(&mut self, other: &Row, pivot: usize) -> u64 {
        let (own, others) = (&mut self.words[pivot / 64..], &other.words[pivot / 64..]);
        own.iter_mut().zip(others).for_each(|(word, other)| *word ^= other);
        self.is_odd ^= other.is_odd;
        2 + others.len() as u64 / 16
    }
}

enum Reduced {
    Solved,
    Contradiction,
    Unfinished,
}

struct Matrix {
    /// The variable of each column. Rare ones come first, so that the rows stay sparse for longer.
    vars: Vec<Var>,
    /// For each column, the row that begins there, if any. That column is the row's pivot.
    pivot_rows: Vec<Option<Row>>,
}

impl Matrix {
    /// A matrix without rows, unless those of `system` would be too large.
    fn new(system: &[Parity], max_cells: usize) -> Option<Self> {
        let mut all: Vec<Var> = system.iter().flat_map(|parity| &parity.vars).copied().collect();
        all.sort_unstable();
        let mut counted: Vec<_> = all.chunk_by(|a, b| a == b).map(|run| (run.len(), run[0])).collect();
        counted.sort_unstable();
        (system.len().saturating_mul(counted.len()) <= max_cells).then(|| Self {
            vars: counted.iter().map(|&(_, var)| var).collect(),
            pivot_rows: counted.iter().map(|_| None).collect(),
        })
    }

    fn rows(&self) -> impl Iterator<Item = (usize, &Row)> {
        self.pivot_rows.iter().enumerate().filter_map(|(pivot, row)| Some((pivot, row.as_ref()?)))
    }

    /// Takes in the rows of `system`, and leaves each pivot in its own row only.
    fn reduce(&mut self, system: &[Parity], budget: &mut Budget, ticks: &mut u64) -> Reduced {
        let columns: FxHashMap<Var, usize> = self.vars.iter().copied().zip(0..).collect();
        for parity in system {
            if budget.is_spent(*ticks) {
                return Reduced::Unfinished;
            }
            let mut row = Row { words: vec![0; self.vars.len().div_ceil(64)], is_odd: parity.is_odd };
            parity.vars.iter().for_each(|var| row.words[columns[var] / 64] ^= 1 << (columns[var] % 64));
            *ticks += 4 * parity.vars.len() as u64 + row.words.len() as u64 / 8;
            let mut first = row.first_column_from(0);
            while let Some((pivot, Some(other))) = first.map(|column| (column, &self.pivot_rows[column])) {
                *ticks += row.add(other, pivot);
                first = row.first_column_from(pivot);
            }
            match first {
                Some(pivot) => self.pivot_rows[pivot] = Some(row),
                None if row.is_odd => return Reduced::Contradiction,
                None => {}
            }
        }
        for pivot in (0..self.vars.len()).rev() {
            let Some(mut row) = self.pivot_rows[pivot].take() else { continue };
            if budget.is_spent(*ticks) {
                return Reduced::Unfinished;
            }
            // The later rows are reduced, so adding one brings in no pivot.
            for column in row.columns_from(pivot + 1).collect::<Vec<_>>() {
                *ticks += self.pivot_rows[column].as_ref().map_or(1, |other| row.add(other, column));
            }
            self.pivot_rows[pivot] = Some(row);
        }
        Reduced::Solved
    }
}

//! Replaces a table by its prime implicates, if they are few.
//!
//! On domains of up to three values a literal can name any set of values, so unit propagation on these
//! clauses is arc consistency. Unlike the table, they are rows of the linear relaxation, and ready-made reasons.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::flat::term::Var;
use crate::flat::{Flat, Primitive};
use crate::model::{Domain, Table};
use crate::params::reduce::Reduce;

/// A set of rows.
type Rows = u128;

/// For each column a set of values, as a bit for each. A cube that meets no row is the negation of an implicate.
type Cube = Vec<u8>;

/// Returns the number of tables that it has replaced.
pub fn replace_by_clauses(flat: &mut Flat) -> usize {
    let (params, mut known) = (flat.params.reduce, FxHashMap::default());
    let (mut is_replaced, mut clauses) = (vec![false; flat.primitives.len()], Vec::new());
    for (primitive, is_replaced) in flat.primitives.iter().zip(&mut is_replaced) {
        let Primitive::Table { vars, table, supports: true } = primitive else { continue };
        let largest = if vars.len() > 2 { 3 } else { 2 };
        if table.len() > Rows::BITS as usize || vars.iter().any(|&var| flat.domain(var).size() > largest) {
            continue;
        }
        let key = (Arc::as_ptr(table), vars.iter().map(|&var| flat.domain(var)).collect::<Vec<_>>());
        if known.len() >= params.max_implicate_tables && !known.contains_key(&key) {
            continue;
        }
        if let Some(cubes) = known.entry(key).or_insert_with_key(|key| empty_cubes(table, &key.1, &params)) {
            *is_replaced = true;
            clauses.extend(cubes.iter().map(|cube| clause(flat, vars, cube)));
        }
    }
    let changes = flat.remove(&is_replaced);
    clauses.into_iter().for_each(|clause| flat.add(clause));
    changes
}

/// The clause that some variable is outside the cube.
fn clause(flat: &Flat, vars: &[Var], cube: &Cube) -> Primitive {
    let literal = |(&var, &set): (&Var, &u8)| {
        let values = flat.domain(var).values().enumerate();
        let (inside, outside): (Vec<_>, Vec<_>) = values.partition(|(place, _)| set >> place & 1 == 1);
        let first = outside.first()?;
        Some(if outside.len() == 1 { var.is(first.1) } else { var.is_not(inside[0].1) })
    };
    Primitive::Clause(vars.iter().zip(cube).filter_map(literal).collect())
}

/// All the largest cubes that meet no row. `None` if they are too many, or take too long to find.
fn empty_cubes(table: &Table, domains: &[&Domain], params: &Reduce) -> Option<Vec<Cube>> {
    let rows_by_set = |(column, domain): (usize, &&Domain)| {
        let meets = |row: &[i64], set: u8| {
            let mut members = domain.values().enumerate().filter(|(place, _)| set >> place & 1 == 1);
            members.any(|(_, value)| [value, Table::ANY].contains(&row[column]))
        };
        let rows = |set| table.rows().fold(0, |rows: Rows, row| rows << 1 | Rows::from(meets(row, set)));
        (0..1 << domain.size()).map(rows).collect()
    };
    let rows: Vec<Vec<Rows>> = domains.iter().enumerate().map(rows_by_set).collect();
    let cube: Cube = rows.iter().map(|sets| sets.len() as u8 - 1).collect();
    let met = rows.iter().fold(Rows::MAX, |met, sets| met & sets[sets.len() - 1]);
    let most = params.max_implicates_per_variable * domains.len();
    let mut search = CubeSearch { rows, cube, found: Vec::new(), most, steps: params.implicate_steps };
    search.narrow(0, met).map(|()| search.found)
}

struct CubeSearch {
    /// For each column and set of its values, the rows that have one of these.
    rows: Vec<Vec<Rows>>,
    cube: Cube,
    found: Vec<Cube>,
    most: usize,
    steps: usize,
}

impl CubeSearch {
    /// Narrows the columns from `first` on, which are whole. The cube meets the rows `met`.
    fn narrow(&mut self, first: usize, met: Rows) -> Option<()> {
        if met == 0 {
            self.steps = self.steps.checked_sub(self.cube.len())?;
            if self.is_largest() {
                self.found.push(self.cube.clone());
            }
            return (self.found.len() <= self.most).then_some(());
        }
        for column in first..self.cube.len() {
            self.steps = self.steps.checked_sub(1)?;
            let whole = self.cube[column];
            for set in 1..whole {
                let fewer = met & self.rows[column][usize::from(set)];
                if fewer != met {
                    self.cube[column] = set;
                    self.narrow(column + 1, fewer)?;
                }
            }
            self.cube[column] = whole;
        }
        Some(())
    }

    /// Whether any further value would make the cube meet a row.
    fn is_largest(&self) -> bool {
        let columns = || self.rows.iter().zip(&self.cube).enumerate();
        columns().all(|(widened, (sets, &set))| {
            let others = || columns().filter(|other| other.0 != widened);
            let met = || others().fold(Rows::MAX, |met, (_, (sets, &set))| met & sets[usize::from(set)]);
            let mut values =
                [1, 2, 4].into_iter().filter(|&bit| bit < sets.len() && usize::from(set) & bit == 0);
            values.all(|bit| met() & sets[bit] != 0)
        })
    }
}

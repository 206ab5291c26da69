//! What a neighbourhood chooses among, and what becomes of the variables that it does not choose.
//!
//! Which variables of a model decide the others is hard to tell, so there are several guesses. The
//! bandit finds out which of them work.

use rustc_hash::FxHashMap;

use super::choices::computed_vars;
use super::neighbourhood::Neighbourhood::{self, *};
use super::structure::Structure;
use crate::cp::kernel::Network;
use crate::flat::Flat;
use crate::flat::term::Var;
use crate::model::{Declaration, Model};

#[derive(Clone, Default, PartialEq)]
pub struct Pool {
    /// Those that are not released keep their values, or only their order if `keeps_order`.
    pub vars: Vec<Var>,
    pub keeps_order: bool,
    /// Where each of `vars` lies in its array: its row, and its column or 0. Empty if that is not used.
    pub cells: Vec<[u64; 2]>,
    /// Other variables that keep their values. All the rest are free.
    pub kept: Vec<Var>,
    /// For some of `vars`, those of `kept` that are released with it.
    pub companions: FxHashMap<Var, Vec<Var>>,
    pub neighbourhoods: &'static [Neighbourhood],
}

impl Pool {
    /// The part of the pool that is in a region, where `rename` gives the variables other numbers.
    pub fn within(&self, places: &[usize], rename: impl Fn(Var) -> Var) -> Self {
        let vars = places.iter().map(|&place| rename(self.vars[place])).collect();
        let cells = places.iter().filter_map(|&place| self.cells.get(place).copied()).collect();
        Self { vars, cells, ..Self::default() }
    }
}

pub fn pools(model: &Model, flat: &Flat, structure: &Structure, network: &Network) -> Vec<Pool> {
    let of = |vars: &[Var], neighbourhoods| Pool { vars: vars.to_vec(), neighbourhoods, ..Pool::default() };
    let is_cost = |var: Var| flat.objective.as_ref().is_some_and(|objective| objective.cost.var == var);
    let (mut inputs, is_computed) = (flat.input_vars(), computed_vars(flat, network));
    inputs.retain(|&var| !network.is_fixed(var) && !is_cost(var));
    let choices: &Vec<_> = &inputs.iter().copied().filter(|var| !is_computed[var.index()]).collect();
    let general = &[Random, Stretches, Constraints, Connected, Values, Window, Propagation, CostImpact];
    let mut pools = vec![of(choices, general)];
    if inputs.len() > choices.len() {
        pools.push(of(&inputs, &[Random, Stretches, Connected, Values]));
    }
    let arrays = Arrays::new(model, flat, choices);
    let starts = Pool {
        keeps_order: true,
        ..of(&structure.sequences.starts, &[Random, Stretches, Connected, Window])
    };
    if !starts.vars.is_empty() {
        pools.extend([
            Pool { companions: companions(flat, structure, &arrays), ..arrays.keeping_rest(&starts) },
            starts,
        ]);
    }
    for pool in arrays.by_rows().into_iter().chain(arrays.by_cells()) {
        // Single cells among kept ones are what the general neighbourhoods release already.
        let has_rows = pool.neighbourhoods != [Rows];
        pools.extend(has_rows.then(|| arrays.keeping_rest(&pool)));
        pools.extend((has_rows || pool.vars.len() < choices.len()).then_some(pool));
    }
    pools.retain(|pool| pool.vars.len() > 1);
    pools.dedup_by(|a, b| {
        (&a.vars, &a.cells, &a.kept, a.keeps_order) == (&b.vars, &b.cells, &b.kept, b.keeps_order)
    });
    pools
}

/// For each start, the variables that seem to belong to its task, such as its machine and its mode.
fn companions(flat: &Flat, structure: &Structure, arrays: &Arrays) -> FxHashMap<Var, Vec<Var>> {
    let Structure { scopes, scopes_of, sequences, .. } = structure;
    let mut companions: FxHashMap<_, Vec<_>> =
        sequences.starts.iter().map(|&start| (start, Vec::new())).collect();
    let mut add = |start: Var, vars: &[Var]| _ = companions.get_mut(&start).map(|list| list.extend(vars));
    let small_scopes = |var: Var| {
        let all = scopes_of[var.index()].iter().map(|&scope| &scopes[scope as usize]);
        all.filter(|scope| scope.len() <= flat.params.lns.max_linking_scope)
    };
    for &start in &sequences.starts {
        small_scopes(start).for_each(|scope| add(start, scope));
    }
    for (task, machine) in sequences.resources.iter().flatten() {
        add(task.start.var, &[task.length.var, task.height.var, machine.var]);
    }
    for (array, cells) in &arrays.list {
        for (_, twins) in arrays.list.iter().filter(|(other, _)| other.shape == array.shape) {
            let pairs = cells.iter().zip(twins).filter_map(|(cell, twin)| cell.zip(*twin));
            pairs.for_each(|(cell, twin)| add(cell, &[twin]));
        }
    }
    companions
}

/// The largest arrays of a model that have choices.
struct Arrays<'a> {
    /// Each with the variable of each cell that is a choice.
    list: Vec<(&'a Declaration, Vec<Option<Var>>)>,
    choices: &'a [Var],
    flat: &'a Flat,
}

impl<'a> Arrays<'a> {
    fn new(model: &'a Model, flat: &'a Flat, choices: &'a [Var]) -> Self {
        let mut is_unplaced = vec![false; flat.domains.len()];
        choices.iter().for_each(|var| is_unplaced[var.index()] = true);
        let mut list = Vec::new();
        for array in model.declarations.iter().filter(|array| array.cells.len() > 2) {
            let vars = array.cells.iter().map(|cell| cell.map(|input| flat.inputs[input.index()].var));
            let cells = vars.map(|var| var.filter(|var| std::mem::take(&mut is_unplaced[var.index()])));
            list.push((array, cells.collect::<Vec<_>>()));
        }
        list.retain(|(_, cells)| cells.iter().flatten().count() > 2);
        list.sort_by_cached_key(|(_, cells)| std::cmp::Reverse(cells.iter().flatten().count()));
        list.truncate(flat.params.lns.max_arrays);
        Self { list, choices, flat }
    }

    /// The pool, with every other choice kept. A wide term of the cost follows the rest, so it is not.
    fn keeping_rest(&self, pool: &Pool) -> Pool {
        let mut is_free = vec![false; self.flat.domains.len()];
        let terms = self.flat.objective.iter().flat_map(|objective| &objective.terms).map(|term| term.1);
        let wide = terms.filter(|&var| self.flat.domain(var).size() > 2);
        pool.vars.iter().copied().chain(wide).for_each(|var| is_free[var.index()] = true);
        Pool {
            kept: self.choices.iter().copied().filter(|var| !is_free[var.index()]).collect(),
            ..pool.clone()
        }
    }

    /// A pool for each axis. Axes of one length are taken to count the same things, in all arrays.
    fn by_rows(&self) -> Vec<Pool> {
        // Each as its length, and the number of axes of that length before it in its array.
        let mut axes = Vec::new();
        for (array, _) in &self.list {
            for (axis, &length) in array.shape.iter().enumerate() {
                let name = (length, array.shape[..axis].iter().filter(|&&other| other == length).count());
                axes.extend((length > 2 && !axes.contains(&name)).then_some(name));
            }
        }
        let pool = |&(length, rank): &(usize, usize)| {
            let mut pool = Pool::default();
            for (array, cells) in &self.list {
                let fitting = (0..array.shape.len()).filter(|&axis| array.shape[axis] == length);
                if let Some(axis) = fitting.take(rank + 1).last() {
                    add_cells(&mut pool, array, cells, &[axis]);
                }
            }
            Pool {
                neighbourhoods: if pool.vars.len() > length { &[Rows, Adjacent] } else { &[Rows] },
                ..pool
            }
        };
        axes.iter().take(self.flat.params.lns.max_axes).map(pool).collect()
    }

    /// For the largest matrix, a pool of it and those of its shape, and one of the first of those alone.
    fn by_cells(&self) -> Vec<Pool> {
        let Some((largest, _)) = self.list.iter().find(|(array, _)| array.shape.len() > 1) else {
            return Vec::new();
        };
        let mut alike: Vec<_> = self.list.iter().filter(|(array, _)| array.shape == largest.shape).collect();
        alike.sort_by_key(|(array, _)| array.cells.iter().flatten().next());
        let pool = |count: usize| {
            let mut pool = Pool { neighbourhoods: &[Adjacent], ..Pool::default() };
            alike[..count].iter().for_each(|(array, cells)| add_cells(&mut pool, array, cells, &[0, 1]));
            pool
        };
        if alike.len() > 1 { vec![pool(alike.len()), pool(1)] } else { vec![pool(1)] }
    }
}

/// Adds the choices of an array to a pool, with their indices along one or two axes.
fn add_cells(pool: &mut Pool, array: &Declaration, cells: &[Option<Var>], axes: &[usize]) {
    let index = |cell: usize, axis: usize| {
        cell / array.shape[axis + 1..].iter().product::<usize>() % array.shape[axis]
    };
    for (cell, var) in cells.iter().enumerate().filter_map(|(cell, var)| Some((cell, (*var)?))) {
        pool.vars.push(var);
        pool.cells.push([0, 1].map(|place| axes.get(place).map_or(0, |&axis| index(cell, axis) as u64)));
    }
}

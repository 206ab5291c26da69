//! Collects the columns and rows of a linear program.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::cp::kernel::Network;
use crate::flat::term::{Lit, Test, Var, View};
use crate::lp::{Bounds, Column, Form, MAX_MAGNITUDE, Program, Resource, Row, Tour};
use crate::params::lp::Lp;

pub struct Builder<'a> {
    pub network: &'a Network,
    pub params: Lp,
    pub columns: Vec<Column>,
    pub bounds: Vec<Bounds>,
    pub places: FxHashMap<Column, usize>,
    pub tours: Vec<Tour>,
    pub resources: Vec<Resource>,
    rows: Vec<Row>,
    /// Wide columns that equal a sum of two-valued ones.
    definitions: Vec<(usize, Form)>,
    /// A variable that has no column, and the sum that stands for it.
    inlined: Option<(Var, Form)>,
    pub entries: usize,
    /// The rows whose numbers were too large.
    pub oversized: usize,
    /// In the steps of a store.
    pub work: usize,
}

impl<'a> Builder<'a> {
    pub fn new(network: &'a Network, params: Lp) -> Self {
        let (columns, bounds, places, tours, resources, rows, definitions) = Default::default();
        Self {
            network,
            params,
            columns,
            bounds,
            places,
            tours,
            resources,
            rows,
            definitions,
            inlined: None,
            entries: 0,
            oversized: 0,
            work: 0,
        }
    }

    /// From now on, `sum` stands for `view`. A column for the cost would sit at the bound that the
    /// relaxation itself has given it, and hide the effect of a decision.
    pub fn inline(&mut self, view: View, sum: &Form) {
        // A flag must stay a two-valued column.
        let is_wide = self.network.max(view) - self.network.min(view) > 1;
        let is_small = sum.magnitude(&self.bounds).max(sum.constant.abs()) < MAX_MAGNITUDE;
        self.inlined = (is_wide && is_small).then(|| (view.var, inner(view, sum)));
    }

    pub fn sum(&mut self, terms: &[(i64, Var)], flags: &[(i64, Lit)]) -> Form {
        let mut form = self.flags(flags.iter().copied());
        terms.iter().for_each(|&(weight, var)| self.add_view(&mut form, weight.into(), var.into()));
        form
    }

    pub fn flags(&mut self, flags: impl IntoIterator<Item = (i64, Lit)>) -> Form {
        let mut form = Form::default();
        flags.into_iter().for_each(|(weight, flag)| self.add_flag(&mut form, weight.into(), flag));
        form
    }

    pub fn difference(&mut self, left: View, right: View) -> Form {
        let mut form = Form::default();
        self.add_view(&mut form, 1, left);
        self.add_view(&mut form, -1, right);
        form
    }

    pub fn add_view(&mut self, form: &mut Form, weight: i128, view: View) {
        if let Some(value) = self.network.value(view) {
            form.constant += weight * i128::from(value);
            return;
        }
        form.constant += weight * i128::from(view.offset);
        let weight = if view.negated { -weight } else { weight };
        match &self.inlined {
            Some((var, sum)) if *var == view.var => form.add(weight, sum),
            _ => form.entries.push((self.place(Column::Var(view.var)), weight)),
        }
    }

    pub fn add_flag(&mut self, form: &mut Form, weight: i128, flag: Lit) {
        let (network, var) = (self.network, flag.var);
        if network.is_true(flag) || network.is_false(flag) {
            form.constant += weight * i128::from(network.is_true(flag));
        } else if network.max(var) - network.min(var) == 1 {
            let signed = if flag.holds(network.max(var)) { var.into() } else { -View::from(var) };
            self.add_view(form, weight, signed.plus(-network.min(signed)));
        } else if matches!(flag.test, Test::Eq | Test::Ge) {
            form.entries.push((self.place(Column::Flag(flag)), weight));
        } else {
            form.constant += weight;
            self.add_flag(form, -weight, !flag);
        }
    }

    /// A new column between 0 and 1.
    pub fn auxiliary(&mut self) -> usize {
        self.columns.push(Column::Auxiliary);
        self.bounds.push((0, 1));
        self.columns.len() - 1
    }

    pub fn has_column(&self, var: Var) -> bool {
        self.places.contains_key(&Column::Var(var))
    }

    fn place(&mut self, column: Column) -> usize {
        *self.places.entry(column).or_insert_with(|| {
            self.columns.push(column);
            self.bounds.push(column.bounds(self.network));
            self.columns.len() - 1
        })
    }

    /// Adds `low <= form <= high`, unless it is sure to hold or its numbers are too large.
    pub fn row(&mut self, form: Form, low: Option<i128>, high: Option<i128>) {
        self.work += 100 + 40 * form.entries.len();
        self.oversized += usize::from(form.magnitude(&self.bounds) >= MAX_MAGNITUDE);
        if let Some(row) = form.between(low, high, &self.bounds) {
            self.entries += row.entries.len();
            self.rows.push(row);
        }
    }

    /// Adds `view = form`, where `form` has only two-valued columns.
    pub fn define(&mut self, view: View, mut form: Form) {
        if self.network.max(view) - self.network.min(view) > 1 && form.magnitude(&self.bounds) < MAX_MAGNITUDE
        {
            let column = self.place(Column::Var(view.var));
            self.definitions.push((column, inner(view, &form)));
        }
        self.add_view(&mut form, -1, view);
        self.row(form, Some(0), Some(0));
    }

    /// Puts definitions in the place of their columns where that leaves the rows sparse. Each saves an
    /// equation, which the simplex would always have to hold. Gives the columns that remain.
    fn substitute(&mut self, cost: &mut Form) -> Vec<bool> {
        let mut uses = vec![0; self.columns.len()];
        self.rows.iter().flat_map(|row| &row.entries).for_each(|entry| uses[entry.0] += 1);
        let tasks = self.resources.iter().flat_map(|resource| &resource.tasks);
        let scheduled: FxHashSet<_> = tasks
            .flat_map(|task| [task.start, task.length, task.height])
            .map(|view| Column::Var(view.var))
            .collect();
        let is_sparse = |(column, form): &(usize, Form)| {
            (uses[*column] <= 3 || form.entries.len() <= 2) && !scheduled.contains(&self.columns[*column])
        };
        let definitions: FxHashMap<_, _> = self.definitions.drain(..).filter(is_sparse).collect();
        let expanded = |entries: &mut dyn Iterator<Item = (usize, i128)>| {
            let mut form = Form::default();
            for (column, weight) in entries {
                match definitions.get(&column) {
                    Some(definition) => form.add(weight, definition),
                    None => form.entries.push((column, weight)),
                }
            }
            form
        };
        for row in std::mem::take(&mut self.rows) {
            if !row.entries.iter().any(|entry| definitions.contains_key(&entry.0)) {
                self.rows.push(row);
                continue;
            }
            let Row { entries, low, high } = row;
            let form = expanded(&mut entries.into_iter().map(|(column, weight)| (column, weight.into())));
            self.row(form, Some(low.into()), Some(high.into()));
        }
        let constant = cost.constant;
        *cost = expanded(&mut cost.entries.iter().copied());
        cost.constant += constant;
        (0..self.columns.len()).map(|column| !definitions.contains_key(&column)).collect()
    }

    /// The program in which `cost` equals `sum`. `None` if that is too large, or nothing limits the columns.
    pub fn finish(mut self, mut sum: Form, cost: View) -> Option<Program> {
        let network = self.network;
        let is_small = |sum: &Form, bounds: &[Bounds]| {
            let ends = [network.min(cost.var), network.max(cost.var), cost.offset].map(i128::from);
            ends.into_iter()
                .chain([sum.magnitude(bounds), sum.constant])
                .all(|number| number.abs() < MAX_MAGNITUDE)
        };
        let is_kept = is_small(&sum, &self.bounds).then(|| self.substitute(&mut sum))?;
        let mut costs = vec![0; self.columns.len()];
        for &(column, weight) in is_small(&sum, &self.bounds).then_some(&sum.entries)? {
            costs[column] += weight as i64;
        }
        if self.rows.is_empty() && self.resources.is_empty() {
            return None;
        }
        let Self { columns, bounds, rows, tours, resources, .. } = self;
        let mut program =
            Program { columns, bounds, rows, tours, resources, costs, cost: cost.plus(-sum.constant as i64) };
        program.retain_columns(&is_kept);
        Some(program)
    }
}

/// The variable of `view`, given that the view equals `form`.
fn inner(view: View, form: &Form) -> Form {
    let sign = if view.negated { -1 } else { 1 };
    let mut inner = Form { entries: Vec::new(), constant: -sign * i128::from(view.offset) };
    inner.add(sign, form);
    inner
}

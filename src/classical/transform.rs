//! The binary forms of a network: the dual (Dechter and Pearl, 1989), and the one with hidden
//! variables (Rossi, Petrie and Dhar, 1990).
//!
//! In both, a constraint becomes a variable whose values number the tuples that satisfy it. Each
//! solution of the model is one solution of its binary form, so counts and optima carry over.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::options::Transform;
use super::{renumbered, to_flat};
use crate::cp::kernel::{Network, PropagatorId};
use crate::cp::post::{Settings, post};
use crate::flat::Flat;
use crate::flat::flatten::{Freedom, Unsupported, flatten};
use crate::model::{Constraint, Declaration, Domain, Measure, Model, Objective, Table, VarId};
use crate::params::Params;

/// A variable of the binary form that stands for a constraint.
struct Relation {
    /// The constraint's place in the model.
    place: usize,
    scope: Vec<VarId>,
    /// The tuples that satisfy it, end to end, in lexicographic order.
    cells: Vec<i64>,
    var: VarId,
}

/// Where a variable of the model finds its value in a solution of the binary form.
#[derive(Clone, Copy)]
enum Source {
    Kept(VarId),
    Cell { relation: usize, position: usize },
}

pub struct BinaryForm {
    pub model: Model,
    relations: Vec<Relation>,
    sources: Vec<Source>,
}

impl BinaryForm {
    pub fn new(model: &Model, transform: Transform, params: &Params) -> Result<Self, Unsupported> {
        let flat = flatten(model, Freedom::None, params)?;
        let mut budget = Budget { model, left: params.classical.max_binary_size, params };
        let min_arity = if transform == Transform::Hidden { 3 } else { 1 };
        let mut relations = list_relations(model, &flat, min_arity, &mut budget)?;
        let mut occurrences = vec![Vec::new(); model.variable_count()];
        for (index, relation) in relations.iter().enumerate() {
            relation
                .scope
                .iter()
                .zip(0..)
                .for_each(|(var, position)| occurrences[var.index()].push((index, position)));
        }

        // The dual keeps only the variables that are in the objective, or in no constraint.
        let mut is_kept: Vec<_> =
            occurrences.iter().map(|list| transform == Transform::Hidden || list.is_empty()).collect();
        let items = model.objectives.iter().flat_map(Objective::items);
        items.for_each(|item| item.for_each_var(&mut |var| is_kept[var.index()] = true));
        let mut binary = Model { counts_unused: true, ..Model::new() };
        let source =
            |var: VarId| match (flat.inputs[var.index()].as_constant(), occurrences[var.index()].first()) {
                (_, Some(&(relation, position))) if !is_kept[var.index()] => {
                    Source::Cell { relation, position }
                }
                (Some(value), _) => Source::Kept(binary.add_cell(Domain::range(value, value))),
                (None, _) => Source::Kept(binary.add_cell(model.domain(var).clone())),
            };
        let sources: Vec<_> = model.vars().map(source).collect();
        if transform == Transform::Hidden {
            (binary.declarations, binary.symbols) = (model.declarations.clone(), model.symbols.clone());
            binary.decision.clone_from(&model.decision);
        } else {
            let kept = binary.vars().collect();
            declare(&mut binary, "x", kept);
        }
        for relation in &mut relations {
            relation.var = binary.add_cell(Domain::range(0, relation.rows().len().max(1) as i64 - 1));
        }
        declare(&mut binary, "c", relations.iter().map(|relation| relation.var).collect());

        let mut form = Self { model: binary, relations, sources };
        form.keep_the_rest(model, min_arity);
        for (var, occurrences) in occurrences.iter().enumerate() {
            if let Source::Kept(kept) = form.sources[var] {
                let links = if transform == Transform::Hidden { usize::MAX } else { 1 };
                for &(relation, position) in occurrences.iter().take(links) {
                    form.link_to_variable(relation, position, kept);
                }
            }
        }
        if transform == Transform::Dual {
            form.link_relations(&occurrences, &mut budget)?;
        }
        Ok(form)
    }

    /// Copies the objectives, and the constraints that did not become variables.
    fn keep_the_rest(&mut self, model: &Model, min_arity: usize) {
        for (constraint, origin) in model.constraints.iter().zip(&model.origins) {
            if constraint.scope().len() < min_arity {
                self.model.post_from(constraint.clone(), origin.clone());
            }
        }
        if model.domains.iter().any(Domain::is_empty) || self.relations.iter().any(|it| it.cells.is_empty()) {
            self.model.post(Constraint::Intension(0.into()));
        }
        let number = |source: &Source| if let Source::Kept(var) = source { var.0 } else { 0 };
        let numbers: Vec<_> = self.sources.iter().map(number).collect();
        for Objective { sense, measure } in &model.objectives {
            let measure = match measure {
                Measure::Expr(expr) => Measure::Expr(renumbered(expr, &numbers)),
                Measure::NValues(items) => {
                    Measure::NValues(items.iter().map(|item| renumbered(item, &numbers)).collect())
                }
            };
            self.model.objectives.push(Objective { sense: *sense, measure });
        }
    }

    /// Posts that `var` has the value at `position` of the relation's tuple.
    fn link_to_variable(&mut self, relation: usize, position: usize, var: VarId) {
        let relation = &self.relations[relation];
        let pairs = relation.rows().zip(0..).flat_map(|(row, number)| [number, row[position]]);
        allow(&mut self.model, [relation.var, var], pairs.collect());
    }

    /// Posts that the tuples of any two relations agree on the variables that they share.
    fn link_relations(
        &mut self,
        occurrences: &[Vec<(usize, usize)>],
        budget: &mut Budget,
    ) -> Result<(), Unsupported> {
        for (index, first) in self.relations.iter().enumerate() {
            let mut shared = Vec::new();
            for (own, var) in first.scope.iter().enumerate() {
                let later = occurrences[var.index()].iter().filter(|occurrence| occurrence.0 > index);
                shared.extend(later.map(|&(other, theirs)| (other, own, theirs)));
            }
            shared.sort_unstable();
            for shared in shared.chunk_by(|a, b| a.0 == b.0) {
                let (second, mut pairs) = (&self.relations[shared[0].0], Vec::new());
                budget.spend(1 + second.rows().len(), first.place)?;
                let mut partners = FxHashMap::<Vec<i64>, Vec<i64>>::default();
                for (row, number) in second.rows().zip(0..) {
                    partners.entry(shared.iter().map(|it| row[it.2]).collect()).or_default().push(number);
                }
                for (row, number) in first.rows().zip(0..) {
                    let key: Vec<_> = shared.iter().map(|it| row[it.1]).collect();
                    let partners = partners.get(&key).map_or(&[][..], Vec::as_slice);
                    budget.spend(1 + partners.len(), first.place)?;
                    pairs.extend(partners.iter().flat_map(|&partner| [number, partner]));
                }
                allow(&mut self.model, [first.var, second.var], pairs);
            }
        }
        Ok(())
    }

    /// The solution of the model that one of the binary form stands for.
    pub fn decode(&self, values: &[i64]) -> Vec<i64> {
        let value = |&source: &Source| match source {
            Source::Kept(var) => values[var.index()],
            Source::Cell { relation, position } => {
                let Relation { scope, cells, var, .. } = &self.relations[relation];
                cells[values[var.index()] as usize * scope.len() + position]
            }
        };
        self.sources.iter().map(value).collect()
    }
}

impl Relation {
    fn rows(&self) -> std::slice::ChunksExact<'_, i64> {
        self.cells.chunks_exact(self.scope.len())
    }
}

fn allow(model: &mut Model, vars: [VarId; 2], pairs: Vec<i64>) {
    let (list, table) = (vars.map(Into::into).to_vec(), Arc::new(Table::new(2, pairs)));
    model.post(Constraint::Extension { list, table, supports: true });
}

/// Declares `vars` as an array, under `name` or one like it that is free.
fn declare(model: &mut Model, name: &str, vars: Vec<VarId>) {
    let mut name = name.to_owned();
    while model.declarations.iter().any(|declared| declared.name == name) {
        name.push('_');
    }
    let (shape, cells) = (vec![vars.len()], vars.into_iter().map(Some).collect());
    model.declarations.push(Declaration { name, shape, cells, symbolic: false });
}

/// What is left of the size that a binary form may have.
struct Budget<'a> {
    model: &'a Model,
    params: &'a Params,
    left: usize,
}

impl Budget<'_> {
    fn spend(&mut self, items: usize, place: usize) -> Result<(), Unsupported> {
        let limit = self.params.classical.max_binary_size;
        let too_large = || self.refusal(place, format!("it would take more than {limit} values and pairs"));
        self.left = self.left.checked_sub(items).ok_or_else(too_large)?;
        Ok(())
    }

    fn refusal(&self, place: usize, why: String) -> Unsupported {
        Unsupported {
            line: self.model.origins[place].line,
            cause: format!("the binary form is too large: {why}"),
        }
    }
}

/// The relations of the constraints with at least `min_arity` variables.
fn list_relations(
    model: &Model,
    flat: &Flat,
    min_arity: usize,
    budget: &mut Budget,
) -> Result<Vec<Relation>, Unsupported> {
    let posted = post(flat, Settings { suspendable: true, ..Settings::default() });
    let (mut network, mut propagators) = (posted.network, vec![Vec::new(); model.constraints.len()]);
    for (&primitive, id) in posted.origins.iter().zip((0..).map(PropagatorId)) {
        network.suspend(id);
        if let Some(list) = propagators.get_mut(flat.sources[primitive as usize] as usize) {
            list.push(id);
        }
    }
    let mut relations = Vec::new();
    for (place, (constraint, propagators)) in model.constraints.iter().zip(propagators).enumerate() {
        let mut relation = Relation { place, scope: constraint.scope(), cells: Vec::new(), var: VarId(0) };
        if relation.scope.len() >= min_arity {
            network.push_level();
            propagators.iter().for_each(|&id| network.resume(id));
            list_tuples(&mut network, &mut relation, budget)?;
            network.backtrack(0);
            propagators.iter().for_each(|&id| network.suspend(id));
            relations.push(relation);
        }
    }
    Ok(relations)
}

/// Searches the scope of a constraint whose propagators alone are running.
fn list_tuples(
    network: &mut Network,
    relation: &mut Relation,
    budget: &mut Budget,
) -> Result<(), Unsupported> {
    let (scope, mut decisions) = (relation.scope.iter().copied().map(to_flat), Vec::new());
    let max_tuples = budget.params.classical.max_relation_tuples;
    loop {
        if network.propagate().is_err() {
            budget.spend(1, relation.place)?;
        } else if let Some(var) = scope.clone().find(|&var| !network.is_fixed(var)) {
            decisions.push(var.is(network.min(var)));
            network.decide(var.is(network.min(var)));
            continue;
        } else if relation.cells.len() < max_tuples * scope.len() {
            budget.spend(scope.len(), relation.place)?;
            relation.cells.extend(scope.clone().map(|var| network.min(var)));
        } else {
            let why = format!("constraint {} allows more than {max_tuples} tuples", relation.place + 1);
            return Err(budget.refusal(relation.place, why));
        }
        let Some(lit) = decisions.pop() else { return Ok(()) };
        network.backtrack(network.level() - 1);
        network.impose(!lit).expect("a decision was open when it was made");
    }
}

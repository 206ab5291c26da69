//! Reads a flat problem as a scheduling problem, if it is one.

use super::problem::{Block, Demand, MAX_TIME, Node, Precedence, Problem, Resource};
use crate::flat::term::{Lit, Var, View};
use crate::flat::{Comparison, Flat, Linear, Primitive, Task};

/// `None` if there is no resource, or if a constraint on times is neither a resource nor a precedence.
pub fn recognise(flat: &Flat) -> Option<Problem> {
    let cost_sum = flat.cost_definition();
    let primitives = flat.primitives.iter().enumerate().filter(|&(place, _)| Some(place) != cost_sum);
    let primitives: Vec<_> = primitives.map(|(_, primitive)| primitive).collect();
    let resources: Vec<_> = primitives.iter().filter_map(|primitive| resource(flat, primitive)).collect();
    if resources.is_empty() {
        return None;
    }
    let mut reader = Reader::new(flat, &primitives);
    for (tasks, capacity) in resources {
        reader.add_resource(&tasks, capacity)?;
    }
    reader.starts = reader.block.nodes.len();
    // The other times lie a few constraints away from a start.
    for _ in 0..flat.params.task_list.recognition_passes {
        let known = reader.block.nodes.len();
        primitives.iter().for_each(|primitive| reader.find_times(primitive));
        if reader.block.nodes.len() == known {
            break;
        }
    }
    let mut mode_primitives = Vec::new();
    for primitive in primitives.into_iter().filter(|primitive| resource(flat, primitive).is_none()) {
        let mut has_time = false;
        primitive.for_each_var(|var| has_time |= reader.node(var).is_some());
        match primitive {
            _ if !has_time => mode_primitives.push(primitive.clone()),
            Primitive::Linear(linear) => reader.add_linear(linear)?,
            Primitive::Maximum { items, result } => reader.add_maximum(items, *result)?,
            _ => return None,
        }
    }
    let mut mode_terms = Vec::new();
    for &(weight, var) in flat.objective.iter().flat_map(|objective| &objective.terms) {
        match reader.node(var) {
            Some(node) => reader.block.nodes[node].weight = weight,
            None => mode_terms.push((weight, var)),
        }
    }
    let cost = cost_sum.and(flat.objective.as_ref()).map(|objective| objective.cost.var);
    let modes = flat.vars().filter(|&var| reader.node(var).is_none() && Some(var) != cost).collect();
    Some(Problem { blocks: reader.block.split()?, modes, mode_primitives, mode_terms })
}

/// The tasks and the capacity of a primitive that is a resource.
fn resource(flat: &Flat, primitive: &Primitive) -> Option<(Vec<Task>, View)> {
    let one = View::constant(1);
    match primitive {
        Primitive::Cumulative { tasks, capacity } => Some((tasks.clone(), *capacity)),
        Primitive::NoOverlap { boxes, zero_ignored } => {
            let tasks = boxes.iter().map(|sides| match sides[..] {
                [side] if *zero_ignored || flat.bounds(side.length).0 > 0 => {
                    Some(Task { start: side.start, length: side.length, height: one })
                }
                _ => None,
            });
            Some((tasks.collect::<Option<_>>()?, one))
        }
        _ => None,
    }
}

struct Reader<'a> {
    flat: &'a Flat,
    /// For each variable, whether it is used in a way that a time cannot be.
    is_mode: Vec<bool>,
    node_of: Vec<Option<usize>>,
    block: Block,
    /// The nodes below this are the starts of tasks.
    starts: usize,
    /// For each node, whether a precedence leads to it.
    has_predecessor: Vec<bool>,
}

impl<'a> Reader<'a> {
    fn new(flat: &'a Flat, primitives: &[&Primitive]) -> Self {
        let is_mode = flat
            .domains
            .iter()
            .map(|domain| domain.ranges().len() > 1 || domain.min() < -MAX_TIME || domain.max() > MAX_TIME);
        let mut is_mode: Vec<_> = is_mode.collect();
        let mut mark = |var: Var| is_mode[var.index()] = true;
        mark(Var::ZERO);
        for primitive in primitives {
            match (primitive, resource(flat, primitive)) {
                (_, Some((tasks, capacity))) => {
                    tasks.iter().flat_map(|task| [task.length.var, task.height.var]).for_each(&mut mark);
                    mark(capacity.var);
                }
                (Primitive::Linear(linear), _) if is_precedence(linear) => {
                    linear.terms.iter().filter(|term| term.0.abs() != 1).for_each(|term| mark(term.1));
                    mark(linear.guard.var);
                }
                (Primitive::Maximum { items, result }, _) => {
                    items.iter().chain([result]).filter(|view| view.negated).for_each(|view| mark(view.var));
                }
                _ => primitive.for_each_var(&mut mark),
            }
        }
        if let Some(objective) = &flat.objective {
            objective.terms.iter().filter(|term| term.0 < 0).for_each(|term| mark(term.1));
            objective.flags.iter().for_each(|flag| mark(flag.1.var));
        }
        let node_of = vec![None; flat.domains.len()];
        Self { flat, is_mode, node_of, block: Block::default(), starts: 0, has_predecessor: Vec::new() }
    }

    fn node(&self, var: Var) -> Option<usize> {
        self.node_of[var.index()]
    }

    /// The node of a variable, which becomes a time if it can. Each constant gets a node of its own.
    fn make_time(&mut self, var: Var) -> Option<usize> {
        if self.node(var).is_some() || (self.is_mode[var.index()] && var != Var::ZERO) {
            return self.node(var);
        }
        let (node, (min, max)) = (self.block.nodes.len(), self.flat.bounds(var.into()));
        self.block.nodes.push(Node { var, min, max, weight: 0, is_exact: false });
        self.has_predecessor.push(false);
        self.node_of[var.index()] = (var != Var::ZERO).then_some(node);
        Some(node)
    }

    fn add_resource(&mut self, tasks: &[Task], capacity: View) -> Option<()> {
        let mut demands = Vec::new();
        for &Task { start, length, height } in tasks {
            let is_plain = !start.negated && start.offset.abs().max(self.flat.bounds(length).1) <= MAX_TIME;
            let node = self.make_time(start.var).filter(|_| is_plain)?;
            demands.push(Demand { node, offset: start.offset, length, height });
        }
        demands.sort_by_key(|demand| demand.node);
        let are_distinct = demands.windows(2).all(|pair| pair[0].node != pair[1].node);
        self.block.resources.extend((!demands.is_empty()).then_some(Resource { capacity, demands }));
        are_distinct.then_some(())
    }

    /// Makes times of the variables that the primitive compares with a time.
    fn find_times(&mut self, primitive: &Primitive) {
        match primitive {
            Primitive::Linear(linear) if is_precedence(linear) => {
                let mut times = linear.terms.iter().filter(|term| self.node(term.1).is_some());
                let (Some(&(sign, _)), None) = (times.next(), times.next()) else { return };
                let opposite =
                    linear.terms.iter().filter(|term| term.0 == -sign && !self.is_mode[term.1.index()]);
                if let Some(&(_, var)) = opposite.max_by_key(|term| self.flat.domain(term.1).size()) {
                    self.make_time(var);
                }
            }
            Primitive::Maximum { items, result } => {
                let vars = items.iter().chain([result]).map(|view| view.var).filter(|&var| var != Var::ZERO);
                if vars.clone().any(|var| self.node(var).is_some()) {
                    vars.for_each(|var| _ = self.make_time(var));
                }
            }
            _ => {}
        }
    }

    fn add_linear(&mut self, linear: &Linear) -> Option<()> {
        let (mut from, mut to, mut terms) = (None, None, Vec::new());
        for &(weight, var) in &linear.terms {
            match self.node(var) {
                None => terms.push((weight, var)),
                Some(node) if weight > 0 && from.is_none() => from = Some(node),
                Some(node) if weight < 0 && to.is_none() => to = Some(node),
                Some(_) => return None,
            }
        }
        let mut precedence = Precedence { guard: linear.guard, from, to, lag: -linear.rhs, terms };
        if linear.comparison == Comparison::Le {
            return self.add_inequality(precedence);
        }
        // An equation defines the time that was found later.
        if from > to {
            precedence.terms.iter_mut().for_each(|term| term.0 = -term.0);
            precedence = Precedence { from: to, to: from, lag: linear.rhs, ..precedence };
        }
        self.define(precedence.to.filter(|_| linear.guard == Lit::TRUE)?, vec![precedence])
    }

    fn add_maximum(&mut self, items: &[View], result: View) -> Option<()> {
        let to = self.node(result.var)?;
        let precedences = items.iter().map(|item| {
            let (from, sign) = (self.node(item.var), if item.negated { -1 } else { 1 });
            let terms = if from.is_some() { Vec::new() } else { vec![(sign, item.var)] };
            Precedence { guard: Lit::TRUE, from, to: Some(to), lag: item.offset - result.offset, terms }
        });
        self.define(to, precedences.collect())
    }

    fn add_inequality(&mut self, precedence: Precedence) -> Option<()> {
        if let Some(to) = precedence.to {
            self.has_predecessor[to] = true;
        }
        let is_defined = precedence.to.is_some_and(|to| self.block.nodes[to].is_exact);
        (!is_defined).then(|| self.block.precedences.push(precedence))
    }

    /// Makes a node the latest of its predecessors. Nothing else may then delay it.
    fn define(&mut self, node: usize, precedences: Vec<Precedence>) -> Option<()> {
        let is_free = node >= self.starts && !std::mem::replace(&mut self.has_predecessor[node], true);
        self.block.nodes[node].is_exact = true;
        is_free.then(|| self.block.precedences.extend(precedences))
    }
}

/// Whether a sum has the form of a precedence, if the right variables are times.
fn is_precedence(linear: &Linear) -> bool {
    linear.comparison != Comparison::Ne && linear.flags.is_empty()
}

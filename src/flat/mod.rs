//! Flat problems: models rewritten into primitives, the form that the complete workers read.

pub mod flatten;
mod linear;
pub mod packing;
mod presolve;
mod primitive;
mod symmetry;
pub mod term;

pub use linear::merge;
pub use primitive::{Comparison, Linear, Primitive, Side, Task};
pub use symmetry::{Move, Symmetry};

use rustc_hash::FxHashSet;

use crate::flat::term::{Lit, Test, Var, View};
use crate::model::Domain;
use crate::params::Params;

/// No value of a variable or view, and no partial sum of a [`Linear`] with or without its
/// right-hand side, exceeds this in magnitude. Workers can add or subtract two of them freely.
pub const MAGNITUDE: i64 = 1 << 61;

/// The product, clamped to just beyond [`MAGNITUDE`].
pub fn times(a: i64, b: i64) -> i64 {
    a.saturating_mul(b).clamp(-MAGNITUDE - 1, MAGNITUDE + 1)
}

pub fn gcd(a: i64, b: i64) -> i64 {
    if b == 0 { a.abs() } else { gcd(b, a % b) }
}

/// The quantity to minimise.
#[derive(Clone, Debug)]
pub struct LinearObjective {
    /// The model's cost: its first objective, negated if that is maximised.
    pub cost: View,
    /// `cost` as a sum, which the primitives imply: `constant`, the terms and the true flags.
    /// If the objective is no sum, this is the variable of `cost` alone.
    pub terms: Vec<(i64, Var)>,
    pub flags: Vec<(i64, Lit)>,
    pub constant: i64,
}

/// A problem over primitives. A model that is plainly unsatisfiable has an empty clause.
#[derive(Clone, Debug)]
pub struct Flat {
    /// Finite and never empty; the first is that of [`Var::ZERO`].
    pub domains: Vec<Domain>,
    pub primitives: Vec<Primitive>,
    /// For each primitive, the model constraint that it came from, or [`Flat::NO_SOURCE`].
    pub sources: Vec<u32>,
    /// Each variable of the model. One that nothing mentions, and that does not count, is constant.
    pub inputs: Vec<View>,
    pub objective: Option<LinearObjective>,
    /// The symmetries that presolve has broken, on the variables of the model.
    pub symmetries: Vec<Symmetry>,
    /// Pairs of tasks that other primitives keep apart, by a Boolean for their order.
    pub ordered: FxHashSet<[Side; 2]>,
    /// The parameters under which it was flattened, and is to be searched.
    pub params: Params,
}

impl Flat {
    /// The source of what serves the objective, or follows from several constraints.
    pub const NO_SOURCE: u32 = u32::MAX;

    pub fn vars(&self) -> impl ExactSizeIterator<Item = Var> + Clone + use<> {
        (0..self.domains.len() as u32).map(Var)
    }

    pub fn domain(&self, var: Var) -> &Domain {
        &self.domains[var.index()]
    }

    /// The least and the greatest value of a view.
    pub fn bounds(&self, view: View) -> (i64, i64) {
        let domain = self.domain(view.var);
        let (a, b) = (view.outer(domain.min()), view.outer(domain.max()));
        (a.min(b), a.max(b))
    }

    /// The values of a view.
    pub fn view_domain(&self, view: View) -> Domain {
        mapped(self.domain(view.var), view, View::outer)
    }

    /// The values of the view's variable that put the view in `allowed`; `None` if all of them do.
    fn restricted(&self, view: View, allowed: &Domain) -> Option<Domain> {
        let (old, (min, max)) = (self.domain(view.var), self.bounds(view));
        if allowed.ranges().len() == 1 && allowed.min() <= min && max <= allowed.max() {
            return None;
        }
        let allowed = allowed.intersection(&Domain::range(min, max));
        Some(old.intersection(&mapped(&allowed, view, View::inner))).filter(|kept| kept != old)
    }

    /// The canonical form of a literal: a constant if the domain decides it, and a test on the
    /// greater value if the domain has two.
    pub fn simplified(&self, lit: Lit) -> Lit {
        let domain = self.domain(lit.var);
        let (min, max) = (domain.min(), domain.max());
        let is_bound = matches!(lit.test, Test::Ge | Test::Le);
        let is_decided =
            if is_bound { lit.holds(min) == lit.holds(max) } else { !domain.contains(lit.value) };
        if min == max || is_decided {
            return Lit::constant(lit.holds(min));
        }
        match domain.size() {
            2 if lit.holds(max) => lit.var.is(max),
            2 => lit.var.is_not(max),
            _ => lit,
        }
    }

    /// Whether it is the variable of one of the model's, and not an auxiliary one.
    pub fn is_input(&self, var: Var) -> bool {
        var.index() <= self.inputs.len()
    }

    /// Whether it has the literal's variable. Those that a network or presolve adds come after its own.
    pub fn has_var_of(&self, lit: &Lit) -> bool {
        lit.var.index() < self.domains.len()
    }

    /// Whether two boxes are [`Self::ordered`], so that a noOverlap need not keep them apart.
    pub fn is_ordered(&self, a: &[Side], b: &[Side]) -> bool {
        matches!((a, b), (&[a], &[b]) if self.ordered.contains(&[a, b]) || self.ordered.contains(&[b, a]))
    }

    /// The distinct variables behind `inputs`. Solutions are counted over these.
    pub fn input_vars(&self) -> Vec<Var> {
        let mut seen = vec![false; self.domains.len()];
        seen[Var::ZERO.index()] = true;
        let vars = self.inputs.iter().map(|view| view.var);
        vars.filter(|var| !std::mem::replace(&mut seen[var.index()], true)).collect()
    }

    /// The place of the equation that makes the cost the objective's sum, if nothing else mentions the cost.
    pub fn cost_definition(&self) -> Option<usize> {
        let LinearObjective { cost, terms, .. } = self.objective.as_ref()?;
        let mut places = Vec::new();
        for (place, primitive) in self.primitives.iter().enumerate() {
            primitive.for_each_var(|var| places.extend((var == cost.var).then_some(place)));
        }
        let is_sum = cost.var != Var::ZERO && terms.iter().all(|term| term.1 != cost.var);
        places.pop().filter(|_| is_sum && places.is_empty())
    }

    /// Another problem under the same parameters. It stands for no model, and has no objective.
    pub fn derived(&self, domains: Vec<Domain>, primitives: Vec<Primitive>) -> Self {
        let sources = vec![Self::NO_SOURCE; primitives.len()];
        let (inputs, symmetries, ordered) = Default::default();
        Self {
            domains,
            primitives,
            sources,
            inputs,
            objective: None,
            symmetries,
            ordered,
            params: self.params,
        }
    }

    /// The model's solution, given the value of each variable here.
    pub fn decode(&self, value: impl Fn(Var) -> i64) -> Vec<i64> {
        self.inputs.iter().map(|view| view.outer(value(view.var))).collect()
    }
}

/// Changes by presolve.
impl Flat {
    /// Adds a primitive that stands for no one constraint of the model.
    pub fn add(&mut self, primitive: Primitive) {
        self.primitives.push(primitive);
        self.sources.push(Self::NO_SOURCE);
    }

    /// Removes the primitives that are marked, and returns their number.
    pub fn remove(&mut self, is_marked: &[bool]) -> usize {
        let (mut primitives, mut sources) = (is_marked.iter(), is_marked.iter());
        self.primitives.retain(|_| primitives.next() == Some(&false));
        self.sources.retain(|_| sources.next() == Some(&false));
        is_marked.len() - self.primitives.len()
    }

    /// Requires the view to be in `allowed`, and tells whether that is news. If it cannot be, the
    /// problem gets an empty clause.
    pub fn restrict(&mut self, view: View, allowed: &Domain) -> bool {
        let Some(kept) = self.restricted(view, allowed) else { return false };
        if kept.is_empty() {
            self.add(Primitive::Clause(Vec::new()));
        } else {
            self.domains[view.var.index()] = kept;
        }
        true
    }
}

/// The image of a domain under a view's map, one way or the other.
fn mapped(domain: &Domain, view: View, map: fn(View, i64) -> i64) -> Domain {
    if !view.negated && view.offset == 0 {
        return domain.clone();
    }
    Domain::from_ranges(
        domain
            .ranges()
            .iter()
            .map(|&(low, high)| (map(view, low), map(view, high)))
            .map(|(a, b)| (a.min(b), a.max(b))),
    )
}

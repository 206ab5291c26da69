//! A known solution that no inference may exclude. Verifying solutions cannot catch a false proof; this can.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, OnceLock};

use super::kernel::Network;
use super::post::{Settings, post};
use crate::flat::term::{Lit, Var};
use crate::flat::{Comparison, Flat, Primitive};
use crate::model::Model;

/// A solution on the variables of a flat problem or of a network. Clones share their verdict.
#[derive(Clone)]
pub struct DebugSolution {
    /// `None` for a variable that propagation does not determine. Any literal on it counts as true.
    values: Vec<Option<i64>>,
    pub cost: Option<i64>,
    /// Who is blamed for a learnt clause or a cut.
    worker: &'static str,
    verdict: Arc<Verdict>,
}

#[derive(Default)]
struct Verdict {
    /// Whether a solution as good has been found. Inferences may then exclude this one.
    is_matched: AtomicBool,
    fault: OnceLock<String>,
}

impl DebugSolution {
    /// `solution` solves `model`, of which `flat` keeps every solution.
    pub fn new(model: &Model, flat: &Flat, solution: &[i64]) -> Self {
        let (values, cost) = (vec![None; flat.domains.len()], model.cost(solution));
        let mut this = Self { values, cost, worker: "flattening or propagation", verdict: Arc::default() };
        let inputs = flat.inputs.iter().zip(solution).filter(|(view, _)| view.var != Var::ZERO);
        let literals: Vec<_> = inputs.map(|(view, &value)| view.is(value)).collect();
        this.complete(&mut post(flat, Settings::default()).network, &literals);
        this.values.truncate(flat.domains.len());
        this
    }

    /// Makes the network of `worker` check what it learns.
    pub fn attach(&self, network: &mut Network, worker: &'static str) {
        let known = self.values.iter().zip(0..).filter_map(|(&value, var)| Some(Var(var).is(value?)));
        let mut own = Self { worker, ..self.clone() };
        own.complete(network, &known.collect::<Vec<_>>());
        network.check_against(own);
    }

    /// Takes the values that `literals` give to the variables of a network.
    fn complete(&mut self, network: &mut Network, literals: &[Lit]) {
        let result = network.propagate().and_then(|()| {
            network.push_level();
            literals.iter().try_for_each(|&lit| network.impose(lit))?;
            network.propagate()
        });
        match result {
            Ok(()) => self.values = network.vars().map(|var| network.value(var)).collect(),
            Err(_) => self.blame(self.worker, "a domain or a constraint"),
        }
        network.backtrack(0);
    }

    /// Notes that a solution of this cost has been found.
    pub fn compare(&self, cost: Option<i64>) {
        self.verdict.is_matched.fetch_or(cost <= self.cost, SeqCst);
    }

    /// The first inference that has excluded the solution, in words.
    pub fn fault(&self) -> Option<&str> {
        self.verdict.fault.get().map(String::as_str)
    }

    /// Notes that `what`, which `maker` has inferred, is false of the solution.
    pub fn blame(&self, maker: &str, what: &str) {
        if !self.verdict.is_matched.load(SeqCst) {
            self.verdict.fault.get_or_init(|| format!("{what} from {maker}"));
        }
    }

    pub fn value(&self, var: Var) -> Option<i64> {
        *self.values.get(var.index())?
    }

    /// The value of a literal as a flag.
    pub fn flag(&self, lit: Lit) -> Option<i64> {
        self.value(lit.var).map(|value| lit.holds(value).into())
    }

    pub fn check_clause(&self, literals: &[Lit], maker: &str, what: &str) {
        if literals.iter().all(|&lit| self.flag(lit) == Some(0)) {
            let words: Vec<_> = literals.iter().map(Lit::to_string).collect();
            self.blame(maker, &format!("the {what} `{}`", words.join(" or ")));
        }
    }

    pub fn check_learnt(&self, literals: &[Lit]) {
        self.check_clause(literals, self.worker, "learnt clause");
    }

    /// Checks the domains, clauses and sums, which are all that a reduction changes if it keeps every solution.
    pub fn check_problem(&self, flat: &Flat, maker: &str) {
        for var in flat.vars() {
            if let Some(value) = self.value(var).filter(|&value| !flat.domain(var).contains(value)) {
                self.check_clause(&[var.is_not(value)], maker, "fact");
            }
        }
        for primitive in &flat.primitives {
            match primitive {
                Primitive::Clause(literals) => self.check_clause(literals, maker, "clause"),
                Primitive::Linear(linear) if self.flag(linear.guard) == Some(1) => {
                    let terms =
                        linear.terms.iter().map(|&(weight, var)| weight.checked_mul(self.value(var)?));
                    let flags = linear.flags.iter().map(|&(weight, flag)| Some(weight * self.flag(flag)?));
                    let sum = terms.chain(flags).try_fold(0i64, |sum, next| sum.checked_add(next?));
                    if sum.is_some_and(|sum| match linear.comparison {
                        Comparison::Le => sum > linear.rhs,
                        Comparison::Eq => sum != linear.rhs,
                        Comparison::Ne => sum == linear.rhs,
                    }) {
                        self.blame(maker, &format!("the sum {linear:?}"));
                    }
                }
                _ => {}
            }
        }
    }
}

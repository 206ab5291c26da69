//! Model counting by components (Bayardo and Pehoushek, 2000), with a cache of their counts (Sang et
//! al., 2004). The count of a formula is the product of its components' counts, and that of a
//! component is the sum over the two values of one of its variables.
//!
//! As in d4 (Lagniez and Marquis, 2017), a branch is entered only if CDCL finds that it has a model.
//! So all components that wait have models, and a refutation is always due to the one being counted.

mod components;

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use self::components::{Component, Residual};
use super::search::{Budget, Terminate};
use super::store::ByVar;
use super::{Answer, Config, Lit, Solver};

/// What the cache needs for an entry, besides the key and the digits.
const ENTRY_BYTES: u64 = 96;

/// How a call of [`Counter::run`] ended.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Counted {
    Models(BigUint),
    Paused,
    /// The components along one branch are too large.
    OutOfMemory,
}

/// The components under one assignment.
#[derive(Default)]
struct Product {
    /// The product of those that have been counted.
    value: BigUint,
    waiting: Vec<Component>,
    /// Whether it is still to be shown that all have models.
    is_in_doubt: bool,
}

/// A component that is being counted.
struct Node {
    component: Component,
    decision: Lit,
    /// The count of the first branch, once that is done.
    first: Option<BigUint>,
    branch: Product,
}

/// Counts the models of a satisfiable formula, in slices.
pub(crate) struct Counter {
    config: Config,
    residual: Residual,
    root: Product,
    /// Node `k` owns decision level `k + 1`.
    path: Vec<Node>,
    /// It has the clauses of the first component on the path, with `oracle_lits` for the variables.
    oracle: Solver,
    oracle_lits: ByVar<Lit>,
    cache: FxHashMap<Box<[u32]>, BigUint>,
    cache_bytes: u64,
    /// The size of the keys of all components that are not counted yet.
    open_bytes: u64,
    max_bytes: u64,
    components: u64,
    cache_hits: u64,
}

fn bytes(key: &[u32]) -> u64 {
    size_of_val(key) as u64
}

impl Counter {
    /// `variables` gives for each its value in some model, and whether models that differ in it
    /// count as different.
    pub fn new<'a>(
        variables: impl Iterator<Item = (bool, bool)>,
        clauses: impl Iterator<Item = &'a [i32]>,
        config: Config,
        max_bytes: u64,
    ) -> Self {
        let (mut witness, mut is_counted) = (ByVar::filled(true, 1), ByVar::filled(false, 1));
        for (value, counts) in variables {
            witness.push(value);
            is_counted.push(counts);
        }
        let formula = Solver::propagating(witness.len() - 1, clauses);
        let vars = formula.vars();
        let mut counter = Self {
            config: Config { adds_variables: false, tries_lucky: false, ..config },
            oracle_lits: ByVar::filled(Lit::TRUE, witness.len()),
            residual: Residual::new(formula, is_counted, witness),
            root: Product::default(),
            path: Vec::new(),
            oracle: Solver::new(),
            cache: FxHashMap::default(),
            cache_bytes: 0,
            open_bytes: 0,
            max_bytes,
            components: 0,
            cache_hits: 0,
        };
        let (components, free) = counter.residual.split(vars);
        counter.root = counter.product_of(components, free);
        counter
    }

    pub fn ticks(&self) -> u64 {
        self.residual.formula.stats.ticks
    }

    pub fn counters(&self) -> [(&'static str, u64); 2] {
        [("components", self.components), ("cached_components", self.cache_hits)]
    }

    /// Goes on for about `ticks`, or until `stop` returns true.
    pub fn run(&mut self, ticks: u64, stop: Terminate) -> Counted {
        let mut budget = Budget::new(self.ticks().saturating_add(ticks), stop);
        while !budget.is_spent(self.ticks()) {
            let product = self.path.last_mut().map_or(&mut self.root, |node| &mut node.branch);
            if self.open_bytes > self.max_bytes {
                return Counted::OutOfMemory;
            } else if product.is_in_doubt {
                if self.consult_oracle(budget.left(self.ticks()), stop) == Answer::Paused {
                    break;
                }
            } else if let Some(component) = product.waiting.pop() {
                self.enter(component);
            } else if let Some(node) = self.path.pop() {
                self.leave_branch(node);
            } else {
                return Counted::Models(self.root.value.clone());
            }
        }
        Counted::Paused
    }

    /// Multiplies what needs no search: free variables, cached components and those with nothing to count.
    fn product_of(&mut self, components: Vec<Component>, free: u64) -> Product {
        let mut product = Product { value: BigUint::from(1u8) << free, ..Product::default() };
        for component in components {
            if let Some(count) = self.cache.get(&component.key) {
                self.cache_hits += 1;
                product.value *= count;
                continue;
            }
            product.is_in_doubt |= !component.is_witnessed;
            if component.branch.is_some() {
                self.open_bytes += bytes(&component.key);
                product.waiting.push(component);
            }
        }
        product
    }

    fn enter(&mut self, component: Component) {
        self.components += 1;
        if self.path.is_empty() {
            self.load_oracle(&component);
        }
        let decision = self.residual.witnessed(component.branch.expect("it waits for a decision"));
        self.branch(component, decision, None);
    }

    fn branch(&mut self, component: Component, decision: Lit, first: Option<BigUint>) {
        let formula = &mut self.residual.formula;
        formula.stats.ticks += 20;
        formula.trail.decide(decision);
        let mut branch = Product::default();
        if formula.propagate().is_none() {
            let (components, free) = self.residual.split(component.vars());
            branch = self.product_of(components, free);
        }
        self.path.push(Node { component, decision, first, branch });
    }

    /// Turns to the second branch of a node, or else hands its count to its parent.
    fn leave_branch(&mut self, Node { component, decision, first, branch }: Node) {
        self.residual.formula.retract(self.path.len() as u32);
        let Some(first) = first else { return self.branch(component, !decision, Some(branch.value)) };
        let count = first + branch.value;
        let parent = self.path.last_mut().map_or(&mut self.root, |node| &mut node.branch);
        parent.value *= &count;
        self.residual.formula.stats.ticks += 10 + parent.value.bits() / 512;
        self.open_bytes -= bytes(&component.key);
        if self.cache_bytes + self.open_bytes > self.max_bytes {
            self.cache.clear();
            self.cache_bytes = 0;
        }
        self.cache_bytes += ENTRY_BYTES + bytes(&component.key) + count.bits() / 8;
        self.cache.insert(component.key, count);
    }

    /// Starts a solver for a component of the root, so that its calls cost nothing for the others.
    fn load_oracle(&mut self, component: &Component) {
        self.oracle = Solver::with_config(self.config);
        for var in component.vars() {
            self.oracle_lits[var] = self.oracle.new_lit();
            self.oracle.freeze(self.oracle_lits[var]);
        }
        let (Residual { clauses, occurrences, .. }, mut lits) = (&self.residual, Vec::new());
        for lit in component.vars().flat_map(|var| var.lits()) {
            for clause in occurrences[lit].iter().map(|&clause| clauses.get(clause)) {
                if clause[0] == lit {
                    lits.clear();
                    lits.extend(clause.iter().map(|&lit| self.oracle_lit(lit)));
                    self.oracle.add_clause(&lits);
                }
            }
        }
        self.residual.formula.stats.ticks += 100 + self.oracle.ticks();
    }

    fn oracle_lit(&self, lit: Lit) -> Lit {
        self.oracle_lits[lit.var()].negated_if(lit.is_negative())
    }

    /// Finds a witness for the last branch, or that its count is 0.
    fn consult_oracle(&mut self, ticks: u64, stop: Terminate) -> Answer {
        let assumptions: Vec<Lit> = self.path.iter().map(|node| self.oracle_lit(node.decision)).collect();
        let before = self.oracle.ticks();
        let answer = self.oracle.solve(&assumptions, ticks, stop);
        self.residual.formula.stats.ticks += self.oracle.ticks() - before;
        let node = self.path.last_mut().expect("the first witness is a model");
        match answer {
            Answer::Paused => {}
            Answer::Satisfiable => {
                node.branch.is_in_doubt = false;
                for var in node.component.vars() {
                    self.residual.witness[var] = self.oracle.value(self.oracle_lits[var]);
                }
            }
            Answer::Unsatisfiable => {
                let dropped = std::mem::take(&mut node.branch).waiting;
                self.open_bytes -= dropped.iter().map(|component| bytes(&component.key)).sum::<u64>();
            }
        }
        answer
    }
}

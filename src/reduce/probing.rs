//! Propagation at the root, and probing (Savelsbergh 1994): what holds in every branch on a variable holds.

use crate::cp::POLL_TICKS;
use crate::cp::kernel::{Conflict, Network};
use crate::cp::post::{Settings, post};
use crate::flat::term::{Lit, Var};
use crate::flat::{Comparison, Flat, Linear, Primitive};
use crate::model::Domain;

/// Two-valued variables with values beyond this are not tied by an equation, whose weights would be their product.
const MAX_TIED_VALUE: i64 = 1 << 20;

/// Narrows the domains to the propagators' fixpoint, or as far as `ticks` go. Returns how many have changed.
pub fn propagate(flat: &mut Flat, ticks: &mut u64, is_stopped: &dyn Fn() -> bool) -> usize {
    let mut prober = Prober::new(flat, *ticks, is_stopped);
    let result = prober.propagate();
    prober.conclude(flat, ticks, result.map(drop))
}

/// Probes each variable once, while `ticks` last. Returns the number of changed domains and new equations.
pub fn probe(flat: &mut Flat, ticks: &mut u64, is_stopped: &dyn Fn() -> bool) -> usize {
    let mut prober = Prober::new(flat, *ticks, is_stopped);
    let result = prober.probe_all(flat);
    prober.conclude(flat, ticks, result)
}

/// The bounds that a branch gives to the variables that it changes, in the order of these.
type Outcome = Vec<(Var, i64, i64)>;

struct Prober<'a> {
    network: Network,
    deadline: u64,
    is_stopped: &'a dyn Fn() -> bool,
    /// The equations between two-valued variables that are new, and whether each variable is in one.
    equations: Vec<Linear>,
    is_tied: Vec<bool>,
}

impl<'a> Prober<'a> {
    fn new(flat: &Flat, ticks: u64, is_stopped: &'a dyn Fn() -> bool) -> Self {
        let mut is_tied = vec![false; flat.domains.len()];
        for linear in flat.primitives.iter().filter_map(Primitive::as_equation) {
            if let (&[(_, x), (_, y)], []) = (&linear.terms[..], &linear.flags[..]) {
                is_tied[x.max(y).index()] = true;
            }
        }
        let network = post(flat, Settings::default()).network;
        Self { deadline: network.ticks() + ticks, network, is_stopped, equations: Vec::new(), is_tied }
    }

    fn is_over(&self) -> bool {
        self.network.ticks() >= self.deadline || (self.is_stopped)()
    }

    /// Tells whether it has reached the fixpoint.
    fn propagate(&mut self) -> Result<bool, Conflict> {
        while !self.is_over() {
            if self.network.propagate_until(self.deadline.min(self.network.ticks() + POLL_TICKS))? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Small domains go first, since their branches tell most.
    fn probe_all(&mut self, flat: &Flat) -> Result<(), Conflict> {
        let mut vars: Vec<_> = flat.vars().collect();
        vars.sort_by_key(|&var| flat.domain(var).size());
        for var in vars {
            if !self.propagate()? {
                break;
            }
            let (min, max) = (self.network.min(var), self.network.max(var));
            let branches = if min == max {
                continue;
            } else if self.network.is_wide(var)
                || self.network.size(var) > flat.params.reduce.max_probed_values
            {
                let lower_half = var.at_most(min + (max - min) / 2);
                vec![lower_half, !lower_half]
            } else {
                self.network.values(var).map(|value| var.is(value)).collect()
            };
            self.probe_branches(&branches)?;
        }
        self.propagate().map(drop)
    }

    /// Draws the conclusions from open literals of which one must be true.
    fn probe_branches(&mut self, branches: &[Lit]) -> Result<(), Conflict> {
        let (mut outcomes, mut facts) = (Vec::new(), Vec::new());
        for &branch in branches {
            self.network.decide(branch);
            match self.propagate() {
                Ok(_) => outcomes.push(self.outcome()),
                Err(Conflict) => facts.push(!branch),
            }
            self.network.backtrack(0);
        }
        for &(var, ..) in outcomes.first().ok_or(Conflict)? {
            let find = |outcome: &Outcome| {
                let place = outcome.binary_search_by_key(&var, |entry| entry.0).ok()?;
                Some((outcome[place].1, outcome[place].2))
            };
            let Some(bounds) = outcomes.iter().map(find).collect::<Option<Vec<_>>>() else { continue };
            let hull = bounds.iter().fold(bounds[0], |hull, next| (hull.0.min(next.0), hull.1.max(next.1)));
            facts.extend([var.at_least(hull.0), var.at_most(hull.1)]);
            if let (&[first, second], &[a, b]) = (branches, &bounds[..])
                && self.network.size(first.var) == 2
                && first == first.var.is(first.value)
                && a.0 == a.1
                && b.0 == b.1
            {
                self.tie([first.var, var], [first.value, a.0], [second.value, b.0]);
            }
        }
        facts.into_iter().try_for_each(|fact| self.network.impose(fact))
    }

    fn outcome(&mut self) -> Outcome {
        let events = &self.network.events()[self.network.level_end(0)..];
        let mut vars: Vec<_> = events.iter().map(|event| event.var()).collect();
        self.network.spend(20 * vars.len());
        vars.retain(|var| var.index() < self.is_tied.len());
        vars.sort_unstable();
        vars.dedup();
        vars.into_iter().map(|var| (var, self.network.min(var), self.network.max(var))).collect()
    }

    /// Notes the line through the only two points that a pair of variables can take.
    fn tie(&mut self, [x, y]: [Var; 2], from: [i64; 2], to: [i64; 2]) {
        let is_small = from.iter().chain(&to).all(|value| value.abs() <= MAX_TIED_VALUE);
        if x < y && from[1] != to[1] && is_small && !self.is_tied[y.index()] && self.network.size(y) == 2 {
            self.is_tied[y.index()] = true;
            let (a, b) = (to[1] - from[1], from[0] - to[0]);
            let (terms, rhs) = (vec![(a, x), (b, y)], a * from[0] + b * from[1]);
            let (guard, comparison) = (Lit::TRUE, Comparison::Eq);
            self.equations.push(Linear { guard, terms, flags: Vec::new(), comparison, rhs });
        }
    }

    /// Writes what the root knows into the problem. Takes from `ticks` what it has spent.
    fn conclude(mut self, flat: &mut Flat, ticks: &mut u64, result: Result<(), Conflict>) -> usize {
        *ticks = ticks.saturating_sub(self.network.ticks() + 1);
        if result.is_err() {
            flat.add(Primitive::Clause(Vec::new()));
            return 1;
        }
        let mut holes = self.network.take_root_holes();
        holes.sort_unstable();
        let (mut changes, mut rest) = (self.equations.len(), &holes[..]);
        for var in flat.vars() {
            let own;
            (own, rest) = rest.split_at(rest.partition_point(|hole| hole.var == var));
            let mut kept = Domain::range(self.network.min(var), self.network.max(var));
            if !own.is_empty() {
                kept = kept.difference(&Domain::from_values(own.iter().map(|hole| hole.value)));
            }
            changes += usize::from(flat.restrict(var.into(), &kept));
        }
        self.equations.into_iter().for_each(|equation| flat.add(Primitive::Linear(equation)));
        changes
    }
}

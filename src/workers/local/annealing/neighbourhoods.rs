//! The kinds of move that annealing makes. Each gets time by how often it moves the search on.

use super::Trial;
use super::penalties::Penalties;
use crate::model::Model;
use crate::workers::local::Change;
use crate::workers::local::sequences::{Rearrangement, Sequences};
use crate::workers::local::walk::{Point, Walk};

/// The steps between two updates of the odds.
const UPDATE_PERIOD: u64 = 2000;
/// The share of the time that is split evenly, so that a kind that is of use later gets its chance.
const EVEN_SHARE: f64 = 0.2;
/// A move that changes nothing in the energy counts for this part of one that lowers it.
const SIDEWAYS_REWARD: f64 = 0.02;
/// How many changes a move may add to repair what it broke, or to lower a term of the cost.
const SHORT_CHAIN: usize = 2;
const LONG_CHAIN: usize = 16;
/// In a long chain, each change is the best of so many.
const CHOICES: usize = 4;

/// How a move begins.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Opening {
    /// Any variable takes another value.
    Random,
    Rearrange(Rearrangement),
    /// One change toward repairing a violation, or else toward lowering the cost.
    Directed,
    /// As many changes as lower one term of the cost, as when a bin is emptied.
    LowerTerm,
}

struct Neighbourhood {
    opening: Opening,
    repairs: usize,
    /// Fading totals.
    moves: f64,
    ticks: f64,
    rewards: f64,
}

pub struct Neighbourhoods {
    kinds: Vec<Neighbourhood>,
    /// Each kind is here about as often as it is to be drawn.
    urn: [u8; 1024],
    next_update: u64,
    sequences: Sequences,
    changes: Vec<Change>,
}

impl Neighbourhoods {
    pub fn new(model: &Model, walk: &Walk) -> Self {
        use Rearrangement::*;
        let plain = [Swap, Reverse, Rotate, SwapRows, SwapColumns, SwapValues].map(Opening::Rearrange);
        let plain = plain.into_iter().chain([Opening::Random, Opening::Directed, Opening::LowerTerm]);
        let mut kinds: Vec<_> = plain.map(|opening| (opening, 0)).collect();
        if !walk.graph.roots.is_empty() {
            for opening in [Opening::Random, Opening::Directed] {
                kinds.extend([(opening, SHORT_CHAIN), (opening, LONG_CHAIN)]);
            }
            kinds.push((Opening::Rearrange(Swap), SHORT_CHAIN));
        }
        let kind =
            |(opening, repairs)| Neighbourhood { opening, repairs, moves: 0.0, ticks: 0.0, rewards: 0.0 };
        Self {
            urn: std::array::from_fn(|place| (place % kinds.len()) as u8),
            kinds: kinds.into_iter().map(kind).collect(),
            next_update: 100,
            sequences: Sequences::new(model, &walk.graph),
            changes: Vec::new(),
        }
    }

    #[inline]
    pub fn draw(&self, walk: &mut Walk) -> usize {
        self.urn[walk.rng.usize(..self.urn.len())].into()
    }

    /// Notes a move's work, and its change of the energy if it was accepted.
    #[inline]
    pub fn reward(&mut self, kind: usize, change: Option<f64>, ticks: u64) {
        let kind = &mut self.kinds[kind];
        kind.moves += 1.0;
        kind.ticks += ticks as f64;
        kind.rewards += change.map_or(0.0, |change| if change == 0.0 { SIDEWAYS_REWARD } else { 1.0 });
    }

    pub fn adjust(&mut self, steps: u64) {
        if steps < self.next_update {
            return;
        }
        self.next_update = steps + UPDATE_PERIOD.min(steps);
        let rate = |kind: &Neighbourhood| kind.rewards / (kind.ticks + 1.0);
        let total = self.kinds.iter().map(rate).sum::<f64>().max(1e-30);
        let time_share =
            |kind| EVEN_SHARE / self.kinds.len() as f64 + (1.0 - EVEN_SHARE) * rate(kind) / total;
        let odds: Vec<_> = self
            .kinds
            .iter()
            .map(|kind| time_share(kind) * (kind.moves + 1.0) / (kind.ticks + 100.0))
            .collect();
        let (sum, room) = (odds.iter().sum::<f64>(), (self.urn.len() - odds.len()) as f64);
        let lots = odds
            .iter()
            .zip(0..)
            .flat_map(|(odds, kind)| std::iter::repeat_n(kind, 1 + (odds / sum * room) as usize));
        self.urn.iter_mut().zip(lots).for_each(|(place, kind)| *place = kind);
        for kind in &mut self.kinds {
            (kind.moves, kind.ticks, kind.rewards) =
                (0.98 * kind.moves, 0.98 * kind.ticks, 0.98 * kind.rewards);
        }
    }

    /// Makes a tentative move, or none.
    #[inline]
    pub fn make(&mut self, kind: usize, walk: &mut Walk, trial: &Trial, penalties: &Penalties) -> Option<()> {
        let Neighbourhood { opening, repairs, .. } = self.kinds[kind];
        let mut last = match opening {
            Opening::Random => {
                let change = walk.random_change()?;
                assign(walk, change)?
            }
            Opening::Rearrange(how) => {
                let var = *walk.rng.choice(&walk.graph.inputs)?;
                self.changes.clear();
                self.sequences.rearrange(how, var, &mut walk.evaluator, &mut walk.rng, &mut self.changes)?;
                let vacated = walk.value(var);
                walk.set_if_allowed(&mut self.changes).then(|| (walk.value(var), vacated))?
            }
            Opening::Directed => {
                let violated = walk.rng.choice(walk.evaluator.violated()).map(|&root| (root, 0));
                let aim = violated.or_else(|| costly_term(walk))?;
                let change = walk.propose(aim)?;
                assign(walk, change)?
            }
            Opening::LowerTerm => return lower_term(walk, trial, penalties),
        };
        for _ in 0..repairs {
            if trial.energy_change(walk, penalties) <= trial.threshold {
                break;
            }
            let choices = if repairs > SHORT_CHAIN { CHOICES } else { 1 };
            let change = best_of(choices, walk, trial, penalties, |walk| walk.follow_up(last.0, last.1))?;
            last = assign(walk, change)?;
        }
        Some(())
    }
}

/// Makes a tentative change, and returns the value taken and the value vacated.
fn assign(walk: &mut Walk, change: Change) -> Option<(i64, i64)> {
    let vacated = walk.value(change.0);
    walk.assign(change).then_some((change.1, vacated))
}

/// A term of the cost, with a value that would lower the cost.
fn costly_term(walk: &mut Walk) -> Option<Change> {
    let Walk { graph, evaluator, rng, .. } = walk;
    let improved = |_| {
        let (id, slope) = graph.prices.draw(rng)?;
        let (node, value) = (graph.node(id), evaluator.inner_value(graph, id));
        evaluator.spend(3);
        let best = if slope > 0.0 { node.min } else { node.max };
        let step = if rng.bool() { 1 } else { rng.i64(1..=(best - value).abs().max(1)) };
        (value != best).then(|| (id, value + step * (best - value).signum()))
    };
    (0..8).find_map(improved)
}

fn lower_term(walk: &mut Walk, trial: &Trial, penalties: &Penalties) -> Option<()> {
    let (term, wanted) = costly_term(walk)?;
    let before = walk.evaluator.inner_value(&walk.graph, term);
    for _ in 0..2 * LONG_CHAIN {
        let change = best_of(CHOICES, walk, trial, penalties, |walk| walk.propose((term, wanted)))?;
        assign(walk, change)?;
        if walk.evaluator.inner_value(&walk.graph, term) != before {
            break;
        }
    }
    Some(())
}

/// Of some changes that `propose` gives, the one that leaves the least energy.
fn best_of(
    choices: usize,
    walk: &mut Walk,
    trial: &Trial,
    penalties: &Penalties,
    propose: impl Fn(&mut Walk) -> Option<Change>,
) -> Option<Change> {
    if choices == 1 {
        return propose(walk);
    }
    let (point, mut best): (Point, Option<(f64, Change)>) = (walk.point(), None);
    for _ in 0..choices {
        let Some(change) = propose(walk) else { continue };
        if walk.assign(change) {
            let energy = trial.energy_change(walk, penalties);
            if best.is_none_or(|best| energy < best.0) {
                best = Some((energy, change));
            }
            walk.undo(point);
        }
    }
    best.map(|best| best.1)
}

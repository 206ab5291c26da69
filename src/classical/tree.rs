//! The look-backs that search a tree: chronological backtracking, backjumping (Gaschnig, 1979),
//! conflict-directed backjumping (Prosser, 1993), and its form with a set for each value (Bacchus, 2000).

use super::eliminations::Elimination;
use super::levels::Levels;
use super::options::{Branching, Lookback};
use super::ordering::Values;
use super::path::Path;
use super::plan::Variant;
use super::trace::Step;
use super::{FIRST_LEVEL, SearchState, StepResult};
use crate::flat::term::{Lit, Var};

enum Branches {
    Values(Values),
    /// The last comes first.
    Split(Vec<Lit>),
}

/// A variable, and how its branches have gone so far.
struct Frame {
    var: Var,
    branches: Branches,
    tried: u64,
    /// The departures from first branches on the way here, and whether the current branch is one.
    discrepancies: u64,
    departs: bool,
    /// The first branch, while the departures from it are tried.
    postponed: Option<Lit>,
    /// Why the branches failed: all together, or, for `vscbj`, by value.
    conflicts: Levels,
    by_value: Vec<(i64, Levels)>,
}

impl Frame {
    /// The next branch in the order of the values.
    fn next(&mut self, path: &Path) -> Option<Lit> {
        match &mut self.branches {
            Branches::Values(values) => Some(self.var.is(values.next(&path.network, self.var)?)),
            Branches::Split(lits) => lits.pop(),
        }
    }

    /// The next branch when the first comes last, so that early discrepancies are tried before late ones.
    fn next_departing(&mut self, path: &Path) -> Option<Lit> {
        if self.tried == 0 {
            self.postponed = self.next(path);
        }
        let departure = self.next(path);
        self.departs = departure.is_some();
        departure.or_else(|| self.postponed.take())
    }
}

#[derive(Default)]
pub struct Tree {
    /// The frame of level `FIRST_LEVEL + i` is at `i`. The last may be between two branches.
    frames: Vec<Frame>,
    /// The most discrepancies on a path, or the most branches of a frame.
    pub limit: u64,
    /// Whether the limit has cut a branch off.
    pub was_cut: bool,
}

impl Tree {
    pub fn new(limit: u64) -> Self {
        Self { limit, ..Self::default() }
    }

    /// Opens a frame, tries a branch, or leaves a dead end.
    pub fn step(&mut self, state: &mut SearchState) -> StepResult {
        let path = &mut state.path;
        if self.frames.len() == path.decisions.len() {
            let Some((var, mut values)) = state.ordering.choose(path) else { return StepResult::Solution };
            let (min, max) = (path.network.min(var), path.network.max(var));
            let branches = match path.plan.branching {
                Branching::Step | Branching::LazyStep | Branching::Bisect if min < max => {
                    let (value, middle) =
                        (values.next(&path.network, var).unwrap_or(min), min + (max - min) / 2);
                    let half = if value <= middle { var.at_most(middle) } else { var.at_least(middle + 1) };
                    let first = if path.plan.branching == Branching::Bisect { half } else { var.is(value) };
                    Branches::Split(vec![!first, first])
                }
                _ => Branches::Values(values),
            };
            let discrepancies =
                self.frames.last().map_or(0, |above| above.discrepancies + u64::from(above.departs));
            self.frames.push(Frame {
                var,
                branches,
                tried: 0,
                discrepancies,
                departs: false,
                postponed: None,
                conflicts: Levels::default(),
                by_value: Vec::new(),
            });
        }
        let from = self.frames.len();
        let conflict = match self.next_branch(path) {
            Some(lit) => match state.try_decision(lit) {
                Ok(()) => return StepResult::Continue,
                Err(mut conflict) if !state.path.plan.keeps_conflict_sets() => {
                    conflict.insert(state.path.network.level());
                    conflict
                }
                Err(conflict) => conflict,
            },
            None => self.dead_end(path),
        };
        let to = conflict.deepest().map_or(0, |level| level + 1 - FIRST_LEVEL);
        if to + 1 < from {
            state.path.trace.log(|_| Step::Jump { from, to });
        }
        self.look_back(&mut state.path, conflict)
    }

    fn next_branch(&mut self, path: &Path) -> Option<Lit> {
        let frame = self.frames.last_mut()?;
        let may_depart = path.plan.variant == Variant::Discrepancies && frame.discrepancies < self.limit;
        let lit = if may_depart { frame.next_departing(path) } else { frame.next(path) }?;
        let is_cut = match path.plan.variant {
            Variant::Discrepancies => frame.tried > 0 && !may_depart,
            Variant::Broadening => frame.tried >= self.limit,
            _ => false,
        };
        if is_cut {
            self.was_cut = true;
            frame.conflicts = Path::all_levels(path.network.level());
        }
        frame.tried += 1;
        (!is_cut).then_some(lit)
    }

    /// Drops the last frame, which has no branch left, and returns its conflict set.
    fn dead_end(&mut self, path: &mut Path) -> Levels {
        let Some(Frame { var, branches, mut conflicts, by_value, .. }) = self.frames.pop() else {
            return Levels::default();
        };
        match (path.plan.lookback, branches) {
            (Lookback::Vscbj, _) => conflicts = path.filtered_union(var, conflicts, &by_value),
            (Lookback::Cbj, Branches::Values(_)) => conflicts = path.domain_conflict_set(var, conflicts),
            (Lookback::Bt, _) if path.network.level() >= FIRST_LEVEL => {
                conflicts.insert(path.network.level())
            }
            _ => {}
        }
        if path.plan.keeps_conflict_sets() {
            path.trace_conflict_set(&conflicts);
        }
        // Gaschnig's jump is sound only from a leaf: the frame that it reaches can only step back.
        if path.plan.lookback == Lookback::Bj {
            Path::all_levels(conflicts.deepest().unwrap_or(0))
        } else {
            conflicts
        }
    }

    /// Undoes the deepest decision of a conflict set, and gives the rest of the set to its frame.
    pub fn look_back(&mut self, path: &mut Path, mut conflict: Levels) -> StepResult {
        let Some(level) = conflict.deepest() else { return StepResult::Exhausted };
        let lit = path.decision(level);
        conflict.remove(level);
        self.frames.truncate(level + 1 - FIRST_LEVEL);
        path.backtrack(level - 1);
        let frame = &mut self.frames[level - FIRST_LEVEL];
        if path.plan.lookback == Lookback::Vscbj {
            path.eliminations.cut_at(level - 1);
            // Only a set that skips the level above outlives the frame.
            if !conflict.contains(level - 1) && level > FIRST_LEVEL {
                path.eliminations.waiting.push(Elimination { lit: !lit, because: conflict.clone() });
            }
            frame.by_value.push((lit.value, conflict));
        } else if path.plan.lookback != Lookback::Bt {
            frame.conflicts.unite(&conflict);
        }
        StepResult::Continue
    }
}

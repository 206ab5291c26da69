//! Neighbourhoods of the incumbent that the relaxed optimum suggests. Each is a list of bounds to keep.

use fastrand::Rng;

use crate::cp::kernel::Network;
use crate::flat::term::Lit;
use crate::lp::{Column, Program};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Neighbourhood {
    /// Keeps much of what the incumbent and the optimum agree on (Danna, Rothberg and Le Pape, 2005).
    Agreement,
    /// Keeps only the unused columns with the greatest reduced costs.
    ReducedCosts,
    /// Keeps the columns that the incumbent uses, but for some that are linked by rows.
    Linked,
}

/// A column that is open at the root.
pub struct Candidate {
    index: usize,
    /// The bound that holds it at the incumbent's value, if that is an end of its range.
    hold: Option<Lit>,
    is_two_valued: bool,
    /// Whether the incumbent has it above its lower bound.
    is_used: bool,
    agrees: bool,
    /// The least cost of moving it across its range.
    penalty: f64,
}

/// `optimum` has the value and the penalty of each column.
pub fn candidates(
    program: &Program,
    optimum: impl Iterator<Item = (f64, f64)>,
    network: &Network,
    guide: &[i64],
) -> Vec<Candidate> {
    let candidate = |(index, (&column, (value, penalty))): (usize, (&Column, (f64, f64)))| {
        let ((low, high), wanted) = (column.bounds(network), column.value(guide)?);
        let hold = match wanted {
            _ if low == high || column == Column::Var(program.cost.var) => return None,
            _ if wanted == low => Some(column.at_most(low)),
            _ => (wanted == high).then(|| column.at_least(high)),
        };
        let agrees = (value - wanted as f64).abs() < 0.01;
        Some(Candidate {
            index,
            hold,
            is_two_valued: high - low == 1,
            is_used: wanted > low,
            agrees,
            penalty,
        })
    };
    program.columns.iter().zip(optimum).enumerate().filter_map(candidate).collect()
}

impl Neighbourhood {
    pub const ALL: [Self; 3] = [Self::Agreement, Self::ReducedCosts, Self::Linked];

    /// About `share` of the columns that it could keep are left free.
    pub fn kept(
        self,
        program: &Program,
        candidates: &[Candidate],
        share: f64,
        disagreement: f64,
        rng: &mut Rng,
    ) -> Vec<Lit> {
        match self {
            Self::Agreement => {
                let mut kept = dearest_unused(candidates, share, rng);
                for candidate in candidates.iter().filter(|candidate| candidate.is_used || !candidate.agrees)
                {
                    let is_free = rng.f64() < share * if candidate.agrees { 1.0 } else { disagreement };
                    kept.extend(candidate.hold.filter(|_| !is_free));
                }
                kept
            }
            Self::ReducedCosts => dearest_unused(candidates, share, rng),
            Self::Linked => all_but_linked(program, candidates, share, rng),
        }
    }
}

/// Holds the columns that both points leave unused, but for the `share` that is cheapest to move.
fn dearest_unused(candidates: &[Candidate], share: f64, rng: &mut Rng) -> Vec<Lit> {
    let unused = candidates.iter().filter(|candidate| candidate.agrees && !candidate.is_used);
    let priced = |candidate: &Candidate| {
        Some((candidate.penalty * (0.2 + rng.f64()) + 1e-3 * rng.f64(), candidate.hold?))
    };
    let mut unused: Vec<_> = unused.filter_map(priced).collect();
    unused.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let free = (share * unused.len() as f64) as usize;
    unused.into_iter().skip(free).map(|entry| entry.1).collect()
}

/// Frees whole rows, each of which has a free column. Only columns that one of the two points uses count as links.
fn all_but_linked(program: &Program, candidates: &[Candidate], share: f64, rng: &mut Rng) -> Vec<Lit> {
    let links: Vec<_> =
        candidates.iter().filter(|candidate| candidate.is_used || !candidate.agrees).collect();
    let mut link_of = vec![None; program.columns.len()];
    links.iter().enumerate().for_each(|(link, candidate)| link_of[candidate.index] = Some(link));
    let (mut rows, mut rows_of) = (Vec::<Vec<usize>>::new(), vec![Vec::<usize>::new(); links.len()]);
    for row in &program.rows {
        let members: Vec<_> = row.entries.iter().filter_map(|entry| link_of[entry.0]).collect();
        if members.len() > 1 && members.len() as f64 <= 1.5 * share * links.len() as f64 {
            members.iter().for_each(|&link| rows_of[link].push(rows.len()));
            rows.push(members);
        }
    }
    let (mut is_free, mut frontier) = (vec![false; links.len()], Vec::<usize>::new());
    let mut left = (share * links.len() as f64).ceil() as usize;
    while left > 0 {
        let seed = [rng.usize(..links.len())];
        let members = if frontier.is_empty() {
            &seed[..]
        } else {
            &rows[frontier.swap_remove(rng.usize(..frontier.len()))][..]
        };
        for &link in members {
            if !std::mem::replace(&mut is_free[link], true) {
                frontier.extend_from_slice(&rows_of[link]);
                left = left.saturating_sub(1);
            }
        }
    }
    let held =
        links.iter().zip(is_free).filter(|(link, is_free)| link.is_used && link.is_two_valued && !is_free);
    held.filter_map(|(link, _)| link.hold).collect()
}

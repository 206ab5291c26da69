//! Subtour elimination (Dantzig, Fulkerson and Johnson, 1954): a circuit that visits a node in a set and
//! one outside it leaves the set.

use crate::lp::form::{Bounds, Form, Row};
use crate::lp::program::Tour;
use crate::params::lp::Cuts;

/// The arcs in use at the optimum, without their direction.
struct Support {
    neighbours: Vec<Vec<(usize, f64)>>,
    /// For each node, 1 less the value of its loop.
    visits: Vec<f64>,
    /// The nodes, the most visited first.
    ranking: Vec<usize>,
}

/// A set of nodes, with the most visited node in it and outside it.
struct Subtour {
    is_member: Vec<bool>,
    witnesses: [usize; 2],
    violation: f64,
}

impl Support {
    fn new(tour: &Tour, values: &[f64]) -> Self {
        let (mut neighbours, mut visits) = (vec![Vec::new(); tour.len()], vec![1.0; tour.len()]);
        for (tail, arcs) in tour.iter().enumerate() {
            for (head, value) in
                arcs.iter().map(|arc| (arc.head, arc.value(values))).filter(|arc| arc.1 > 1e-6)
            {
                if head == tail {
                    visits[tail] -= value;
                } else {
                    neighbours[tail].push((head, value));
                    neighbours[head].push((tail, value));
                }
            }
        }
        let mut ranking: Vec<_> = (0..tour.len()).collect();
        ranking.sort_by(|&a, &b| f64::total_cmp(&visits[b], &visits[a]));
        Self { neighbours, visits, ranking }
    }

    /// Grows a set from `start` by the node that is tied to it most, and keeps its most violated stage.
    fn grow(&self, start: usize, min_violation: f64, work: &mut usize) -> Option<Subtour> {
        let count = self.visits.len();
        let (mut is_member, mut ties, mut frontier) = (vec![false; count], vec![0.0; count], vec![start]);
        let (mut leaving, mut inside, mut best) = (0.0, start, None::<Subtour>);
        while let Some(place) =
            (0..frontier.len()).max_by(|&a, &b| f64::total_cmp(&ties[frontier[a]], &ties[frontier[b]]))
        {
            let node = frontier.swap_remove(place);
            is_member[node] = true;
            leaving += self.visits[node] - ties[node];
            inside = if self.visits[node] > self.visits[inside] { node } else { inside };
            for &(next, value) in self.neighbours[node].iter().filter(|next| !is_member[next.0]) {
                frontier.extend((ties[next] == 0.0).then_some(next));
                ties[next] += value;
            }
            *work += 30 + 3 * frontier.len();
            let Some(&outside) = self.ranking.iter().find(|&&other| !is_member[other]) else { break };
            let violation = self.visits[inside] + self.visits[outside] - 1.0 - leaving;
            if violation > best.as_ref().map_or(min_violation, |best| best.violation + 1e-6) {
                best =
                    Some(Subtour { is_member: is_member.clone(), witnesses: [inside, outside], violation });
            }
        }
        best
    }
}

impl Subtour {
    /// As many arcs leave a set as enter it, so the row counts the arcs within the smaller side.
    fn row(&self, tour: &Tour, bounds: &[Bounds]) -> Option<Row> {
        let side = 2 * self.is_member.iter().filter(|&&is_member| is_member).count() <= tour.len();
        let (mut form, mut size) = (Form::default(), 0);
        for (tail, arcs) in tour.iter().enumerate() {
            size += i128::from(self.is_member[tail] == side);
            for arc in arcs {
                let is_within = self.is_member[tail] == side && self.is_member[arc.head] == side;
                let is_witness_loop = arc.head == tail && self.witnesses.contains(&tail);
                if is_within != is_witness_loop {
                    arc.add_to(&mut form, if is_within { 1 } else { -1 });
                }
            }
        }
        form.between(None, Some(size - 1), bounds)
    }
}

pub fn separate(tour: &Tour, bounds: &[Bounds], values: &[f64], params: &Cuts, work: &mut usize) -> Vec<Row> {
    let (support, arcs) = (Support::new(tour, values), tour.iter().map(Vec::len).sum::<usize>());
    let (mut rows, mut is_covered) = (Vec::new(), vec![false; tour.len()]);
    // Nodes with fractional arcs are the best starts. Any node finds a whole cycle, so a sample will do.
    let (fractional, whole): (Vec<usize>, Vec<usize>) =
        support.ranking.iter().partition(|&&node| support.neighbours[node].len() > 2);
    for start in fractional.into_iter().chain(whole.into_iter().step_by(3)) {
        if !is_covered[start]
            && rows.len() < params.max_subtours
            && let Some(subtour) = support.grow(start, params.min_subtour_violation, work)
        {
            is_covered.iter_mut().zip(&subtour.is_member).for_each(|(covered, member)| *covered |= member);
            rows.extend(subtour.row(tour, bounds).filter(|row| !rows.contains(row)));
            *work += 5 * arcs;
        }
    }
    *work += 2 * arcs;
    rows
}

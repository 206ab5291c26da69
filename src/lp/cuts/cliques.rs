//! Clique cuts: of two-valued items that exclude each other in pairs, at most one is taken. The pairs come
//! from all rows (Atamtürk, Nemhauser and Savelsbergh, 2000).

use super::knapsack::{Item, Knapsack, at_most};
use super::{Budget, MIN_VIOLATION, is_fractional};
use crate::lp::form::{Bounds, Row};

/// A light item is linked to at most so many of the heavy items that it excludes.
const MAX_LINKS: usize = 4;

/// A node is a two-valued column or its complement.
fn node(item: &Item) -> usize {
    2 * item.column + usize::from(item.is_complemented)
}

/// The conflict graph, as a list of cliques.
struct Graph {
    cliques: Vec<Vec<usize>>,
    cliques_of: Vec<Vec<usize>>,
    /// For each node, the latest `stamp` under which it was found as a neighbour.
    stamps: Vec<usize>,
    stamp: usize,
}

impl Graph {
    fn new(knapsacks: &[Knapsack], nodes: usize, work: &mut usize) -> Self {
        let mut cliques = Vec::<Vec<usize>>::new();
        for Knapsack { binary: items, capacity, .. } in knapsacks {
            let excludes = |a: &Item, b: &Item| a.weight + b.weight > *capacity;
            let heavy = 1 + items.windows(2).take_while(|pair| excludes(&pair[0], &pair[1])).count();
            if heavy > 1 {
                cliques.push(items[..heavy].iter().map(node).collect());
                for item in items[heavy..].iter().take_while(|item| excludes(&items[0], item)) {
                    let rivals =
                        items[..heavy].iter().take(MAX_LINKS).take_while(|rival| excludes(rival, item));
                    cliques.push(rivals.chain([item]).map(node).collect());
                }
            }
        }
        let mut cliques_of = vec![Vec::new(); nodes];
        for (index, clique) in cliques.iter().enumerate() {
            clique.iter().for_each(|&member| cliques_of[member].push(index));
            *work += 30 + 15 * clique.len();
        }
        Self { cliques, cliques_of, stamps: vec![0; nodes], stamp: 0 }
    }

    /// Stamps the neighbours of a node, and visits each once.
    fn stamp_neighbours(&mut self, centre: usize, work: &mut usize, mut visit: impl FnMut(usize)) {
        self.stamp += 1;
        for clique in self.cliques_of[centre].iter().map(|&index| &self.cliques[index]) {
            for &member in clique.iter().filter(|&&member| member != centre) {
                if std::mem::replace(&mut self.stamps[member], self.stamp) != self.stamp {
                    visit(member);
                }
            }
            *work += 5 + 2 * clique.len();
        }
    }
}

/// Grows a clique from each fractional node, greedily by value, and then by the nodes at 0.
pub fn separate(knapsacks: &[Knapsack], bounds: &[Bounds], values: &[f64], budget: &mut Budget) -> Vec<Row> {
    let mut graph = Graph::new(knapsacks, 2 * values.len(), &mut budget.spent);
    budget.limit += budget.spent;
    let item = |node: usize| {
        let (column, is_complemented) = (node / 2, node % 2 == 1);
        let value = values[column] - bounds[column].0 as f64;
        Item {
            column,
            is_complemented,
            range: 1,
            weight: 1,
            value: if is_complemented { 1.0 - value } else { value },
        }
    };
    let mut starts: Vec<_> = (0..2 * values.len())
        .filter(|&node| graph.cliques_of[node].len() > 1 && is_fractional(item(node).value))
        .collect();
    starts.sort_by(|&a, &b| item(b).value.total_cmp(&item(a).value));
    let (mut cuts, mut is_covered) = (Vec::new(), vec![false; 2 * values.len()]);
    for start in starts {
        if is_covered[start] || !budget.is_left() {
            continue;
        }
        let (mut clique, mut candidates) = (vec![item(start)], Vec::new());
        graph.stamp_neighbours(start, &mut budget.spent, |other| candidates.push(item(other)));
        candidates.sort_by(|a, b| a.value.total_cmp(&b.value));
        budget.spent += 15 * candidates.len();
        let is_violated = |clique: &[Item], more: &[Item]| {
            clique.iter().chain(more).map(|item| item.value).sum::<f64>() > 1.0 + MIN_VIOLATION
        };
        while budget.is_left()
            && is_violated(&clique, &candidates)
            && let Some(next) = candidates.pop()
        {
            graph.stamp_neighbours(node(&next), &mut budget.spent, |_| {});
            budget.spent += clique.len() + 3 * candidates.len();
            candidates.retain(|other| graph.stamps[node(other)] == graph.stamp);
            clique.push(next);
        }
        if is_violated(&clique, &[]) {
            clique.iter().for_each(|member| is_covered[node(member)] = true);
            cuts.extend(at_most(clique.into_iter().map(|member| (1, member)), 1, bounds));
        }
    }
    cuts
}

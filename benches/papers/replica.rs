//! The solver of the CS4402 report, with two accidents that its counts point to, and that are
//! therefore no options of ours: arcs stay in the queue after a failure, and the search goes on below
//! a refutation that has emptied a domain.

use std::collections::{BTreeSet, HashSet, VecDeque};

/// The values of `from` need a support in `to`. An arc and its reverse are neighbours.
struct Arc {
    from: usize,
    to: usize,
    allowed: HashSet<(i64, i64)>,
}

pub struct Replica {
    domains: Vec<BTreeSet<i64>>,
    arcs: Vec<Arc>,
    /// For each variable, the arcs that look to it for supports.
    toward: Vec<Vec<usize>>,
    queue: VecDeque<usize>,
    is_queued: Vec<bool>,
    unassigned: Vec<usize>,
    takes_smallest_domain: bool,
    pub nodes: u64,
    pub revisions: u64,
}

impl Replica {
    /// Searches the text that `solve gen --to csp` writes, up to the first solution.
    pub fn run(text: &str, takes_smallest_domain: bool) -> Self {
        let (mut domains, mut arcs) = (Vec::new(), Vec::<Arc>::new());
        for line in text.lines().filter(|line| !line.starts_with("//")) {
            let Some((a, b)) = line.trim_matches(['c', '(', ')']).split_once(", ") else { continue };
            let [a, b] = [a, b].map(|number| number.parse::<i64>().expect("it is a number"));
            if line.starts_with('c') {
                let arc = |from, to| Arc { from: from as usize, to: to as usize, allowed: HashSet::new() };
                arcs.extend([arc(a, b), arc(b, a)]);
            } else if let [.., forward, reverse] = &mut arcs[..] {
                forward.allowed.insert((a, b));
                reverse.allowed.insert((b, a));
            } else {
                domains.push((a..=b).collect());
            }
        }
        let mut toward = vec![Vec::new(); domains.len()];
        arcs.iter().enumerate().for_each(|(place, arc)| toward[arc.to].push(place));
        let mut replica = Self {
            queue: (0..arcs.len()).collect(),
            is_queued: vec![true; arcs.len()],
            unassigned: (0..domains.len()).collect(),
            domains,
            arcs,
            toward,
            takes_smallest_domain,
            nodes: 0,
            revisions: 0,
        };
        assert!(replica.propagate() && replica.search(), "the instance has a solution");
        replica
    }

    fn enqueue(&mut self, var: usize, except: Option<usize>) {
        for &arc in self.toward[var].iter().filter(|&&arc| Some(arc) != except) {
            self.queue.extend((!std::mem::replace(&mut self.is_queued[arc], true)).then_some(arc));
        }
    }

    fn propagate(&mut self) -> bool {
        while let Some(place) = self.queue.pop_front() {
            self.is_queued[place] = false;
            self.revisions += 1;
            let Arc { from, to, ref allowed } = self.arcs[place];
            let mut domain = std::mem::take(&mut self.domains[from]);
            let size = domain.len();
            domain.retain(|&a| self.domains[to].iter().any(|&b| allowed.contains(&(a, b))));
            self.domains[from] = domain;
            match self.domains[from].len() {
                0 if size > 0 => return false,
                left if left < size => self.enqueue(from, Some(place ^ 1)),
                _ => {}
            }
        }
        true
    }

    fn search(&mut self) -> bool {
        let size =
            |place: usize| self.takes_smallest_domain.then(|| self.domains[self.unassigned[place]].len());
        let Some(place) = (0..self.unassigned.len()).min_by_key(|&place| size(place)) else { return true };
        let (var, saved) = (self.unassigned[place], self.domains.clone());
        self.nodes += 1;
        let Some(&value) = saved[var].first() else { return false };
        self.unassigned.remove(place);
        self.domains[var] = [value].into();
        self.enqueue(var, None);
        if self.propagate() && self.search() {
            return true;
        }
        self.unassigned.push(var);
        self.domains = saved;
        self.domains[var].remove(&value);
        self.nodes += 1;
        self.search()
    }
}

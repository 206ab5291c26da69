//! Disjoint sets of the numbers below a bound (union-find).

pub struct Partition {
    parents: Vec<usize>,
}

impl Partition {
    /// Each number in a set of its own.
    pub fn new(count: usize) -> Self {
        Self { parents: (0..count).collect() }
    }

    /// The number that stands for the set of `member`.
    pub fn find(&mut self, mut member: usize) -> usize {
        while self.parents[member] != member {
            self.parents[member] = self.parents[self.parents[member]];
            member = self.parents[member];
        }
        member
    }

    pub fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.find(a), self.find(b));
        self.parents[a.max(b)] = a.min(b);
    }

    /// `members` grouped by set. Both the groups and their members keep the given order.
    pub fn parts(&mut self, members: impl IntoIterator<Item = usize>) -> Vec<Vec<usize>> {
        let (mut parts, mut places) = (Vec::new(), vec![None; self.parents.len()]);
        for member in members {
            let place = *places[self.find(member)].get_or_insert_with(|| {
                parts.push(Vec::new());
                parts.len() - 1
            });
            parts[place].push(member);
        }
        parts
    }
}

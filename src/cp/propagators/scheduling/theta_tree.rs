//! The Θ-Λ-tree of Vilím (2004): the earliest end of a set of tasks, as tasks come and go.
//!
//! The leaves are tasks in order of release. The *envelope* is the greatest sum of one task's release
//! and the energies of the tasks from it on. It counts the *white* tasks, Θ. The *gray envelope* may
//! count one *gray* task, of Λ, as well.

/// The envelope of no task. Energies are only ever added to it, and leave it far below any time.
const EMPTY: i64 = i64::MIN;

#[derive(Clone, Copy)]
pub struct Node {
    energy: i64,
    envelope: i64,
    gray_energy: i64,
    gray_envelope: i64,
}

impl Node {
    pub const ABSENT: Self = Self { energy: 0, envelope: EMPTY, gray_energy: 0, gray_envelope: EMPTY };

    #[inline]
    pub fn white(release: i64, energy: i64) -> Self {
        Self { energy, envelope: release + energy, gray_energy: energy, gray_envelope: release + energy }
    }

    /// The same task, but gray.
    #[inline]
    pub fn gray(self) -> Self {
        Self { energy: 0, envelope: EMPTY, ..self }
    }

    #[inline]
    pub fn is_white(self) -> bool {
        self.envelope != EMPTY
    }

    #[inline]
    fn join(left: Self, right: Self) -> Self {
        let gray_from_left = (left.gray_envelope + right.energy).max(left.envelope + right.gray_energy);
        Self {
            energy: left.energy + right.energy,
            envelope: right.envelope.max(left.envelope + right.energy),
            gray_energy: (left.gray_energy + right.energy).max(left.energy + right.gray_energy),
            gray_envelope: right.gray_envelope.max(gray_from_left),
        }
    }
}

#[derive(Default)]
pub struct ThetaTree {
    /// The root is node 1, and node `i` has the children `2 * i` and `2 * i + 1`.
    nodes: Vec<Node>,
    first_leaf: usize,
}

impl ThetaTree {
    /// Starts afresh, in linear time.
    pub fn fill(&mut self, leaves: impl ExactSizeIterator<Item = Node>) {
        self.first_leaf = leaves.len().next_power_of_two();
        self.nodes.resize(self.first_leaf, Node::ABSENT);
        self.nodes.extend(leaves);
        self.nodes.resize(2 * self.first_leaf, Node::ABSENT);
        (1..self.first_leaf).rev().for_each(|node| self.refresh(node));
    }

    /// The steps of work that a change of a leaf takes.
    pub fn steps_per_change(&self) -> usize {
        2 + 2 * self.first_leaf.ilog2() as usize
    }

    #[inline]
    pub fn leaf(&self, place: usize) -> Node {
        self.nodes[self.first_leaf + place]
    }

    #[inline]
    pub fn set(&mut self, place: usize, leaf: Node) {
        let mut node = self.first_leaf + place;
        self.nodes[node] = leaf;
        while node > 1 {
            node /= 2;
            self.refresh(node);
        }
    }

    #[inline]
    fn refresh(&mut self, node: usize) {
        self.nodes[node] = Node::join(self.nodes[2 * node], self.nodes[2 * node + 1]);
    }

    /// The energy of the white tasks.
    #[inline]
    pub fn energy(&self) -> i64 {
        self.nodes[1].energy
    }

    #[inline]
    pub fn envelope(&self) -> i64 {
        self.nodes[1].envelope
    }

    #[inline]
    pub fn gray_envelope(&self) -> i64 {
        self.nodes[1].gray_envelope
    }

    /// The last place from which the white tasks pass `limit`, and how far they get. The envelope
    /// must pass it.
    pub fn critical(&self, limit: i64) -> (usize, i64) {
        self.critical_below(1, 0, limit)
    }

    /// `later` is the energy of the tasks to the right of the node.
    fn critical_below(&self, mut node: usize, mut later: i64, limit: i64) -> (usize, i64) {
        while node < self.first_leaf {
            node = 2 * node + 1;
            if self.nodes[node].envelope + later <= limit {
                later += self.nodes[node].energy;
                node -= 1;
            }
        }
        (node - self.first_leaf, self.nodes[node].envelope + later)
    }

    /// The place of a gray task with which the white ones pass `limit`, and then the same as
    /// [`Self::critical`]. The gray envelope must pass it, and the envelope must not.
    pub fn critical_gray(&self, limit: i64) -> (usize, (usize, i64)) {
        let (mut node, mut later) = (1, 0);
        while node < self.first_leaf {
            let (left, right) = (self.nodes[2 * node], self.nodes[2 * node + 1]);
            if right.gray_envelope + later > limit {
                node = 2 * node + 1;
            } else if left.envelope + right.gray_energy + later > limit {
                let critical = self.critical_below(2 * node, later + right.gray_energy, limit);
                return (self.largest_gray(2 * node + 1), critical);
            } else {
                (node, later) = (2 * node, later + right.energy);
            }
        }
        (node - self.first_leaf, (node - self.first_leaf, self.nodes[node].gray_envelope + later))
    }

    /// The place of the gray task with the most energy below a node.
    fn largest_gray(&self, mut node: usize) -> usize {
        let extra = |node: usize| self.nodes[node].gray_energy - self.nodes[node].energy;
        while node < self.first_leaf {
            node = 2 * node + usize::from(extra(2 * node + 1) > extra(2 * node));
        }
        node - self.first_leaf
    }
}

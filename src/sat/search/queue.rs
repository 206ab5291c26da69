//! The variable order of focused mode: move to front (Ryan, 2004; Biere and Fröhlich, 2015).

use crate::sat::lit::Var;
use crate::sat::store::{ByVar, Trail};

#[derive(Clone, Copy, Default)]
struct Link {
    behind: Var,
    ahead: Var,
    /// Grows towards the front.
    stamp: u32,
}

/// The constant variable closes the list into a ring: the front is behind it, and its stamp is 0.
const RING: Var = Var(0);

#[derive(Default)]
pub struct Queue {
    links: ByVar<Link>,
    /// All variables ahead of this one are assigned.
    cursor: Var,
    cursor_stamp: u32,
}

impl Queue {
    pub fn add_var(&mut self) {
        let var = Var(self.links.len() as u32);
        self.links.push(Link::default());
        if var != RING {
            self.make_room(1);
            self.push_front(var);
            self.rewind();
        }
    }

    pub fn stamp(&self, var: Var) -> u32 {
        self.links[var].stamp
    }

    fn front(&self) -> Var {
        self.links[RING].behind
    }

    fn push_front(&mut self, var: Var) {
        let front = self.front();
        self.links[var] = Link { behind: front, ahead: RING, stamp: self.stamp(front) + 1 };
        self.links[front].ahead = var;
        self.links[RING].behind = var;
    }

    fn unlink(&mut self, var: Var) {
        let Link { behind, ahead, .. } = self.links[var];
        self.links[behind].ahead = ahead;
        self.links[ahead].behind = behind;
    }

    /// The variables from the back to the front.
    pub fn order(&self) -> Vec<Var> {
        let ahead = |var: &Var| Some(self.links[*var].ahead).filter(|&var| var != RING);
        std::iter::successors(ahead(&RING), ahead).collect()
    }

    /// Rebuilds the queue from all its variables, back to front.
    fn reorder(&mut self, order: impl IntoIterator<Item = Var>) {
        self.links[RING] = Link::default();
        order.into_iter().for_each(|var| self.push_front(var));
        self.rewind();
    }

    /// Follows a compaction to `count` variables, given their new names from back to front.
    pub fn compact(&mut self, count: usize, order: impl IntoIterator<Item = Var>) {
        self.links = ByVar::filled(Link::default(), count);
        self.reorder(order);
    }

    /// Renumbers the stamps if `count` more would overflow.
    fn make_room(&mut self, count: usize) {
        if self.stamp(self.front()).checked_add(count as u32).is_none() {
            self.reorder(self.order());
        }
    }

    /// Moves assigned variables to the front, keeping their order.
    pub fn bump(&mut self, vars: &[Var], keys: &mut Vec<u64>) {
        self.make_room(vars.len());
        keys.clear();
        // A key is the stamp above the variable, so that sorting compares plain words.
        keys.extend(vars.iter().map(|&var| u64::from(self.stamp(var)) << 32 | u64::from(var.0)));
        keys.sort_unstable();
        for var in keys.iter().map(|&key| Var(key as u32)) {
            if var == self.cursor {
                self.point_at(self.links[var].behind);
            }
            if var != self.front() {
                self.unlink(var);
                self.push_front(var);
            }
        }
    }

    fn point_at(&mut self, var: Var) {
        (self.cursor, self.cursor_stamp) = (var, self.stamp(var));
    }

    pub fn rewind(&mut self) {
        self.point_at(self.front());
    }

    #[inline]
    pub fn note_unassigned(&mut self, var: Var) {
        if self.stamp(var) > self.cursor_stamp {
            self.point_at(var);
        }
    }

    /// The unassigned variable nearest the front. There must be one.
    pub fn next(&mut self, trail: &Trail, ticks: &mut u64) -> Var {
        let (mut var, mut steps) = (self.cursor, 0);
        while trail.is_assigned(var) {
            var = self.links[var].behind;
            steps += 1;
        }
        *ticks += steps / 4;
        self.point_at(var);
        var
    }
}

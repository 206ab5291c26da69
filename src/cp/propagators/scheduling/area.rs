//! noOverlap on several axes: the boxes that must lie within a region have no more area than it has.
//!
//! On each axis but the first, every band between two edges of the boxes' windows is tried, the widest
//! first. The boxes within it are then tasks on the first axis, for an overload check.

use super::jobs::common_unit;
use super::theta_tree::{Node, ThetaTree};
use crate::cp::kernel::{Conflict, Cost, Filtered, Filtering, Propagator, Store, Subscriptions, Trigger};
use crate::flat::{MAGNITUDE, Side, times};

/// If every length on an axis is a multiple of `unit`, boxes stay apart when their starts are rounded
/// down to a multiple too. So lengths are counted in such cells, which leaves out useless margins.
#[derive(Clone, Copy)]
struct Grid {
    origin: i64,
    unit: i64,
}

/// The cells `from..to` that a side lies within, and its least length in cells.
#[derive(Clone, Copy)]
struct Window {
    from: i64,
    to: i64,
    length: i64,
}

pub struct Area {
    boxes: Vec<Vec<Side>>,
    grids: Vec<Grid>,
    /// For each axis and box.
    windows: Vec<Vec<Window>>,
    /// For each box, its least area.
    areas: Vec<i64>,
    tree: ThetaTree,
    work_limit: u64,
}

impl Area {
    /// `None` if the areas could be too large for exact arithmetic.
    pub fn new(store: &Store, boxes: &[Vec<Side>]) -> Option<Self> {
        let (mut grids, mut whole) = (Vec::new(), 1);
        for axis in 0..boxes.first()?.len() {
            let sides = boxes.iter().map(|sides| sides[axis]);
            let origin = sides.clone().map(|side| store.min(side.start)).min()?;
            let end = sides.clone().map(|side| store.max(side.start) + store.max(side.length)).max()?;
            let unit = common_unit(store, sides.map(|side| side.length));
            whole = times(whole, (end - origin) / unit + 1);
            grids.push(Grid { origin, unit });
        }
        let area = |sides: &Vec<Side>| {
            sides.iter().zip(&grids).map(|(side, grid)| store.max(side.length) / grid.unit).fold(1, times)
        };
        (boxes.iter().map(area).fold(whole, i64::saturating_add) <= MAGNITUDE).then(|| Self {
            boxes: boxes.to_vec(),
            windows: vec![Vec::new(); grids.len()],
            grids,
            areas: Vec::new(),
            tree: ThetaTree::default(),
            work_limit: 0,
        })
    }

    fn load(&mut self, store: &mut Store) {
        store.spend(self.boxes.len() * 12 * self.grids.len());
        self.areas.clear();
        self.areas.resize(self.boxes.len(), 1);
        for (axis, (windows, &Grid { origin, unit })) in self.windows.iter_mut().zip(&self.grids).enumerate()
        {
            windows.clear();
            for (sides, area) in self.boxes.iter().zip(&mut self.areas) {
                let (start, length) = (sides[axis].start, store.min(sides[axis].length) / unit);
                let (from, last) = ((store.min(start) - origin) / unit, (store.max(start) - origin) / unit);
                windows.push(Window { from, to: last + length, length });
                *area *= length;
            }
        }
    }

    /// Tries the bands of an axis. On the later axes, `members` lie within a cross-section of this area.
    fn try_bands(
        &mut self,
        store: &mut Store,
        axis: usize,
        mut members: Vec<usize>,
        section: i64,
    ) -> Result<(), Conflict> {
        if axis == 0 {
            return self.check_overload(store, &members, section);
        }
        // Two boxes are left to the reasoning on pairs.
        while members.len() > 2 && store.work <= self.work_limit {
            let (bottom, mut inside) = (self.hull(axis, &members).0, members.clone());
            while inside.len() > 2 && store.work <= self.work_limit {
                store.spend(20 + 4 * inside.len());
                let (from, top) = self.hull(axis, &inside);
                if from > bottom {
                    break;
                }
                self.try_bands(store, axis - 1, inside.clone(), section * (top - bottom))?;
                inside.retain(|&member| self.windows[axis][member].to < top);
            }
            members.retain(|&member| self.windows[axis][member].from > bottom);
        }
        Ok(())
    }

    fn hull(&self, axis: usize, members: &[usize]) -> (i64, i64) {
        let windows = members.iter().map(|&member| self.windows[axis][member]);
        windows.fold((i64::MAX, i64::MIN), |(from, to), window| (from.min(window.from), to.max(window.to)))
    }

    /// `members` are in the order of their windows' starts on the first axis.
    fn check_overload(&mut self, store: &mut Store, members: &[usize], section: i64) -> Result<(), Conflict> {
        let windows = &self.windows[0];
        self.tree.fill(
            members.iter().map(|&member| Node::white(section * windows[member].from, self.areas[member])),
        );
        let mut by_end: Vec<_> = (0..members.len()).collect();
        by_end.sort_unstable_by_key(|&place| windows[members[place]].to);
        store.spend(30 + members.len() * (4 + 2 * self.tree.steps_per_change()));
        for &last in by_end.iter().rev() {
            let supply = section * windows[members[last]].to;
            if self.tree.envelope() > supply {
                let places = self.tree.critical(supply).0..members.len();
                let crowd =
                    places.filter(|&place| self.tree.leaf(place).is_white()).map(|place| members[place]);
                return self.fail(store, &crowd.collect::<Vec<_>>());
            }
            self.tree.set(last, Node::ABSENT);
        }
        Ok(())
    }

    /// Reports that some boxes have more area than the hull of their windows.
    fn fail(&self, store: &mut Store, crowd: &[usize]) -> Result<(), Conflict> {
        store.fail_because(|_, why| {
            for (axis, &Grid { origin, unit }) in self.grids.iter().enumerate() {
                let (from, to) = self.hull(axis, crowd);
                for &member in crowd {
                    let (side, length) = (self.boxes[member][axis], self.windows[axis][member].length);
                    why.extend([
                        side.start.at_least(origin + unit * from),
                        side.start.at_most(origin + unit * (to - length + 1) - 1),
                        side.length.at_least(unit * length),
                    ]);
                }
            }
        })
    }
}

impl Propagator for Area {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        for side in self.boxes.iter().flatten() {
            subscriptions.wake(Trigger::BoundMoved(side.start));
            subscriptions.wake(Trigger::MinRose(side.length));
        }
    }

    fn cost(&self) -> Cost {
        Cost::Heaviest
    }

    fn propagate(&mut self, store: &mut Store) -> Filtering {
        self.load(store);
        self.work_limit = store.work + store.params.max_pass_steps;
        let mut solid: Vec<_> = (0..self.boxes.len()).filter(|&member| self.areas[member] > 0).collect();
        solid.sort_unstable_by_key(|&member| self.windows[0][member].from);
        self.try_bands(store, self.grids.len() - 1, solid, 1)?;
        Ok(Filtered::Stable)
    }
}

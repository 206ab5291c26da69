//! Random flat problems that are tight enough for the rules on sets to apply, or for bounds to chase each other.

use super::draw::Draw;
use crate::flat::term::{Lit, Var, View};
use crate::flat::{Comparison, Flat, Linear, Primitive, Side, Task};
use crate::model::Domain;

/// Once the variables have this many assignments, new ones are constants or repeats.
const SPACE: u64 = 400;

struct Maker {
    draw: Draw,
    domains: Vec<Domain>,
}

/// One noOverlap, cumulative, cardinality, binPacking or nValues.
pub fn random_crowded_primitive(seed: u64) -> Flat {
    let mut maker = Maker::new(seed);
    let count = maker.draw.rng.usize(3..=6);
    let primitive = match seed % 8 {
        0 | 1 => {
            let capacity = maker.amount(1, 4, 30);
            let task = |_| {
                let Side { start, length } = maker.side(count as i64, 1);
                Task { start, length, height: maker.amount(1, 2, 15) }
            };
            Primitive::Cumulative { tasks: (0..count).map(task).collect(), capacity }
        }
        2..=4 => {
            let (axes, unit) =
                (if seed % 8 == 2 { 1 } else { maker.draw.pick(&[2, 2, 3]) }, maker.draw.pick(&[1, 1, 2]));
            let mut side = |axis| match axis {
                1 if seed % 8 == 3 => Side { start: maker.view(0, 1), length: View::constant(1) },
                _ if seed % 8 == 4 => maker.side(2 * unit, unit),
                _ => maker.side(2 * count as i64 / axes, 1),
            };
            let boxes = (0..count).map(|_| (0..axes).map(&mut side).collect()).collect();
            Primitive::NoOverlap { boxes, zero_ignored: maker.draw.chance(50) }
        }
        5 => {
            let mut values = maker.draw.distinct(3, -1..=2);
            values.sort_unstable();
            let counts = values.iter().map(|_| maker.amount(0, 2, 50)).collect();
            Primitive::Cardinality { items: maker.views(count, -1, 2), values, counts }
        }
        6 => {
            let limits = (0..3).map(|_| maker.amount(6, 10, 15)).collect();
            let sizes = (0..count).map(|_| maker.draw.rng.i64(2..=7)).collect();
            let last = maker.draw.pick(&[1, 1, 2]);
            Primitive::BinPacking {
                items: maker.views(count, -1, last),
                sizes,
                first_bin: -1,
                limits,
                is_implied: false,
            }
        }
        _ => {
            let (count_view, except) = (maker.view(1, 4), maker.draw.distinct(seed as usize / 8 % 2, 0..=3));
            Primitive::NValues {
                items: maker.views(count, -1, 4),
                except,
                count: count_view,
                is_implied: false,
            }
        }
    };
    maker.finish(vec![primitive])
}

/// Differences, sums, maxima, absolute values and elements on three variables, some under a guard.
pub fn random_precedences(seed: u64) -> Flat {
    let mut maker = Maker::new(seed);
    let [x, y, z, switch] =
        [(-4, 5), (-4, 5), (-3, 6), (0, 1)].map(|(min, max)| maker.add(Domain::range(min, max)));
    let draw = &mut maker.draw;
    let primitive = |_| {
        let mut vars = [x, y, z];
        draw.rng.shuffle(&mut vars);
        let [a, b, c] = vars.map(|var| View { var, negated: draw.chance(10), offset: draw.rng.i64(-1..=1) });
        let (guard, rhs) = (draw.pick(&[Lit::TRUE, switch.is(1), switch.is(1)]), draw.rng.i64(-1..=0));
        let (weights, comparison): (&[i64], _) = match draw.rng.u32(0..10) {
            0 => return Primitive::Maximum { items: vec![a, b], result: c },
            1 => return Primitive::Maximum { items: vec![a, View::constant(0)], result: c },
            2 => return Primitive::Abs { operand: a, result: b },
            3 => return Primitive::Element { items: [a, b].into(), index: switch.into(), result: c },
            4 => (&[1, -1], Comparison::Eq),
            5 => (draw.pick(&[&[1, -1, 1], &[1, 1, -2], &[2, -1, 1]]), Comparison::Le),
            _ => (&[1, -1], Comparison::Le),
        };
        let flags = Vec::from_iter(draw.chance(15).then(|| (1, switch.is(1))));
        Primitive::Linear(Linear {
            guard,
            terms: weights.iter().copied().zip(vars).collect(),
            flags,
            comparison,
            rhs,
        })
    };
    let primitives = (0..2 + seed % 3).map(primitive).collect();
    maker.finish(primitives)
}

impl Maker {
    fn new(seed: u64) -> Self {
        Self { draw: Draw::new(seed), domains: vec![Domain::range(0, 0)] }
    }

    fn finish(self, primitives: Vec<Primitive>) -> Flat {
        let inputs = (1..self.domains.len() as u32).map(|var| Var(var).into()).collect();
        let sources = vec![0; primitives.len()];
        Flat {
            domains: self.domains,
            primitives,
            sources,
            inputs,
            objective: None,
            symmetries: Vec::new(),
            ordered: Default::default(),
            params: Default::default(),
        }
    }

    fn add(&mut self, domain: Domain) -> Var {
        self.domains.push(domain);
        Var(self.domains.len() as u32 - 1)
    }

    /// A view with a few values of `min..=max`, now and then on a variable that is in use.
    fn view(&mut self, min: i64, max: i64) -> View {
        let is_full = self.domains.iter().map(Domain::size).product::<u64>() > SPACE;
        let old = Var(self.draw.rng.u32(..self.domains.len() as u32));
        let (first, last) = (self.domains[old.index()].min(), self.domains[old.index()].max());
        if last - first <= max - min && (is_full || self.draw.chance(5)) {
            return View::from(old).plus(self.draw.rng.i64(min - first..=max - last));
        }
        let size = if is_full { 1 } else { self.draw.rng.usize(2..=4) };
        let view = View { var: Var::ZERO, negated: self.draw.chance(30), offset: self.draw.rng.i64(-2..=2) };
        let values = self.draw.distinct(size, min..=max).into_iter().map(|value| view.inner(value));
        View { var: self.add(Domain::from_values(values)), ..view }
    }

    fn views(&mut self, count: usize, min: i64, max: i64) -> Vec<View> {
        (0..count).map(|_| self.view(min, max)).collect()
    }

    /// A constant of `min..=max` or, in `percent` of the cases, a view that may also be lower.
    fn amount(&mut self, min: i64, max: i64, percent: u32) -> View {
        if self.draw.chance(percent) {
            self.view(0, max)
        } else {
            View::constant(self.draw.rng.i64(min..=max))
        }
    }

    /// If `unit` is above 1, the length is a fixed multiple of it.
    fn side(&mut self, horizon: i64, unit: i64) -> Side {
        let length =
            if unit > 1 { View::constant(unit * self.draw.rng.i64(1..=2)) } else { self.amount(1, 3, 12) };
        Side { start: self.view(-2, horizon - 2), length }
    }
}

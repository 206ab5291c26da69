//! Random flat problems of one primitive.

use super::draw::Draw;
use crate::flat::term::{Lit, Test, Var, View};
use crate::flat::{Comparison, Flat, Linear, Primitive, Side, Task};
use crate::model::Domain;

/// Variables are no longer added once they have this many assignments.
const SPACE: u64 = 1500;

/// One primitive of any kind that the SAT encoding takes, over a few small variables, all of them inputs.
pub fn random_primitive(seed: u64) -> Flat {
    generate(seed, Generator::primitive)
}

/// The same for nValues and binPacking.
pub fn random_counting_primitive(seed: u64) -> Flat {
    generate(seed, Generator::counting_primitive)
}

fn generate(seed: u64, primitive: fn(&mut Generator) -> Primitive) -> Flat {
    let mut draw = Draw::new(seed);
    let (repeats, far_apart) = (draw.pick(&[0, 0, 25]), draw.pick(&[0, 0, 0, 30]));
    let mut generator = Generator { draw, domains: vec![Domain::range(0, 0)], repeats, far_apart };
    let primitive = primitive(&mut generator);
    let inputs = (1..generator.domains.len() as u32).map(|var| Var(var).into()).collect();
    Flat {
        domains: generator.domains,
        primitives: vec![primitive],
        sources: vec![0],
        inputs,
        objective: None,
        symmetries: Vec::new(),
        ordered: Default::default(),
        params: Default::default(),
    }
}

struct Generator {
    draw: Draw,
    domains: Vec<Domain>,
    /// How often, in percent, a variable is used again.
    repeats: u32,
    /// How often, in percent, a domain has a distant value.
    far_apart: u32,
}

impl Generator {
    fn primitive(&mut self) -> Primitive {
        match self.draw.rng.u32(0..21) {
            0 => Primitive::Clause(self.some(1, 5, Self::lit)),
            1..=3 => Primitive::Linear(self.linear()),
            4 | 5 => {
                let vars = self.some(2, 4, Self::fresh);
                let table = self.draw.table(&self.domains[1..]);
                Primitive::Table { vars, table, supports: self.draw.chance(60) }
            }
            6 => {
                let vars = self.some(1, 5, Self::fresh);
                Primitive::Regular { vars, automaton: self.draw.automaton(&self.domains[1..]) }
            }
            7 | 8 => {
                let excepted = self.draw.pick(&[0, 0, 0, 1, 2]);
                let except = self.draw.distinct(excepted, -1..=3);
                Primitive::AllDifferent { items: self.some(2, 5, Self::view), except }
            }
            9 => {
                let items = self.some(1, 4, Self::view);
                let listed = self.draw.rng.usize(1..=4);
                let mut values = self.draw.distinct(listed, -1..=3);
                values.sort_unstable();
                let counts = values.iter().map(|_| self.view_within(0, 2)).collect();
                Primitive::Cardinality { items, values, counts }
            }
            10 => Primitive::Maximum { result: self.view(), items: self.some(1, 4, Self::view) },
            11 => Primitive::Abs { operand: self.view_within(-5, 5), result: self.view() },
            12 => {
                let left = self.view_within(-4, 4);
                let right = if self.draw.chance(20) { left } else { self.view() };
                Primitive::Product { left, right, result: self.view_within(-6, 9) }
            }
            13 => {
                let length = self.draw.rng.usize(1..=4);
                let (index, result) = (self.view_within(0, length as i64 - 1), self.view());
                Primitive::Element { items: self.some(length, length, Self::view).into(), index, result }
            }
            14 => {
                let length = self.draw.rng.usize(1..=4);
                let forward = self.positions(length);
                let backward = if self.draw.chance(20) { forward.clone() } else { self.positions(length) };
                Primitive::Inverse { forward, backward }
            }
            15 => {
                let (left, right) =
                    self.some(1, 4, |generator| (generator.view(), generator.view())).into_iter().unzip();
                Primitive::Lex { left, right, strict: self.draw.chance(50) }
            }
            16 => {
                let listed = self.draw.rng.usize(2..=4);
                let values = self.draw.distinct(listed, -1..=3);
                Primitive::Precedence { items: self.some(1, 5, Self::view), values }
            }
            17 => {
                let length = self.draw.rng.usize(2..=6);
                Primitive::Circuit { successors: self.positions(length) }
            }
            18 => {
                let axes = self.draw.pick(&[1, 1, 1, 2, 2, 3]);
                let side =
                    |generator: &mut Self| Side { start: generator.start(), length: generator.amount() };
                let boxes = self.some(2, 5 - axes, |generator| generator.some(axes, axes, side));
                Primitive::NoOverlap { boxes, zero_ignored: self.draw.chance(50) }
            }
            19 => {
                let capacity = self.amount().plus(self.draw.rng.i64(0..=2));
                let task = |generator: &mut Self| Task {
                    start: generator.start(),
                    length: generator.amount(),
                    height: generator.amount(),
                };
                Primitive::Cumulative { tasks: self.some(1, 5, task), capacity }
            }
            _ => {
                Primitive::Predicate { vars: self.some(1, 4, Self::fresh), predicate: self.draw.predicate() }
            }
        }
    }

    fn counting_primitive(&mut self) -> Primitive {
        if self.draw.chance(50) {
            let excepted = self.draw.pick(&[0, 0, 1, 2]);
            let (except, count) = (self.draw.distinct(excepted, -1..=3), self.view_within(0, 4));
            return Primitive::NValues {
                items: self.some(1, 5, Self::view),
                except,
                count,
                is_implied: false,
            };
        }
        let limits = self.some(1, 3, |generator| generator.amount().plus(1));
        let items = self.some(1, 5, Self::view);
        let sizes = items.iter().map(|_| self.draw.rng.i64(0..=3)).collect();
        Primitive::BinPacking {
            items,
            sizes,
            first_bin: self.draw.rng.i64(-1..=1),
            limits,
            is_implied: false,
        }
    }

    fn linear(&mut self) -> Linear {
        let unit = self.draw.chance(40);
        let weight =
            |generator: &mut Self| generator.draw.pick(if unit { &[-1, 1] } else { &[-5, -2, -1, 1, 2, 3] });
        let flags = match self.draw.chance(40) {
            true => self.some(1, 4, |generator| (weight(generator), generator.lit())),
            false => Vec::new(),
        };
        let mut terms =
            self.some(usize::from(flags.is_empty()), 4, |generator| (weight(generator), generator.var()));
        terms.sort_unstable_by_key(|term| term.1);
        terms.dedup_by_key(|term| term.1);
        let guard = if self.draw.chance(60) { Lit::TRUE } else { self.lit() };
        let reachable =
            terms.iter().map(|(weight, var)| weight * self.draw.member(&self.domains[var.index()]));
        let rhs = reachable.sum::<i64>() + self.draw.pick(&[-1, 0, 0, 0, 1, 2]);
        let comparison =
            self.draw.pick(&[Comparison::Le, Comparison::Le, Comparison::Eq, Comparison::Eq, Comparison::Ne]);
        Linear { guard, terms, flags, comparison, rhs }
    }

    fn some<T>(&mut self, least: usize, most: usize, make: impl Fn(&mut Self) -> T) -> Vec<T> {
        (0..self.draw.rng.usize(least..=most)).map(|_| make(self)).collect()
    }

    fn is_full(&self) -> bool {
        self.domains.iter().map(Domain::size).product::<u64>() > SPACE
    }

    fn add(&mut self, domain: Domain) -> Var {
        self.domains.push(domain);
        Var(self.domains.len() as u32 - 1)
    }

    fn fresh(&mut self) -> Var {
        let (least, size) = (self.draw.rng.i64(-2..=1), self.draw.pick(&[1, 2, 2, 3, 3, 4, 4, 5]));
        let domain = self.draw.domain(least, size);
        let distant =
            self.draw.chance(self.far_apart).then(|| self.draw.pick(&[-70, 64, 130, -5000, 1_000_000]));
        self.add(Domain::from_values(domain.values().chain(distant)))
    }

    fn old(&mut self) -> Option<Var> {
        let again = self.domains.len() > 1 && (self.is_full() || self.draw.chance(self.repeats));
        again.then(|| Var(self.draw.rng.u32(1..self.domains.len() as u32)))
    }

    fn var(&mut self) -> Var {
        self.old().unwrap_or_else(|| self.fresh())
    }

    fn lit(&mut self) -> Lit {
        let var = self.var();
        let value = self.draw.member(&self.domains[var.index()]) + self.draw.pick(&[-1, 0, 0, 0, 0, 1]);
        Lit { var, test: self.draw.pick(&[Test::Ge, Test::Le, Test::Eq, Test::Ne]), value }
    }

    fn view(&mut self) -> View {
        match self.draw.rng.u32(0..10) {
            0 => View::constant(self.draw.rng.i64(-1..=3)),
            1..=6 => self.var().into(),
            _ => View { var: self.var(), negated: self.draw.chance(50), offset: self.draw.rng.i64(-1..=2) },
        }
    }

    /// A view with no value outside `least..=most`.
    fn view_within(&mut self, least: i64, most: i64) -> View {
        if let Some(var) = self.old() {
            let domain = &self.domains[var.index()];
            if domain.max() - domain.min() <= most - least {
                return View::from(var).plus(least - domain.min());
            }
        }
        if self.is_full() || self.draw.chance(8) {
            return View::constant(self.draw.rng.i64(least..=most));
        }
        let plain = self.draw.chance(60);
        let (negated, offset) =
            if plain { (false, 0) } else { (self.draw.chance(50), self.draw.rng.i64(-3..=3)) };
        let view = View { var: Var::ZERO, negated, offset };
        let kept = self.draw.pick(&[60, 85, 100]);
        let sure = self.draw.rng.i64(least..=most);
        let values: Vec<_> =
            (least..=most).filter(|&value| value == sure || self.draw.chance(kept)).collect();
        View { var: self.add(Domain::from_values(values.into_iter().map(|value| view.inner(value)))), ..view }
    }

    fn positions(&mut self, length: usize) -> Vec<View> {
        self.some(length, length, |generator| generator.view_within(0, length as i64 - 1))
    }

    fn start(&mut self) -> View {
        let least = self.draw.rng.i64(-2..=2);
        if self.draw.chance(30) { self.view() } else { self.view_within(least, least + 5) }
    }

    /// A length, a height or a capacity.
    fn amount(&mut self) -> View {
        let least = self.draw.rng.i64(0..=1);
        match self.draw.chance(65) {
            true => View::constant(self.draw.pick(&[0, 1, 1, 2, 2, 2, 3, 3])),
            false => self.view_within(least, least + 2),
        }
    }
}

//! Random models that are small enough to enumerate.

use super::draw::Draw;
use crate::model::{
    Condition, Constraint, Domain, Expr, Extreme, Loads, Measure, Model, Objective, Op, Rank, Relation,
    Sense, VarId,
};

/// The most assignments of a model.
const SPACE: u64 = 2500;

const ORDERS: [Relation; 4] = [Relation::Lt, Relation::Le, Relation::Ge, Relation::Gt];
const CONNECTIVES: [Op; 9] = [Op::Not, Op::And, Op::And, Op::Or, Op::Or, Op::Xor, Op::Iff, Op::Imp, Op::If];
const COMPARISONS: [Op; 10] =
    [Op::Lt, Op::Le, Op::Ge, Op::Gt, Op::Eq, Op::Eq, Op::Eq, Op::Ne, Op::In, Op::NotIn];
const ARITHMETIC: [Op; 16] = {
    use Op::*;
    [Neg, Abs, Sqr, Add, Add, Add, Sub, Sub, Mul, Mul, Div, Mod, Pow, Min, Max, Dist]
};

/// A few constraints of any kinds, and an objective about every other time.
pub fn random_model(seed: u64) -> Model {
    let mut maker = Maker::with_constraints(seed);
    if maker.draw.chance(50) {
        let sense = maker.draw.pick(&[Sense::Minimize, Sense::Maximize]);
        let measure = maker.measure();
        maker.model.objectives.push(Objective { sense, measure });
    }
    maker.model
}

/// The model of [`random_model`] without its objective.
pub fn random_csp(seed: u64) -> Model {
    Maker::with_constraints(seed).model
}

struct Maker {
    draw: Draw,
    model: Model,
    /// Variables are dealt like cards, so that lists repeat one only now and then.
    deck: Vec<VarId>,
    /// How often, in percent, an item of a list is no variable.
    fancy: u32,
}

impl Maker {
    fn with_constraints(seed: u64) -> Self {
        let mut draw = Draw::new(seed);
        let fancy = draw.pick(&[0, 10, 35]);
        let mut maker = Self { draw, model: Model::new(), deck: Vec::new(), fancy };
        maker.add_variables();
        // Most constraints are drawn until they hold on one assignment, so most models have solutions.
        let planted: Vec<_> = maker.model.domains.iter().map(|domain| maker.draw.member(domain)).collect();
        for _ in 0..maker.draw.pick(&[1, 1, 2, 2, 3, 3, 4, 5]) {
            let (kind, tries) = (maker.kind(), if maker.draw.chance(88) { 60 } else { 0 });
            let fitting = (0..tries).map(|_| maker.constraint(kind, 2)).find(|drawn| drawn.holds(&planted));
            let constraint = fitting.unwrap_or_else(|| maker.constraint(kind, 2));
            maker.model.post(constraint);
        }
        maker
    }

    fn add_variables(&mut self) {
        let (natural, mut space) = (self.draw.chance(45), 1);
        for number in 0..self.draw.rng.usize(3..=8) {
            let domain = if self.draw.chance(20) {
                Domain::range(0, 1)
            } else {
                let least = if natural { 0 } else { self.draw.rng.i64(-3..=1) };
                let size = self.draw.pick(&[1, 2, 3, 3, 3, 4, 4, 4, 5, 6]);
                self.draw.domain(least, size)
            };
            space *= domain.size();
            if space <= SPACE {
                self.model.add_var(&format!("x{number}"), domain);
            }
        }
    }

    fn kind(&mut self) -> u32 {
        self.draw.rng.u32(0..36)
    }

    fn constraint(&mut self, kind: u32, depth: u32) -> Constraint {
        use Constraint::*;
        if self.draw.chance(80) {
            self.deck.clear();
        }
        let length = self.draw.pick(&[1, 2, 2, 3, 3, 3, 4, 4, 5]);
        let list = self.items(length);
        let start = self.draw.pick(&[0, 0, 0, 1, -1]);
        let extreme = self.draw.pick(&[Extreme::Min, Extreme::Max]);
        let rank = self.draw.pick(&[Rank::Any, Rank::Any, Rank::First, Rank::Last]);
        let flag = self.draw.chance(40);
        match kind {
            0 => Unary { item: self.number(1), condition: self.condition() },
            1 | 2 => Extension { table: self.draw.table(&self.columns(&list)), list, supports: !flag },
            3 => Regular { automaton: self.draw.automaton(&self.columns(&list)), list },
            4 | 5 => AllDifferent { list, except: self.except() },
            6 => {
                let width = self.draw.rng.usize(1..=2);
                let except = (0..self.draw.pick(&[0, 0, 1, 2])).map(|_| self.numbers(width, 0, 1)).collect();
                AllDifferentLists { lists: self.rows(width), except }
            }
            7 => AllEqual { list, except: self.except() },
            8 => {
                let lengths = (1..length).map(|_| if flag { self.amount() } else { 0.into() }).collect();
                Ordered { list, lengths, relation: self.draw.pick(&ORDERS) }
            }
            9 => Lex { lists: self.rows(length.min(3)), relation: self.draw.pick(&ORDERS) },
            10 => {
                let count = self.draw.rng.usize(1..=3);
                Precedence { list, values: self.draw.distinct(count, -1..=3), covered: flag }
            }
            11 | 12 => {
                let coeffs = if flag { vec![1; length] } else { self.numbers(length, -3, 4) };
                Sum { list, coeffs, condition: self.condition() }
            }
            13 => Count { list, values: self.values(), condition: self.condition() },
            14 => NValues { list, except: self.except(), condition: self.condition() },
            15 => {
                let values = self.values();
                Cardinality { list, occurs: self.conditions(values.len()), values, closed: flag }
            }
            16 => Extremum { extreme, list, condition: self.condition() },
            17 => ExtremumArg { extreme, list, start, rank, condition: self.condition() },
            18 | 19 => {
                let list = if flag { self.constants(length) } else { list };
                Element { list: list.into(), start, index: self.item(), rank, condition: self.condition() }
            }
            20 => {
                let columns = self.draw.rng.usize(1..=3);
                let count = columns * self.draw.rng.usize(1..=3);
                let cells = if flag { self.constants(count) } else { self.items(count) }.into();
                let (start, index) = ([start, self.draw.pick(&[0, 0, -1, 1])], [self.item(), self.item()]);
                ElementMatrix { cells, columns, start, index: Box::new(index), condition: self.condition() }
            }
            21 if flag => Channel { inverse: list.clone(), list, start, inverse_start: start },
            21 => {
                let (length, extra) = (length.min(3), self.draw.pick(&[0, 0, 1]));
                let (list, inverse) = (list[..length].to_vec(), self.items(length + extra));
                Channel { list, start, inverse, inverse_start: self.draw.pick(&[0, 0, start, 1]) }
            }
            22 => ChannelValue { list, start, value: self.item() },
            23 => {
                let axes = self.draw.pick(&[1, 1, 2]);
                let origins = self.rows(axes);
                let lengths = origins.iter().map(|_| self.amounts(axes)).collect();
                NoOverlap { origins, lengths, zero_ignored: !flag }
            }
            24 => {
                let limit = Condition::Compare(Relation::Le, self.amount());
                let condition = if flag { self.condition() } else { limit };
                let (lengths, heights) = (self.amounts(length), self.amounts(length));
                Cumulative { origins: list, lengths, heights, condition }
            }
            25 => {
                let bins = self.draw.rng.usize(1..=4);
                let listed = Loads::Listed { start, conditions: self.conditions(bins) };
                let loads = if flag { Loads::Used(self.condition()) } else { listed };
                let least = self.draw.pick(&[-1, 0, 1, 1]);
                BinPacking { list, sizes: self.numbers(length, least, 3), loads }
            }
            26 => Circuit { list, start, size: flag.then(|| self.item()) },
            27 => Clause((0..length).map(|_| (self.var(), self.draw.chance(50))).collect()),
            28 => Custom {
                scope: (0..length.min(3)).map(|_| self.var()).collect(),
                predicate: self.draw.predicate(),
            },
            29 | 30 if depth > 0 => {
                let op = self.draw.pick(&CONNECTIVES);
                let kinds: Vec<_> = (0..self.arity(op)).map(|_| self.kind()).collect();
                Logic(op, kinds.into_iter().map(|kind| self.constraint(kind, depth - 1)).collect())
            }
            _ => {
                let depth = self.draw.pick(&[1, 2, 2, 3]);
                Intension(self.truth(depth))
            }
        }
    }

    fn measure(&mut self) -> Measure {
        let length = self.draw.rng.usize(1..=4);
        let items = self.items(length);
        Measure::Expr(match self.draw.rng.u32(0..9) {
            0 => return Measure::NValues(items),
            1 | 2 => self.var().into(),
            3 => Expr::apply(self.draw.pick(&[Op::Min, Op::Max, Op::Max, Op::Mul]), items),
            4 => self.number(2),
            _ => {
                let terms = items.into_iter().zip(self.numbers(length, -4, 6));
                Expr::apply(Op::Add, terms.map(|(item, weight)| Expr::binary(Op::Mul, item, weight)))
            }
        })
    }

    fn var(&mut self) -> VarId {
        if self.deck.is_empty() {
            self.deck.extend(self.model.vars());
            self.draw.rng.shuffle(&mut self.deck);
        }
        self.deck.pop().expect("a model has variables")
    }

    fn arity(&mut self, op: Op) -> usize {
        let (least, most) = op.arity();
        self.draw.pick(&[1, 2, 2, 2, 2, 2, 3, 3]).clamp(least, most)
    }

    fn number(&mut self, depth: u32) -> Expr {
        if depth == 0 || self.draw.chance(25) {
            return if self.draw.chance(72) { self.var().into() } else { self.draw.rng.i64(-2..=4).into() };
        }
        match self.draw.rng.u32(0..10) {
            0 => self.truth(depth),
            1 => Expr::apply(Op::If, [self.truth(depth - 1), self.number(depth - 1), self.number(depth - 1)]),
            _ => {
                let op = self.draw.pick(&ARITHMETIC);
                // Shallow operands keep the values of powers and products small.
                let depth = if matches!(op, Op::Pow | Op::Sqr | Op::Mul) { depth.min(1) } else { depth };
                if op == Op::Pow && self.draw.chance(70) {
                    return Expr::binary(op, self.var(), self.draw.rng.i64(-1..=3));
                } else if op == Op::Pow {
                    return Expr::binary(op, self.draw.rng.i64(-2..=2), self.var());
                }
                Expr::apply(op, (0..self.arity(op)).map(|_| self.number(depth - 1)))
            }
        }
    }

    fn truth(&mut self, depth: u32) -> Expr {
        if depth == 0 && self.draw.chance(30) {
            self.number(0)
        } else if depth > 1 && self.draw.chance(65) {
            let op = self.draw.pick(&CONNECTIVES);
            Expr::apply(op, (0..self.arity(op)).map(|_| self.truth(depth - 1)))
        } else {
            let op = self.draw.pick(&COMPARISONS);
            let depth = if self.draw.chance(50) { depth.saturating_sub(1) } else { depth.min(1) };
            Expr::apply(op, (0..self.arity(op)).map(|_| self.number(depth)))
        }
    }

    fn item(&mut self) -> Expr {
        if !self.draw.chance(self.fancy) {
            self.var().into()
        } else if self.draw.chance(30) {
            Expr::binary(self.draw.pick(&[Op::Add, Op::Sub]), self.draw.rng.i64(-1..=2), self.var())
        } else {
            self.number(1)
        }
    }

    fn items(&mut self, length: usize) -> Vec<Expr> {
        (0..length).map(|_| self.item()).collect()
    }

    fn rows(&mut self, width: usize) -> Vec<Vec<Expr>> {
        (0..self.draw.rng.usize(2..=3)).map(|_| self.items(width)).collect()
    }

    fn numbers(&mut self, length: usize, least: i64, most: i64) -> Vec<i64> {
        (0..length).map(|_| self.draw.rng.i64(least..=most)).collect()
    }

    fn constants(&mut self, length: usize) -> Vec<Expr> {
        self.numbers(length, -2, 4).into_iter().map(Expr::Const).collect()
    }

    /// A length, a height or a limit.
    fn amount(&mut self) -> Expr {
        if self.draw.chance(25) {
            self.item()
        } else {
            self.draw.pick(&[-1, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3]).into()
        }
    }

    fn amounts(&mut self, length: usize) -> Vec<Expr> {
        (0..length).map(|_| self.amount()).collect()
    }

    /// The values to count.
    fn values(&mut self) -> Vec<Expr> {
        let count = self.draw.rng.usize(1..=4);
        match self.draw.rng.u32(0..5) {
            0 => self.amounts(count),
            _ => self.draw.distinct(count, -1..=3).into_iter().map(Expr::Const).collect(),
        }
    }

    fn except(&mut self) -> Vec<i64> {
        let count = self.draw.pick(&[0, 0, 0, 1, 1, 2]);
        self.draw.distinct(count, -1..=2)
    }

    fn condition(&mut self) -> Condition {
        let operand = if self.draw.chance(50) { self.item() } else { self.draw.rng.i64(-1..=4).into() };
        let (least, size) = (self.draw.rng.i64(-1..=2), self.draw.rng.usize(1..=3));
        match self.draw.rng.u32(0..12) {
            0 | 1 => Condition::In(self.draw.domain(least, size)),
            2 => Condition::NotIn(self.draw.domain(least, size)),
            3 => Condition::Compare(Relation::Ne, operand),
            4..=7 => Condition::equals(operand),
            _ => Condition::Compare(self.draw.pick(&ORDERS), operand),
        }
    }

    fn conditions(&mut self, count: usize) -> Vec<Condition> {
        (0..count).map(|_| self.condition()).collect()
    }

    /// Likely values of each item.
    fn columns(&self, list: &[Expr]) -> Vec<Domain> {
        let likely =
            |item: &Expr| item.as_var().map_or(Domain::range(-1, 3), |var| self.model.domain(var).clone());
        list.iter().map(likely).collect()
    }
}

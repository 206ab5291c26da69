//! Random optimisation problems that are mostly linear, so that their relaxations have something to say.

use super::draw::Draw;
use crate::model::{Condition, Constraint, Domain, Expr, Model, Op, Rank, Relation, Sense, VarId};

/// About the most assignments of a model.
const SPACE: u64 = 3000;

/// A few sums, on a circuit every third time, and a sum to optimise. It has a solution.
pub fn random_linear_model(seed: u64, heaviest: i64) -> Model {
    let mut maker = Maker { draw: Draw::new(seed), model: Model::new(), planted: Vec::new(), heaviest };
    let has_circuit = seed.is_multiple_of(3);
    if has_circuit {
        maker.add_circuit()
    } else {
        maker.add_variables()
    }
    for _ in 0..maker.draw.rng.usize(if has_circuit { 0..=1 } else { 1..=4 }) {
        maker.add_sum();
    }
    maker.add_objective(if has_circuit { 16 } else { 9 });
    maker.model
}

struct Maker {
    draw: Draw,
    model: Model,
    planted: Vec<i64>,
    /// The largest weight.
    heaviest: i64,
}

impl Maker {
    fn add_var(&mut self, domain: Domain, value: i64) -> VarId {
        self.planted.push(value);
        self.model.add_var(&format!("x{}", self.planted.len()), domain)
    }

    fn add_variables(&mut self) {
        while self.model.domains.iter().map(Domain::size).product::<u64>() * 12 < SPACE {
            let (least, size) = self.draw.pick(&[(0, 2), (0, 2), (0, 2), (0, 3), (-2, 4), (3, 7)]);
            let domain = if size == 2 { Domain::range(0, 1) } else { self.draw.domain(least, size) };
            let (value, start, end) = (self.draw.member(&domain), domain.min(), domain.max());
            let index = self.add_var(domain, value).into();
            if size == 3 {
                let prices: Vec<_> = (start..=end).map(|_| self.draw.pick(&[-4, 1, 9])).collect();
                let price =
                    self.add_var(Domain::from_values(prices.clone()), prices[(value - start) as usize]);
                let (list, condition) =
                    (prices.into_iter().map(Expr::from).collect(), Condition::equals(price));
                self.model.post(Constraint::Element { list, start, index, rank: Rank::Any, condition });
            }
        }
    }

    fn add_circuit(&mut self) {
        let nodes = self.draw.rng.i64(4..=6);
        let visited = self.draw.pick(&[3, nodes as usize, nodes as usize]);
        let tour = self.draw.distinct(visited, 0..=nodes - 1);
        for node in 0..nodes {
            let place = tour.iter().position(|&other| other == node);
            let next = place.map_or(node, |place| tour[(place + 1) % visited]);
            let others = self.draw.distinct(if nodes < 6 { 4 } else { 3 }, 0..=nodes - 1);
            self.add_var(Domain::from_values(others.into_iter().chain([next])), next);
        }
        let list = self.model.vars().map(Expr::from).collect();
        self.model.post(Constraint::Circuit { list, start: 0, size: None });
    }

    fn add_sum(&mut self) {
        let length = self.draw.rng.usize(2..=7);
        let (list, coeffs) = self.terms(length);
        let (relation, slack) = self.draw.pick(&[
            (Relation::Le, 5),
            (Relation::Le, 1),
            (Relation::Ge, -5),
            (Relation::Ge, -1),
            (Relation::Eq, 0),
        ]);
        let total = self.planted_sum(&list, &coeffs);
        self.model.post(Constraint::Sum {
            list,
            coeffs,
            condition: Condition::Compare(relation, (total + slack).into()),
        });
    }

    /// A sum, or now and then a variable that equals one, and is in another constraint too.
    fn add_objective(&mut self, length: usize) {
        let sense = self.draw.pick(&[Sense::Minimize, Sense::Maximize]);
        if self.draw.chance(25) {
            let (list, coeffs) = self.terms(length);
            let (total, width) = (self.planted_sum(&list, &coeffs), self.draw.pick(&[1, 12]));
            let var = self.add_var(Domain::range(total - width / 2, total - width / 2 + width), total);
            self.model.post(Constraint::Sum { list, coeffs, condition: Condition::equals(var) });
            // Its values may be too large to be weighted heavily.
            self.heaviest = 12;
            self.add_sum();
            self.model.optimize(sense, Expr::from(var));
        } else {
            let (items, weights) = self.terms(length);
            let terms =
                items.into_iter().zip(weights).map(|(item, weight)| Expr::binary(Op::Mul, item, weight));
            self.model.optimize(sense, Expr::apply(Op::Add, terms));
        }
    }

    fn planted_sum(&self, list: &[Expr], coeffs: &[i64]) -> i64 {
        let value = |item: &Expr| item.value(&self.planted).expect("it has no division");
        list.iter().zip(coeffs).map(|(item, coeff)| coeff * value(item)).sum()
    }

    /// Variables, which may repeat, and tests on them, with weights.
    fn terms(&mut self, length: usize) -> (Vec<Expr>, Vec<i64>) {
        let vars: Vec<_> = self.model.vars().collect();
        let term = |_| {
            let var = self.draw.pick(&vars);
            let value = self.draw.member(&self.model.domains[var.index()]);
            let test =
                self.draw.pick(&[None, None, None, Some(Op::Eq), Some(Op::Eq), Some(Op::Ne), Some(Op::Ge)]);
            (
                test.map_or(var.into(), |op| Expr::binary(op, var, value)),
                self.draw.rng.i64(-self.heaviest / 2..=self.heaviest),
            )
        };
        (0..length).map(term).unzip()
    }
}

//! Each kind of constraint, in terms of primitives.

use super::builder::Builder;
use super::reification::as_predicate;
use super::sum::Sum;
use crate::flat::Primitive;
use crate::flat::term::{Lit, View};
use crate::model::{Constraint, Domain, Expr, Op, Rank, Relation};

impl Builder {
    pub fn constraint(&mut self, constraint: &Constraint) {
        use Constraint::*;
        match constraint {
            Intension(expr) => return self.intension(expr),
            Logic(Op::And, parts) => return parts.iter().for_each(|part| self.constraint(part)),
            Logic(op, parts) => return self.logic(*op, parts),
            _ => constraint.for_each_own_expr(&mut |item| self.require_defined(item)),
        }
        match constraint {
            Unary { item, condition } => {
                let sum = self.sum(item);
                self.satisfy(sum, condition, Lit::TRUE);
            }
            Sum { list, coeffs, condition } => {
                let sum = list
                    .iter()
                    .zip(coeffs)
                    .fold(self::Sum::default(), |sum, (item, &coeff)| sum.plus(coeff, self.sum(item)));
                self.satisfy(sum, condition, Lit::TRUE);
            }
            Clause(literals) => self.clause(
                literals
                    .iter()
                    .map(|&(var, sign)| self.input(var).is_not(0).signed(sign))
                    .collect::<Vec<_>>(),
            ),
            Extension { list, table, supports } => {
                let views = self.views(list);
                self.table(&views, table, *supports);
            }
            Regular { list, automaton } if list.is_empty() => {
                self.clause([Lit::constant(automaton.accepts(&[]))])
            }
            Regular { list, automaton } => {
                let views = self.views(list);
                let vars = self.distinct_vars(&views);
                self.post(Primitive::Regular { vars, automaton: automaton.clone() });
            }
            AllDifferent { list, except } if list.len() > 2 || !except.is_empty() => {
                let items = self.views(list);
                self.post(Primitive::AllDifferent { items, except: except.clone() });
            }
            Lex { lists, relation } => {
                for pair in lists.windows(2) {
                    let is_decreasing = matches!(relation, Relation::Ge | Relation::Gt);
                    let (lesser, greater) =
                        if is_decreasing { (&pair[1], &pair[0]) } else { (&pair[0], &pair[1]) };
                    let (left, right) = (self.views(lesser), self.views(greater));
                    self.post(Primitive::Lex {
                        left,
                        right,
                        strict: matches!(relation, Relation::Lt | Relation::Gt),
                    });
                }
            }
            Precedence { list, values, covered } => self.precedence(list, values, *covered),
            Count { list, values, condition } => self.count(list, values, condition, Lit::TRUE),
            NValues { .. }
            | Cardinality { .. }
            | BinPacking { .. }
            | NoOverlap { .. }
            | Cumulative { .. } => self.global_if(constraint, Lit::TRUE),
            ExtremumArg { extreme, list, start, rank, condition } if !list.is_empty() => {
                let best = self.view(&Expr::apply(extreme.op(), list.clone()));
                let attains: Vec<_> =
                    self.views(list).into_iter().map(|item| self.equality(item, best)).collect();
                let mut cases = Vec::new();
                for (place, &attained) in attains.iter().enumerate() {
                    let admitted =
                        self.literal(&condition.applied_to(Expr::Const(start + place as i64)), None);
                    cases.push(
                        self.all(
                            outranking(&attains, place, *rank)
                                .iter()
                                .map(|&rival| !rival)
                                .chain([attained, admitted]),
                            None,
                        ),
                    );
                }
                self.clause(cases);
            }
            Element { list, start, index, rank, condition } => {
                self.element(list, (index, *start), *rank, condition)
            }
            ElementMatrix { cells, columns, start, index, condition } => self.matrix_element(
                cells,
                *columns,
                [0, 1].map(|axis| (&index[axis], start[axis])),
                condition,
            ),
            Channel { list, start, inverse, inverse_start } => {
                self.channel((list, *start), (inverse, *inverse_start))
            }
            ChannelValue { list, start, value } => {
                let position = self.position((value, *start), list.len());
                for (item, place) in self.views(list).into_iter().zip(0..) {
                    self.restrict(item, &Domain::range(0, 1));
                    self.equivalent(item.is(1), position.is(place));
                }
            }
            Circuit { list, .. } if list.len() < 2 => self.fail(),
            Circuit { list, start, size } => {
                let successors: Vec<_> =
                    list.iter().map(|item| self.position((item, *start), list.len())).collect();
                if let Some(size) = size {
                    let visited = self::Sum::count(
                        successors.iter().zip(0..).map(|(successor, node)| successor.is_not(node)),
                    );
                    let excess = visited.plus(-1, self.sum(size));
                    self.compare(excess, Relation::Eq, Lit::TRUE);
                }
                self.post(Primitive::Circuit { successors });
            }
            Custom { scope, predicate } if scope.is_empty() => {
                self.clause([Lit::constant(predicate.holds(&[]))])
            }
            Custom { scope, predicate } => {
                let vars = self.distinct_vars(&scope.iter().map(|&var| self.input(var)).collect::<Vec<_>>());
                self.post(Primitive::Predicate { vars, predicate: predicate.clone() });
            }
            _ => match as_predicate(constraint) {
                Some(predicate) => self.intension(&predicate),
                // A kind without a decomposition is enforced through its definition.
                None => {
                    let truth = self.truth(constraint);
                    self.clause([truth]);
                }
            },
        }
    }

    pub fn equality(&mut self, a: View, b: View) -> Lit {
        self.comparison(Sum::from(a).plus(-1, b.into()), Relation::Eq, None)
    }

    /// The place, from 0, that an index with its start names in a list of `length`. It must name one.
    pub fn position(&mut self, (index, start): (&Expr, i64), length: usize) -> View {
        let view = self.view(index).plus(-start);
        self.confined(view, 0, length as i64 - 1)
    }

    fn precedence(&mut self, list: &[Expr], values: &[i64], covered: bool) {
        let items = self.views(list);
        if let Some(&last) = values.last().filter(|_| covered) {
            self.clause(items.iter().map(|item| item.is(last)));
        }
        let are_distinct = Domain::from_values(values.iter().copied()).size() == values.len() as u64;
        for values in
            values.windows(if are_distinct { values.len().max(2) } else { 2 }).filter(|_| !items.is_empty())
        {
            if values[0] == values[1] {
                items.iter().for_each(|item| self.clause([item.is_not(values[0])]));
            } else {
                self.post(Primitive::Precedence { items: items.clone(), values: values.to_vec() });
            }
        }
    }

    fn channel(&mut self, (list, start): (&[Expr], i64), (inverse, inverse_start): (&[Expr], i64)) {
        let forward: Vec<_> =
            list.iter().map(|item| self.position((item, inverse_start), inverse.len())).collect();
        if list.len() > 2 {
            self.post(Primitive::AllDifferent { items: forward.clone(), except: Vec::new() });
        }
        if list.len() == inverse.len() && !list.is_empty() {
            let backward = inverse.iter().map(|item| self.position((item, start), list.len())).collect();
            return self.post(Primitive::Inverse { forward, backward });
        }
        for (back, place) in self.views(inverse).into_iter().zip(0..) {
            forward
                .iter()
                .zip(start..)
                .for_each(|(item, own)| self.clause([item.is_not(place), back.is(own)]));
        }
    }
}

/// The entries that `rank` prefers to the one at `place`.
pub(super) fn outranking<T>(all: &[T], place: usize, rank: Rank) -> &[T] {
    match rank {
        Rank::Any => &[],
        Rank::First => &all[..place],
        Rank::Last => &all[place + 1..],
    }
}

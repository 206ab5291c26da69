//! The violations of each kind of constraint.

use super::build::Builder;
use super::measures::Ranked;
use super::{Array, Buckets, Measure, NodeId, Term};
use crate::model::{Condition, Constraint, Domain, Expr, Loads, Op, Rank, Relation, VarId};

/// A constraint on more items than this is not split into pairs.
const PAIRWISE: usize = 200;

pub fn pairs(count: usize) -> Option<impl Iterator<Item = (usize, usize)>> {
    (count <= PAIRWISE).then(|| (0..count).flat_map(|i| (0..i).map(move |j| (j, i))))
}

pub fn constants(list: &[Expr]) -> Option<Vec<i64>> {
    list.iter().map(Expr::as_const).collect()
}

fn ones(items: &[NodeId]) -> Vec<Term> {
    items.iter().map(|&item| (item, 1)).collect()
}

impl<'a> Builder<'a> {
    /// Adds the roots of `constraint`; `None` leaves it to its definition.
    pub fn post(&mut self, constraint: &'a Constraint) -> Option<()> {
        use Constraint::*;
        let violation = match constraint {
            Intension(expr) => return self.require_expr(expr),
            Extension { list, table, supports } => self.table_violation(list, table, *supports)?,
            Regular { list, automaton } => {
                let (items, length) = (self.list(list)?, list.len() as u64);
                if self.attempt(|builder| builder.run_automaton(automaton, &items)) {
                    return Some(());
                }
                self.measure(Measure::Misreads(automaton), &items, length as i64 + 1, 4 + 4 * length)?
            }
            Lex { lists, relation } => return self.lex(lists, *relation),
            AllDifferent { list, except } => {
                let items = self.list(list)?;
                return self.all_different(&items, except);
            }
            AllDifferentLists { lists, except } if except.is_empty() => return self.different_lists(lists),
            AllEqual { list, except } => {
                let count = self.distinct_count(list, except)?;
                self.gap_to(Relation::Le, count, 1)?
            }
            Ordered { list, lengths, relation } => {
                let (items, lengths) = (self.list(list)?, self.list(lengths)?);
                return items.windows(2).zip(lengths).try_for_each(|(pair, length)| {
                    let end = self.total(&[pair[0], length])?;
                    self.require(*relation, end, pair[1])
                });
            }
            Cardinality { list, values, occurs, closed } => {
                return self.cardinality(list, values, occurs, *closed);
            }
            Channel { list, start, inverse, inverse_start } => {
                return self.channel(list, *start, inverse, *inverse_start);
            }
            ChannelValue { list, start, value } => {
                let place = self.position(value, *start, list.len())?;
                return self.list(list)?.into_iter().zip(0..).try_for_each(|(item, own)| {
                    let is_here = self.test_to(Relation::Eq, place, own)?;
                    self.require(Relation::Eq, item, is_here)
                });
            }
            NoOverlap { origins, lengths, zero_ignored } => {
                return self.no_overlap(origins, lengths, *zero_ignored);
            }
            Cumulative { origins, lengths, heights, condition } => {
                return self.cumulative([origins, lengths, heights], condition);
            }
            BinPacking { list, sizes, loads } => return self.bin_packing(list, sizes, loads),
            Circuit { list, start, size: None } => {
                let (items, count) = (self.list(list)?, list.len() as u64);
                self.all_different(&items, &[])?;
                self.measure(Measure::Detours(*start), &items, count as i64 + 1, 3 + count / 2)?
            }
            Clause(literals) => {
                let signed = |&(var, sign): &(VarId, bool)| {
                    Some((self.truth(self.var_nodes[var.index()])?, if sign { 1 } else { -1 }))
                };
                let terms = literals.iter().map(signed).collect::<Option<Vec<_>>>()?;
                let satisfied = self.sum(&terms, terms.iter().filter(|term| term.1 < 0).count() as i64)?;
                self.gap_to(Relation::Ge, satisfied, 1)?
            }
            Logic(Op::And, parts) => {
                return parts
                    .iter()
                    .try_for_each(|part| self.violations(part).map(|roots| self.graph.roots.extend(roots)));
            }
            Logic(op, parts) => self.connective(*op, parts)?,
            _ => {
                let value = self.subject(constraint)?;
                return self.require_condition(value, condition_of(constraint)?);
            }
        };
        self.graph.roots.push(violation);
        Some(())
    }

    /// The value that [`condition_of`] is about. Adds the roots that keep indices in range.
    fn subject(&mut self, constraint: &'a Constraint) -> Option<NodeId> {
        use Constraint::*;
        match constraint {
            Unary { item, .. } => self.value(item),
            Sum { list, coeffs, .. } => {
                let terms = list.iter().zip(coeffs).map(|(item, &coeff)| self.term(item, coeff));
                let terms = terms.collect::<Option<Vec<_>>>()?;
                self.sum(&terms, 0)
            }
            Count { list, values, .. } => {
                let (items, wanted) = (self.list(list)?, self.list(values)?);
                let is_wanted = |item| {
                    let tests = wanted.iter().map(|&value| self.test(Relation::Eq, item, value));
                    let tests = tests.collect::<Option<Vec<_>>>()?;
                    self.extremum(Op::Max, &tests)
                };
                let hits = items.into_iter().map(is_wanted).collect::<Option<Vec<_>>>()?;
                self.total(&hits)
            }
            NValues { list, except, .. } => self.distinct_count(list, except),
            Extremum { extreme, list, .. } => {
                let items = self.list(list)?;
                self.extremum(extreme.op(), &items)
            }
            Element { list, start, index, rank: Rank::Any, .. } => {
                let place = self.position(index, *start, list.len())?;
                self.element(list, 1, &[place])
            }
            ElementMatrix { cells, columns, start, index, .. } => {
                let row = self.position(&index[0], start[0], cells.len().checked_div(*columns)?)?;
                let column = self.position(&index[1], start[1], *columns)?;
                self.element(cells, *columns, &[row, column])
            }
            _ => None,
        }
    }

    /// `index` counted from 0, which is required to be below `length`.
    pub fn position(&mut self, index: &'a Expr, start: i64, length: usize) -> Option<NodeId> {
        let index = self.value(index)?;
        let place = self.sum(&[(index, 1)], start.checked_neg()?)?;
        self.require_within(place, 0, length as i64 - 1)?;
        Some(place)
    }

    /// The cell at `index`, a row and perhaps a column, of `cells` in rows of `columns`.
    fn element(&mut self, cells: &'a [Expr], columns: usize, index: &[NodeId]) -> Option<NodeId> {
        let key = (std::ptr::from_ref(cells), columns * index.len());
        if !self.constant_lists.contains_key(&key) {
            let places = [cells.len() / columns, columns].map(|count| Domain::range(0, count as i64 - 1));
            let entries = constants(cells).filter(|entries| !entries.is_empty());
            let array = entries.map(|entries| Array::new(self.tables.axes(&places[..index.len()]), entries));
            self.constant_lists.insert(key, array);
        }
        if let Some(array) = self.constant_lists[&key].clone() {
            return self.lookup(array, index);
        }
        let terms: Vec<_> = index.iter().copied().zip([columns as i64, 1]).collect();
        let (place, items) = (self.sum(&terms, 0)?, self.list(cells)?);
        self.select(place, &items)
    }

    fn lex(&mut self, lists: &'a [Vec<Expr>], relation: Relation) -> Option<()> {
        lists.windows(2).try_for_each(|pair| {
            let args = [self.list(&pair[0])?, self.list(&pair[1])?].concat();
            let disorder = self.measure(Measure::Lex(relation), &args, 1, 4)?;
            self.graph.roots.push(disorder);
            Some(())
        })
    }

    /// The buckets of all values that `items` may take, those of `except` apart.
    fn counts(&mut self, items: &[NodeId], except: &[i64]) -> Option<Vec<NodeId>> {
        let histogram = self.histogram(&ones(items))?;
        (histogram.min..=histogram.max)
            .filter(|value| !except.contains(value))
            .map(|value| histogram.get(value))
            .collect()
    }

    /// The bucket of `value`, which is empty if it is outside the histogram.
    fn load(&mut self, histogram: Buckets, value: i64) -> Option<NodeId> {
        histogram.get(value).or_else(|| self.constant(0))
    }

    pub fn all_different(&mut self, items: &[NodeId], except: &[i64]) -> Option<()> {
        if let Some(counts) = self.counts(items, except) {
            return counts.into_iter().try_for_each(|count| self.require_to(Relation::Le, count, 1));
        }
        let mut pairs = pairs(items.len()).filter(|_| except.is_empty())?;
        pairs.try_for_each(|(i, j)| self.require(Relation::Ne, items[i], items[j]))
    }

    fn different_lists(&mut self, lists: &'a [Vec<Expr>]) -> Option<()> {
        let lists = lists.iter().map(|list| self.list(list)).collect::<Option<Vec<_>>>()?;
        pairs(lists.len())?.try_for_each(|(i, j)| {
            let differences = lists[i].iter().zip(&lists[j]).map(|(&a, &b)| self.test(Relation::Ne, a, b));
            let differences = differences.collect::<Option<Vec<_>>>()?;
            let count = self.total(&differences).filter(|_| lists[i].len() == lists[j].len())?;
            self.require_to(Relation::Ge, count, 1)
        })
    }

    pub fn distinct_count(&mut self, list: &'a [Expr], except: &[i64]) -> Option<NodeId> {
        let items = self.list(list)?;
        let used = self.counts(&items, except)?.into_iter().map(|count| self.test_to(Relation::Gt, count, 0));
        let used = used.collect::<Option<Vec<_>>>()?;
        self.total(&used)
    }

    fn cardinality(
        &mut self,
        list: &'a [Expr],
        values: &[Expr],
        occurs: &'a [Condition],
        closed: bool,
    ) -> Option<()> {
        let (items, values) = (self.list(list)?, constants(values)?);
        // Items count by the rank of their value, so that the width of their domains does not matter.
        let ranked = Ranked::new(&values);
        let is_dense = self.hull(&items).is_some_and(|(min, max)| max - min <= 4 * ranked.len() + 64);
        let key = |value: i64| if is_dense { value } else { ranked.rank(value) };
        let keyed = items.iter().map(|&item| match is_dense {
            true => Some(item),
            false => self.measure(Measure::Rank(ranked.clone()), &[item], ranked.len(), 4),
        });
        let keyed = keyed.collect::<Option<Vec<_>>>()?;
        let histogram = self.histogram(&ones(&keyed))?;
        for (&value, condition) in values.iter().zip(occurs) {
            let count = self.load(histogram, key(value))?;
            self.require_condition(count, condition)?;
        }
        let is_stray = |&key: &i64| if is_dense { ranked.rank(key) } else { key } == ranked.len();
        let strays = (histogram.min..=histogram.max).filter(|key| closed && is_stray(key));
        self.graph.roots.extend(strays.map(|key| histogram.at(key)));
        Some(())
    }

    fn channel(
        &mut self,
        list: &'a [Expr],
        start: i64,
        inverse: &'a [Expr],
        inverse_start: i64,
    ) -> Option<()> {
        let inverse = self.list(inverse)?;
        list.iter().zip(start..).try_for_each(|(item, own)| {
            let place = self.position(item, inverse_start, inverse.len())?;
            let back = self.select(place, &inverse)?;
            let differs = self.test_to(Relation::Ne, back, own)?;
            self.graph.roots.push(differs);
            Some(())
        })
    }

    fn bin_packing(&mut self, list: &'a [Expr], sizes: &[i64], loads: &'a Loads) -> Option<()> {
        let bins = self.list(list)?;
        let items: Vec<_> = bins.iter().copied().zip(sizes.iter().copied()).collect();
        let histogram = self.histogram(&items)?;
        match loads {
            Loads::Listed { start, conditions } => {
                conditions.iter().zip(*start..).try_for_each(|(condition, bin)| {
                    let load = self.load(histogram, bin)?;
                    self.require_condition(load, condition)
                })
            }
            Loads::Used(condition) => {
                self.counts(&bins, &[])?.into_iter().zip(histogram.min..).try_for_each(|(count, bin)| {
                    let (gap, zero) =
                        (self.condition_gap(histogram.get(bin)?, condition)?, self.constant(0)?);
                    let violation = self.select(count, &[zero, gap])?;
                    self.graph.roots.push(violation);
                    Some(())
                })
            }
        }
    }

    fn connective(&mut self, op: Op, parts: &'a [Constraint]) -> Option<NodeId> {
        let gaps = parts.iter().map(|part| self.violations(part).and_then(|roots| self.total(&roots)));
        let gaps = gaps.collect::<Option<Vec<_>>>()?;
        if op == Op::Or {
            return self.extremum(Op::Min, &gaps);
        }
        let truths =
            gaps.into_iter().map(|gap| self.test_to(Relation::Le, gap, 0)).collect::<Option<Vec<_>>>()?;
        let truth = self.operation(op, &truths)?;
        self.test_to(Relation::Eq, truth, 0)
    }
}

/// The condition of a constraint that computes one value.
pub fn condition_of(constraint: &Constraint) -> Option<&Condition> {
    use Constraint::*;
    match constraint {
        Unary { condition, .. }
        | Sum { condition, .. }
        | Count { condition, .. }
        | NValues { condition, .. }
        | Extremum { condition, .. }
        | Element { condition, rank: Rank::Any, .. }
        | ElementMatrix { condition, .. } => Some(condition),
        _ => None,
    }
}

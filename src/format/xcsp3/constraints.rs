//! From the element of a constraint to its place in the model.

use super::node::Node;
use super::template::Application;
use crate::format::error::Parsed;
use crate::format::operators;
use crate::model::{Condition, Constraint, Expr, Extreme, Op, Rank, Relation};

impl Application<'_> {
    pub fn basic(&self, node: &Node) -> Parsed<Constraint> {
        let list = || self.list(node.need("list")?);
        let condition = || self.condition(node.need("condition")?);
        let except = || self.excepted_values(node);
        Ok(match node.name() {
            "intension" => Constraint::Intension(self.expression(node.need("function")?)?),
            "extension" => self.extension(node)?,
            "regular" | "mdd" => self.automaton(node)?,
            "stretch" => self.stretch(node)?,
            "allDifferent" => self.all_different(node)?,
            "allEqual" if self.compares_lists(node)? => self.equal_lists(node)?,
            "allEqual" => Constraint::AllEqual { list: list()?, except: except()? },
            "ordered" => {
                let list = list()?;
                let gaps = list.len().saturating_sub(1);
                let lengths = node
                    .get("lengths")
                    .map_or(Ok(vec![0.into(); gaps]), |lengths| self.list_of(lengths, gaps))?;
                Constraint::Ordered { list, lengths, relation: self.order(node)? }
            }
            "lex" => self.lex(node)?,
            "precedence" => match (list()?, node.get("values")) {
                (list, None) => Constraint::Precedence {
                    values: self.listed(self.alphabet(node, &list)?)?,
                    list,
                    covered: false,
                },
                (list, Some(values)) => Constraint::Precedence {
                    list,
                    covered: values.element.flag("covered")?.unwrap_or(false),
                    values: self.integers(Some(values))?,
                },
            },
            "sum" => self.sum(list()?, node.get("coeffs"), condition()?)?,
            "count" => Constraint::Count {
                list: list()?,
                values: self.list(node.need("values")?)?,
                condition: condition()?,
            },
            "nValues" => Constraint::NValues { list: list()?, except: except()?, condition: condition()? },
            "cardinality" => self.cardinality(node)?,
            "minimum" | "maximum" | "minimumArg" | "maximumArg" => self.extremum(node)?,
            "element" => self.element(node)?,
            "channel" => self.channel(node)?,
            "noOverlap" => self.no_overlap(node)?,
            "cumulative" => self.cumulative(node)?,
            "binPacking" => self.bin_packing(node)?,
            "knapsack" => self.knapsack(node)?,
            "circuit" => {
                let start = node.element.integer("startIndex")?.unwrap_or(start(node.need("list")?)?);
                Constraint::Circuit {
                    list: list()?,
                    start,
                    size: node.get("size").map(|size| self.item(size)).transpose()?,
                }
            }
            "instantiation" => self.instantiation(node)?,
            "clause" => {
                let (items, negation) =
                    (list()?, |operands: &[Expr]| operands[0].as_var().map(|var| (var, false)));
                let literal = |item: &Expr| {
                    if let Expr::Apply(Op::Not, operands) = item {
                        negation(operands)
                    } else {
                        item.as_var().map(|var| (var, true))
                    }
                };
                items.iter().map(literal).collect::<Option<_>>().map_or_else(
                    || Constraint::Intension(Expr::apply(Op::Or, items.clone())),
                    Constraint::Clause,
                )
            }
            "flow" => self.flow(node)?,
            _ => return Err(node.element.misplaced(&[])),
        })
    }

    /// Any number of lists of one length.
    fn lists(&self, node: &Node) -> Parsed<Vec<Vec<Expr>>> {
        let length = node.get("list").map_or(Ok(0), |first| self.list(first).map(|list| list.len()))?;
        node.all("list").map(|list| self.list_of(list, length)).collect()
    }

    fn lex(&self, node: &Node) -> Parsed<Constraint> {
        let relation = self.order(node)?;
        let Some(matrix) = node.get("matrix") else {
            return Ok(Constraint::Lex { lists: self.lists(node)?, relation });
        };
        let rows = self.symmetric_matrix(matrix)?;
        Ok(Constraint::all_of(
            [rows.clone(), transposed(&rows)].map(|lists| Constraint::Lex { lists, relation }),
        ))
    }

    fn order(&self, node: &Node) -> Parsed<Relation> {
        let cases = [
            ("increasing", "le"),
            ("strictlyIncreasing", "lt"),
            ("decreasing", "ge"),
            ("strictlyDecreasing", "gt"),
        ];
        let word = match node.element.attribute("case") {
            Some(_) if node.get("operator").is_some() => {
                return Err(self.fault(node, "has both a case and an operator"));
            }
            Some(case) => cases.iter().find(|entry| entry.0 == case).map_or("", |entry| entry.1),
            None => node.need("operator")?.element.text().trim(),
        };
        let relation =
            operators::relation(word).filter(|relation| !matches!(relation, Relation::Eq | Relation::Ne));
        relation.ok_or_else(|| self.fault(node, "needs the operator lt, le, ge or gt"))
    }

    /// Items and integer coefficients. A coefficient that is no integer becomes a factor of its item.
    pub fn weighted(&self, list: Vec<Expr>, coeffs: Option<&Node>) -> Parsed<(Vec<Expr>, Vec<i64>)> {
        let ones = vec![1; list.len()];
        let Some(coeffs) = coeffs else { return Ok((list, ones)) };
        let term = |(coeff, item): (Expr, Expr)| match coeff {
            Expr::Const(coeff) => (item, coeff),
            factor => (Expr::binary(Op::Mul, item, factor), 1),
        };
        Ok(self.list_of(coeffs, list.len())?.into_iter().zip(list).map(term).unzip())
    }

    pub fn sum(&self, list: Vec<Expr>, coeffs: Option<&Node>, condition: Condition) -> Parsed<Constraint> {
        self.weighted(list, coeffs).map(|(list, coeffs)| Constraint::Sum { list, coeffs, condition })
    }

    /// Any two lists are equal, unless one of them is excepted.
    fn equal_lists(&self, node: &Node) -> Parsed<Constraint> {
        let lists = self.lists(node)?;
        let except = self.excepted_tuples(node, lists[0].len())?;
        if except.is_empty() || lists.len() == 1 {
            let columns = transposed(&lists).into_iter();
            return Ok(Constraint::all_of(
                columns.map(|list| Constraint::AllEqual { list, except: Vec::new() }),
            ));
        }
        let except: Vec<Vec<Expr>> =
            except.into_iter().map(|tuple| tuple.into_iter().map(Expr::Const).collect()).collect();
        let same = |left: &[Expr], right: &[Expr]| {
            let cells = left.iter().zip(right).map(|(a, b)| Expr::binary(Op::Eq, a.clone(), b.clone()));
            let same = Expr::apply(Op::And, cells);
            self.spend(operators::size(&same)).and(Ok(same))
        };
        let mut parts = Vec::new();
        for (place, left) in lists.iter().enumerate() {
            for right in &lists[..place] {
                let excuses = except.iter().flat_map(|tuple| [same(left, tuple), same(right, tuple)]);
                let ways = excuses.chain([same(left, right)]).collect::<Parsed<Vec<_>>>()?;
                parts.push(Constraint::Intension(Expr::apply(Op::Or, ways)));
            }
        }
        Ok(Constraint::all_of(parts))
    }

    fn all_different(&self, node: &Node) -> Parsed<Constraint> {
        if self.compares_lists(node)? {
            let lists = self.lists(node)?;
            return Ok(Constraint::AllDifferentLists {
                except: self.excepted_tuples(node, lists[0].len())?,
                lists,
            });
        }
        let except = self.excepted_values(node)?;
        let lists = match node.get("matrix") {
            Some(matrix) => {
                self.symmetric_matrix(matrix).map(|rows| [rows.clone(), transposed(&rows)].concat())?
            }
            None => vec![self.list(node.need("list")?)?],
        };
        self.spend(lists.len().saturating_mul(except.len()))?;
        Ok(Constraint::all_of(
            lists.into_iter().map(|list| Constraint::AllDifferent { list, except: except.clone() }),
        ))
    }

    fn cardinality(&self, node: &Node) -> Parsed<Constraint> {
        let values = node.need("values")?;
        let closed = values.element.flag("closed")?.unwrap_or(false);
        let counted = |list, occurs: &Node, amounts| {
            let values = self.list(values)?;
            Ok(Constraint::Cardinality {
                list,
                occurs: self.sized(occurs, amounts, values.len())?,
                values,
                closed,
            })
        };
        let Some(matrix) = node.get("matrix") else {
            if let Some(stray) = node.get("rowOccurs").or(node.get("colOccurs")) {
                return Err(self.fault(stray, "needs a <matrix>"));
            }
            return counted(
                self.list(node.need("list")?)?,
                node.need("occurs")?,
                self.amounts(node.need("occurs")?)?,
            );
        };
        if let Some(stray) = node.get("occurs") {
            return Err(self.fault(stray, "needs a <list>"));
        }
        let (rows, mut parts) = (self.matrix(matrix)?, Vec::new());
        for (lists, occurs) in [(transposed(&rows), node.need("colOccurs")?), (rows, node.need("rowOccurs")?)]
        {
            for (amounts, list) in
                self.sized(occurs, self.amount_rows(occurs)?, lists.len())?.into_iter().zip(lists)
            {
                parts.push(counted(list, occurs, amounts)?);
            }
        }
        Ok(Constraint::all_of(parts))
    }

    fn extremum(&self, node: &Node) -> Parsed<Constraint> {
        let extreme = if node.name().starts_with("min") { Extreme::Min } else { Extreme::Max };
        let (list, start) = (self.list(node.need("list")?)?, start(node.need("list")?)?);
        if list.is_empty() {
            return Err(self.fault(node, "has an empty list"));
        }
        if node.name().ends_with("Arg") {
            return Ok(Constraint::ExtremumArg {
                extreme,
                list,
                start,
                rank: rank(node)?,
                condition: self.condition(node.need("condition")?)?,
            });
        }
        let mut parts = Vec::new();
        if let Some(index) = node.get("index") {
            parts.push(Constraint::ExtremumArg {
                extreme,
                list: list.clone(),
                start,
                rank: rank(index)?,
                condition: Condition::equals(self.item(index)?),
            });
        }
        if parts.is_empty() || node.get("condition").is_some() {
            parts.push(Constraint::Extremum {
                extreme,
                list,
                condition: self.condition(node.need("condition")?)?,
            });
        }
        Ok(Constraint::all_of(parts))
    }

    fn element(&self, node: &Node) -> Parsed<Constraint> {
        let condition = match (node.get("value"), node.get("condition")) {
            (Some(value), None) => Condition::equals(self.item(value)?),
            (None, Some(condition)) => self.condition(condition)?,
            _ => return Err(self.fault(node, "needs either <value> or <condition>")),
        };
        if let Some(matrix) = node.get("matrix") {
            let (index, start) =
                (node.need("index")?, |name| matrix.element.integer(name).map(Option::unwrap_or_default));
            if rank(index)? != Rank::Any {
                return Err(index.element.at.unsupported("a rank on the index of a matrix"));
            }
            let (mut index, cells) =
                (self.list_of(index, 2)?, self.shared(matrix, || Ok(self.matrix(matrix)?.concat()))?);
            let (start, index) = (
                [start("startRowIndex")?, start("startColIndex")?],
                Box::new([index.remove(0), index.remove(0)]),
            );
            return Ok(Constraint::ElementMatrix {
                cells,
                columns: self.columns(matrix)?,
                start,
                index,
                condition,
            });
        }
        let items = node.need("list")?;
        Ok(match (node.get("index"), condition) {
            (Some(index), condition) => {
                let list = self.shared(items, || self.list(items))?;
                Constraint::Element {
                    list,
                    start: start(items)?,
                    index: self.item(index)?,
                    rank: rank(index)?,
                    condition,
                }
            }
            (None, Condition::Compare(Relation::Eq, value)) => Constraint::Count {
                list: self.list(items)?,
                values: vec![value],
                condition: Condition::Compare(Relation::Ge, 1.into()),
            },
            (None, condition) => {
                let test = |item| {
                    let test = condition.applied_to(item);
                    self.spend(operators::size(&test)).and(Ok(test))
                };
                Constraint::Intension(Expr::apply(
                    Op::Or,
                    self.list(items)?.into_iter().map(test).collect::<Parsed<Vec<_>>>()?,
                ))
            }
        })
    }

    fn channel(&self, node: &Node) -> Parsed<Constraint> {
        let first = node.need("list")?;
        let (list, second) = (self.list(first)?, node.all("list").nth(1).unwrap_or(first));
        match (node.get("value"), node.all("list").count(), self.list(second)?) {
            (Some(value), 1, _) => {
                Ok(Constraint::ChannelValue { list, start: start(first)?, value: self.item(value)? })
            }
            (None, ..=2, inverse) if list.len() <= inverse.len() => {
                Ok(Constraint::Channel { list, start: start(first)?, inverse, inverse_start: start(second)? })
            }
            _ => Err(self.fault(
                node,
                "needs one list, a list and a value, or two lists of which the first is no longer",
            )),
        }
    }
}

pub(super) fn start(node: &Node) -> Parsed<i64> {
    node.element.integer("startIndex").map(Option::unwrap_or_default)
}

pub(super) fn rank(node: &Node) -> Parsed<Rank> {
    match node.element.attribute("rank") {
        None | Some("any") => Ok(Rank::Any),
        Some("first") => Ok(Rank::First),
        Some("last") => Ok(Rank::Last),
        Some(_) => Err(node.element.fault("needs the rank any, first or last")),
    }
}

fn transposed(rows: &[Vec<Expr>]) -> Vec<Vec<Expr>> {
    (0..rows.first().map_or(0, Vec::len))
        .map(|column| rows.iter().map(|row| row[column].clone()).collect())
        .collect()
}

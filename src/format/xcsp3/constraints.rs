//! From the element of a constraint to its place in the model.

use std::collections::BTreeMap;

use super::template::{Application, Node};
use crate::format::error::Parsed;
use crate::format::lower::{all_of, satisfies};
use crate::format::operators;
use crate::model::{Condition, Constraint, Expr, Extreme, Loads, Op, Rank, Relation};

impl Application<'_> {
    pub fn basic(&self, node: &Node) -> Parsed<Constraint> {
        let list = || self.list(node.need("list")?);
        let condition = || self.condition(node.need("condition")?);
        let except = || self.integers(node.get("except"));
        Ok(match node.name() {
            "intension" => Constraint::Intension(self.expression(node.need("function")?)?),
            "extension" => self.extension(node)?,
            "regular" | "mdd" => self.automaton(node)?,
            "stretch" => self.stretch(node)?,
            "allDifferent" => self.all_different(node)?,
            "allEqual" if node.all("list").count() > 1 && node.get("except").is_some() => {
                return Err(node.element.at.unsupported("<allEqual> on several lists with <except>"));
            }
            "allEqual" if node.all("list").count() > 1 => all_of(
                transposed(&self.lists(node)?)
                    .into_iter()
                    .map(|list| Constraint::AllEqual { list, except: Vec::new() }),
            ),
            "allEqual" => Constraint::AllEqual { list: list()?, except: except()? },
            "ordered" => {
                let list = list()?;
                let gaps = list.len().saturating_sub(1);
                let lengths = node
                    .get("lengths")
                    .map_or(Ok(vec![0.into(); gaps]), |lengths| self.list_of(lengths, gaps))?;
                Constraint::Ordered { list, lengths, relation: self.order(node)? }
            }
            "lex" => {
                match (node.get("matrix").map(|matrix| self.matrix(matrix)).transpose()?, self.order(node)?) {
                    (Some(rows), relation) => all_of(
                        [rows.clone(), transposed(&rows)].map(|lists| Constraint::Lex { lists, relation }),
                    ),
                    (None, relation) => Constraint::Lex { lists: self.lists(node)?, relation },
                }
            }
            "precedence" => match (list()?, node.get("values")) {
                (list, None) => Constraint::Precedence {
                    values: self.alphabet(node, &list)?.values().collect(),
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
            "cardinality" => {
                let (values, occurs) = (self.list(node.need("values")?)?, node.need("occurs")?);
                let closed = node.need("values")?.element.flag("closed")?.unwrap_or(false);
                Constraint::Cardinality {
                    list: list()?,
                    occurs: self.sized(occurs, self.amounts(occurs)?, values.len())?,
                    values,
                    closed,
                }
            }
            "minimum" | "maximum" | "minimumArg" | "maximumArg" => self.extremum(node)?,
            "element" => self.element(node)?,
            "channel" => self.channel(node)?,
            "noOverlap" => self.no_overlap(node)?,
            "cumulative" => self.cumulative(node)?,
            "binPacking" => self.bin_packing(node)?,
            "knapsack" => {
                let limit = node
                    .get("limit")
                    .map(|limit| self.item(limit).map(|limit| Condition::Compare(Relation::Le, limit)));
                let conditions =
                    limit.into_iter().chain(node.all("condition").map(|condition| self.condition(condition)));
                let conditions = self.sized(node, conditions.collect::<Parsed<_>>()?, 2)?;
                let sums = ["weights", "profits"]
                    .into_iter()
                    .zip(conditions)
                    .map(|(name, condition)| self.sum(list()?, Some(node.need(name)?), condition));
                all_of(sums.collect::<Parsed<Vec<_>>>()?)
            }
            "circuit" => {
                let start = node.element.integer("startIndex")?.unwrap_or(start(node.need("list")?)?);
                Constraint::Circuit {
                    list: list()?,
                    start,
                    size: node.get("size").map(|size| self.item(size)).transpose()?,
                }
            }
            "instantiation" => {
                let list = list()?;
                let values = self.list_of(node.need("values")?, list.len())?;
                all_of(
                    list.into_iter()
                        .zip(values)
                        .map(|(item, value)| Constraint::Unary { item, condition: Condition::equals(value) }),
                )
            }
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

    /// Two or more lists of one length.
    fn lists(&self, node: &Node) -> Parsed<Vec<Vec<Expr>>> {
        let length = self.list(node.need("list")?)?.len();
        let lists = node.all("list").map(|list| self.list_of(list, length)).collect::<Parsed<Vec<_>>>()?;
        if lists.len() < 2 { Err(self.fault(node, "needs two lists or more")) } else { Ok(lists) }
    }

    fn order(&self, node: &Node) -> Parsed<Relation> {
        let cases = [
            ("increasing", "le"),
            ("strictlyIncreasing", "lt"),
            ("decreasing", "ge"),
            ("strictlyDecreasing", "gt"),
        ];
        let word = match node.element.attribute("case") {
            Some(case) => cases.iter().find(|entry| entry.0 == case).map_or("", |entry| entry.1),
            None => node.need("operator")?.element.text.trim(),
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

    fn sum(&self, list: Vec<Expr>, coeffs: Option<&Node>, condition: Condition) -> Parsed<Constraint> {
        self.weighted(list, coeffs).map(|(list, coeffs)| Constraint::Sum { list, coeffs, condition })
    }

    fn all_different(&self, node: &Node) -> Parsed<Constraint> {
        if node.all("list").count() > 1 {
            let (lists, mut except) = (self.lists(node)?, Vec::new());
            if let Some(tuples) = node.get("except") {
                for tuple in self.matrix(tuples)? {
                    except.push(self.constants(tuples, self.sized(tuples, tuple, lists[0].len())?)?);
                }
            }
            return Ok(Constraint::AllDifferentLists { lists, except });
        }
        let except = self.integers(node.get("except"))?;
        let lists = match node.get("matrix") {
            Some(matrix) => self.matrix(matrix).map(|rows| [rows.clone(), transposed(&rows)].concat())?,
            None => vec![self.list(node.need("list")?)?],
        };
        Ok(all_of(lists.into_iter().map(|list| Constraint::AllDifferent { list, except: except.clone() })))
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
        Ok(all_of(parts))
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
            (None, condition) => Constraint::Intension(Expr::apply(
                Op::Or,
                self.list(items)?.into_iter().map(|item| satisfies(item, &condition)),
            )),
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

    fn no_overlap(&self, node: &Node) -> Parsed<Constraint> {
        let parts = [node.need("origins")?, node.need("lengths")?];
        let has_axes = self.is_matrix(parts[0])? || self.is_matrix(parts[1])?;
        let boxes = |part: &Node| {
            if has_axes {
                self.matrix(part)
            } else {
                Ok(self.list(part)?.into_iter().map(|item| vec![item]).collect())
            }
        };
        let origins = boxes(parts[0])?;
        let lengths = self.sized(parts[1], boxes(parts[1])?, origins.len())?;
        if origins.first().map(Vec::len) != lengths.first().map(Vec::len) {
            return Err(self.fault(node, "has origins and lengths with different numbers of dimensions"));
        }
        Ok(Constraint::NoOverlap {
            origins,
            lengths,
            zero_ignored: node.element.flag("zeroIgnored")?.unwrap_or(true),
        })
    }

    fn cumulative(&self, node: &Node) -> Parsed<Constraint> {
        let origins = self.list(node.need("origins")?)?;
        let (lengths, heights) = (
            self.list_of(node.need("lengths")?, origins.len())?,
            self.list_of(node.need("heights")?, origins.len())?,
        );
        let ends = node.get("ends").map_or(Ok(Vec::new()), |ends| self.list_of(ends, origins.len()))?;
        let ends_of = ends.into_iter().zip(origins.iter().zip(&lengths));
        let link = |(end, (origin, length)): (Expr, (&Expr, &Expr))| {
            Constraint::Intension(Expr::binary(
                Op::Eq,
                end,
                Expr::binary(Op::Add, origin.clone(), length.clone()),
            ))
        };
        let mut parts: Vec<_> = ends_of.map(link).collect();
        parts.push(Constraint::Cumulative {
            origins,
            lengths,
            heights,
            condition: self.condition(node.need("condition")?)?,
        });
        Ok(all_of(parts))
    }

    fn bin_packing(&self, node: &Node) -> Parsed<Constraint> {
        let (list, sizes) = (self.list(node.need("list")?)?, node.need("sizes")?);
        let sizes = self.constants(sizes, self.list_of(sizes, list.len())?)?;
        let [last] = node
            .children
            .iter()
            .filter(|child| !matches!(child.name(), "list" | "sizes"))
            .collect::<Vec<_>>()[..]
        else {
            return Err(self.fault(node, "needs one of <condition>, <conditions>, <limits> and <loads>"));
        };
        let compared = |relation| {
            Ok(self.list(last)?.into_iter().map(|load| Condition::Compare(relation, load)).collect())
        };
        let conditions = match last.name() {
            "condition" => {
                return Ok(Constraint::BinPacking { list, sizes, loads: Loads::Used(self.condition(last)?) });
            }
            "conditions" => self.conditions(last),
            "limits" => compared(Relation::Le),
            _ => compared(Relation::Eq),
        };
        Ok(Constraint::BinPacking {
            list,
            sizes,
            loads: Loads::Listed { start: start(last)?, conditions: conditions? },
        })
    }

    /// A sum for each node, and one for the cost.
    fn flow(&self, node: &Node) -> Parsed<Constraint> {
        let (list, arcs) = (self.list(node.need("list")?)?, node.need("arcs")?);
        let mut nodes = BTreeMap::<i64, (Vec<Expr>, Vec<i64>)>::new();
        for (arc, flow) in self.sized(arcs, self.matrix(arcs)?, list.len())?.into_iter().zip(&list) {
            for (end, sign) in self.constants(arcs, self.sized(arcs, arc, 2)?)?.into_iter().zip([1, -1]) {
                let (flows, signs) = nodes.entry(end).or_default();
                flows.push(flow.clone());
                signs.push(sign);
            }
        }
        let balances = self.list_of(node.need("balance")?, nodes.len())?;
        let conserved = nodes.into_values().zip(balances).map(|((list, coeffs), balance)| Constraint::Sum {
            list,
            coeffs,
            condition: Condition::equals(balance),
        });
        let is_priced = node.get("weights").or(node.get("condition")).is_some();
        let cost = is_priced
            .then(|| self.sum(list, Some(node.need("weights")?), self.condition(node.need("condition")?)?));
        Ok(all_of(conserved.chain(cost.transpose()?)))
    }
}

fn start(node: &Node) -> Parsed<i64> {
    node.element.integer("startIndex").map(Option::unwrap_or_default)
}

fn rank(node: &Node) -> Parsed<Rank> {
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

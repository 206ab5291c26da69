//! Constraints as XCSP3 elements.

use super::markup::{Markup, attribute, range_text, tag, tuples};
use super::{joined, spaced};
use crate::format::operators;
use crate::model::{Condition, Constraint, Domain, Expr, Extreme, Loads, Op, Rank, Relation};

impl Markup<'_> {
    /// `None` for a constraint that a program has defined.
    pub fn constraint(&self, constraint: &Constraint) -> Option<String> {
        let Constraint::Logic(op, parts) = constraint else { return self.basic(constraint) };
        if let Some(text) = self.instantiation(parts).filter(|_| *op == Op::And) {
            return Some(text);
        }
        let name = [(Op::Imp, "ifThen"), (Op::If, "ifThenElse")]
            .iter()
            .find(|entry| entry.0 == *op)
            .map_or(operators::name(*op), |entry| entry.1);
        Some(tag(name, spaced(parts.iter().map(|part| self.constraint(part)).collect::<Option<Vec<_>>>()?)))
    }

    fn basic(&self, constraint: &Constraint) -> Option<String> {
        use Constraint::*;
        let named = |name: &str, list: &[Expr]| tag(name, self.list(list));
        let items = |list: &[Expr]| named("list", list);
        let from =
            |start: i64, list: &[Expr]| named(&format!("list{}", attribute("startIndex", start, "0")), list);
        let lists = |lists: &[Vec<Expr>]| spaced(lists.iter().map(|list| items(list)));
        let optional = |name: &str, text: String| if text.is_empty() { text } else { tag(name, text) };
        let closing = |condition: &Condition| tag("condition", self.condition(condition));
        let target = |condition: &Condition| match condition {
            Condition::Compare(Relation::Eq, value) => tag("value", self.expr(value)),
            other => closing(other),
        };
        let order = |relation: &Relation| tag("operator", operators::name(relation.op()));
        let ranked = |name: &str, rank: &Rank| {
            format!("{name}{}", attribute("rank", format!("{rank:?}").to_lowercase(), "any"))
        };
        let end = |extreme: &Extreme| if *extreme == Extreme::Min { "minimum" } else { "maximum" };
        let element =
            |name: &str, parts: &[String]| tag(name, spaced(parts.iter().filter(|part| !part.is_empty())));
        Some(match constraint {
            Intension(expr) => tag("intension", self.expr(expr)),
            Unary { item, condition: condition @ Condition::Compare(..) } => {
                tag("intension", self.expr(&condition.applied_to(item.clone())))
            }
            Unary { item, .. } => self.relation(constraint, &self.expr(item))?,
            Extension { list, .. } | Regular { list, .. } => self.relation(constraint, &self.list(list))?,
            AllDifferent { list, except } => {
                element("allDifferent", &[items(list), optional("except", spaced(except))])
            }
            AllDifferentLists { lists: few, .. } | Lex { lists: few, .. } if few.len() < 2 => element(
                "sum",
                &[
                    items(&few.concat()),
                    tag("coeffs", format!("0x{}", few.concat().len())),
                    closing(&Condition::equals(0)),
                ],
            ),
            AllDifferentLists { lists: rows, except } => {
                element("allDifferent", &[lists(rows), optional("except", tuples(except))])
            }
            AllEqual { list, except } => {
                element("allEqual", &[items(list), optional("except", spaced(except))])
            }
            Ordered { list, lengths, relation } => {
                let lengths = if lengths.iter().all(|length| *length == Expr::Const(0)) {
                    String::new()
                } else {
                    named("lengths", lengths)
                };
                element("ordered", &[items(list), lengths, order(relation)])
            }
            Lex { lists: rows, relation } => element("lex", &[lists(rows), order(relation)]),
            Precedence { list, values, covered } => element(
                "precedence",
                &[
                    items(list),
                    tag(&format!("values{}", attribute("covered", covered, "false")), spaced(values)),
                ],
            ),
            Sum { list, coeffs, condition } => {
                let coeffs = if coeffs.iter().all(|&coeff| coeff == 1) {
                    String::new()
                } else {
                    tag("coeffs", spaced(coeffs))
                };
                element("sum", &[items(list), coeffs, closing(condition)])
            }
            Count { list, values, condition } => {
                element("count", &[items(list), named("values", values), closing(condition)])
            }
            NValues { list, except, condition } => {
                element("nValues", &[items(list), optional("except", spaced(except)), closing(condition)])
            }
            Cardinality { list, values, occurs, closed } => {
                let amount = |occurs: &Condition| match occurs {
                    Condition::Compare(Relation::Eq, amount) => Some(self.expr(amount)),
                    Condition::In(set) if set.ranges().len() == 1 && set.min() > -Domain::INFINITY => {
                        Some(range_text(set.ranges()[0]))
                    }
                    _ => None,
                };
                let amounts = occurs
                    .iter()
                    .map(|occurs| amount(occurs).unwrap_or_else(|| format!("0..{}", list.len())));
                let whole = element(
                    "cardinality",
                    &[
                        items(list),
                        named(&format!("values{}", attribute("closed", closed, "false")), values),
                        tag("occurs", spaced(amounts)),
                    ],
                );
                // A condition that <occurs> cannot express becomes a separate <count>.
                let unsaid = values.iter().zip(occurs).filter(|(_, occurs)| amount(occurs).is_none());
                let counts = spaced(unsaid.map(|(value, occurs)| {
                    element("count", &[items(list), tag("values", self.expr(value)), closing(occurs)])
                }));
                if counts.is_empty() { whole } else { element("and", &[whole, counts]) }
            }
            Extremum { extreme, list, condition } => {
                element(end(extreme), &[items(list), closing(condition)])
            }
            ExtremumArg { extreme, list, start, rank, condition } => element(
                &ranked(&format!("{}Arg", end(extreme)), rank),
                &[from(*start, list), closing(condition)],
            ),
            Element { list, start, index, rank, condition } => element(
                "element",
                &[from(*start, list), tag(&ranked("index", rank), self.expr(index)), target(condition)],
            ),
            ElementMatrix { cells, columns, start, index, condition } => {
                let name = format!(
                    "matrix{}{}",
                    attribute("startRowIndex", start[0], "0"),
                    attribute("startColIndex", start[1], "0")
                );
                element(
                    "element",
                    &[
                        tag(&name, self.rows(cells.chunks(*columns))),
                        named("index", &index[..]),
                        target(condition),
                    ],
                )
            }
            Channel { list, start, inverse, inverse_start } => {
                element("channel", &[from(*start, list), from(*inverse_start, inverse)])
            }
            ChannelValue { list, start, value } => {
                element("channel", &[from(*start, list), tag("value", self.expr(value))])
            }
            NoOverlap { origins, lengths, zero_ignored } => {
                let boxes = |rows: &[Vec<Expr>]| {
                    if rows.iter().all(|row| row.len() == 1) {
                        self.list(&rows.concat())
                    } else {
                        self.rows(rows.iter().map(Vec::as_slice))
                    }
                };
                element(
                    &format!("noOverlap{}", attribute("zeroIgnored", zero_ignored, "true")),
                    &[tag("origins", boxes(origins)), tag("lengths", boxes(lengths))],
                )
            }
            Cumulative { origins, lengths, heights, condition } => element(
                "cumulative",
                &[
                    named("origins", origins),
                    named("lengths", lengths),
                    named("heights", heights),
                    closing(condition),
                ],
            ),
            BinPacking { list, sizes, loads } => {
                let loads = match loads {
                    Loads::Used(condition) => closing(condition),
                    Loads::Listed { start, conditions } => tag(
                        &format!("conditions{}", attribute("startIndex", start, "0")),
                        joined(conditions.iter().map(|load| self.condition(load)), ""),
                    ),
                };
                element("binPacking", &[items(list), tag("sizes", spaced(sizes)), loads])
            }
            Circuit { list, start, size } => {
                element("circuit", &[from(*start, list), optional("size", self.list(size.as_slice()))])
            }
            Clause(literals) => {
                let literals = literals
                    .iter()
                    .map(|&(var, sign)| if sign { var.into() } else { Expr::apply(Op::Not, [var]) });
                named("clause", &literals.collect::<Vec<_>>())
            }
            Logic(..) | Custom { .. } => return None,
        })
    }
}

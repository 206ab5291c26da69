//! Constraints as XCSP3 elements.

use rustc_hash::FxHashSet;

use super::{domain_text, joined, spaced};
use crate::format::cursor::identifier;
use crate::format::lower::satisfies;
use crate::format::operators;
use crate::model::{
    Condition, Constraint, Declaration, Expr, Extreme, Loads, Model, Op, Rank, Relation, Table,
};

pub(super) struct Markup {
    /// The model's declarations, under names that are distinct identifiers.
    pub declarations: Vec<Declaration>,
    names: Vec<String>,
}

/// `name` may carry attributes.
pub(super) fn tag(name: &str, content: impl std::fmt::Display) -> String {
    format!("<{name}> {content} </{}>", name.split(' ').next().unwrap_or(name))
}

/// An attribute, unless it has its default.
fn attribute(name: &str, value: impl ToString, default: &str) -> String {
    Some(value.to_string())
        .filter(|value| value != default)
        .map_or_else(String::new, |value| format!(" {name}=\"{value}\""))
}

fn tuples<T: std::fmt::Display>(rows: impl IntoIterator<Item = impl IntoIterator<Item = T>>) -> String {
    rows.into_iter().map(|row| format!("({})", joined(row, ","))).collect()
}

pub(super) fn table_tag(table: &Table, supports: bool) -> String {
    let cell = |&cell: &i64| if cell == Table::ANY { "*".to_owned() } else { cell.to_string() };
    tag(if supports { "supports" } else { "conflicts" }, tuples(table.rows().map(|row| row.iter().map(cell))))
}

impl Markup {
    pub fn new(model: &Model) -> Self {
        let (mut declarations, mut names) =
            (model.declarations.clone(), vec![String::new(); model.variable_count()]);
        let mut taken: FxHashSet<_> = declarations.iter().map(|declared| declared.name.clone()).collect();
        let mut seen = FxHashSet::default();
        for (place, declared) in declarations.iter_mut().enumerate() {
            if !matches!(identifier(&declared.name), Ok(("", _))) || !seen.insert(declared.name.clone()) {
                let mut fresh = (0..).map(|attempt| format!("v{place}_{attempt}"));
                declared.name = fresh.find(|name| taken.insert(name.clone())).unwrap_or_default();
            }
            for (cell, var) in declared.cells.iter().enumerate() {
                var.iter().for_each(|var| names[var.index()] = declared.cell_name(cell));
            }
        }
        Self { declarations, names }
    }

    pub fn expr(&self, expr: &Expr) -> String {
        let operands = |operands: &[Expr]| joined(operands.iter().map(|operand| self.expr(operand)), ",");
        match expr {
            Expr::Const(value) => value.to_string(),
            Expr::Var(var) => self.names[var.index()].clone(),
            Expr::Apply(_, none) if none.is_empty() => expr.value(&[]).unwrap_or(0).to_string(),
            Expr::Apply(Op::Add | Op::Mul | Op::Min | Op::Max, one) if one.len() == 1 => operands(one),
            Expr::Apply(op @ (Op::In | Op::NotIn), all) => {
                format!("{}({},set({}))", operators::name(*op), operands(&all[..1]), operands(&all[1..]))
            }
            Expr::Apply(op, all) => format!("{}({})", operators::name(*op), operands(all)),
        }
    }

    pub fn list(&self, list: &[Expr]) -> String {
        spaced(list.iter().map(|item| self.expr(item)))
    }

    fn rows<'a>(&self, rows: impl IntoIterator<Item = &'a [Expr]>) -> String {
        tuples(rows.into_iter().map(|row| row.iter().map(|item| self.expr(item))))
    }

    fn condition(&self, condition: &Condition) -> String {
        match condition {
            Condition::Compare(relation, operand) => {
                format!("({},{})", operators::name(relation.op()), self.expr(operand))
            }
            Condition::In(set) | Condition::NotIn(set) => {
                let members = if set.ranges().len() == 1 {
                    format!("{}..{}", set.min(), set.max())
                } else {
                    format!("{{{}}}", joined(set.values(), ","))
                };
                format!("({},{members})", if matches!(condition, Condition::In(_)) { "in" } else { "notin" })
            }
        }
    }

    /// `None` for a constraint that a program has defined.
    pub fn constraint(&self, constraint: &Constraint) -> Option<String> {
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
            Unary { item, condition: Condition::In(set) } => {
                element("extension", &[tag("list", self.expr(item)), tag("supports", domain_text(set))])
            }
            Unary { item, condition: Condition::NotIn(set) } => {
                element("extension", &[tag("list", self.expr(item)), tag("conflicts", domain_text(set))])
            }
            Unary { item, condition } => tag("intension", self.expr(&satisfies(item.clone(), condition))),
            Extension { list, table, supports } => {
                element("extension", &[items(list), table_tag(table, *supports)])
            }
            Regular { list, automaton } => {
                let arcs = automaton
                    .transitions
                    .iter()
                    .map(|arc| [format!("q{}", arc.from), arc.value.to_string(), format!("q{}", arc.to)]);
                let finals = spaced(automaton.finals.iter().map(|state| format!("q{state}")));
                element(
                    "regular",
                    &[
                        items(list),
                        tag("transitions", tuples(arcs)),
                        tag("start", format!("q{}", automaton.start)),
                        tag("final", finals),
                    ],
                )
            }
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
                    Condition::In(set) if set.ranges().len() == 1 => {
                        Some(format!("{}..{}", set.min(), set.max()))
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
                // What <occurs> cannot say takes a count of its own.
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
            Logic(op, parts) => {
                let name = [(Op::Imp, "ifThen"), (Op::If, "ifThenElse")]
                    .iter()
                    .find(|entry| entry.0 == *op)
                    .map_or(operators::name(*op), |entry| entry.1);
                element(name, &parts.iter().map(|part| self.constraint(part)).collect::<Option<Vec<_>>>()?)
            }
            Custom { .. } => return None,
        })
    }
}

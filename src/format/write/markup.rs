//! The names, values, expressions and tables of a model, as XCSP3 spells them.

use rustc_hash::FxHashSet;

use super::compact::Cells;
use super::{joined, spaced};
use crate::format::cursor::identifier;
use crate::format::operators;
use crate::model::{Condition, Constraint, Declaration, Domain, Expr, Model, Op, Table};

/// A set with more values is written with ranges between its braces, which other readers may refuse.
const MAX_LISTED: u64 = 100_000;

pub(super) struct Markup<'a> {
    /// The model's declarations, under names that are distinct identifiers.
    pub declarations: Vec<Declaration>,
    names: Vec<String>,
    is_symbolic: Vec<bool>,
    symbols: &'a [String],
    /// Present if lists are written with slices.
    pub cells: Option<Cells>,
}

/// `name` may carry attributes.
pub(super) fn tag(name: &str, content: impl std::fmt::Display) -> String {
    format!("<{name}> {content} </{}>", name.split(' ').next().unwrap_or(name))
}

/// An attribute, unless it has its default.
pub(super) fn attribute(name: &str, value: impl ToString, default: &str) -> String {
    Some(value.to_string())
        .filter(|value| value != default)
        .map_or_else(String::new, |value| format!(" {name}=\"{value}\""))
}

pub(super) fn tuples<T: std::fmt::Display>(
    rows: impl IntoIterator<Item = impl IntoIterator<Item = T>>,
) -> String {
    rows.into_iter().map(|row| format!("({})", joined(row, ","))).collect()
}

pub(super) fn range_text((low, high): (i64, i64)) -> String {
    let bound = |value: i64| match value {
        Domain::INFINITY.. => "+infinity".to_owned(),
        _ if value <= -Domain::INFINITY => "-infinity".to_owned(),
        _ => value.to_string(),
    };
    format!("{}..{}", bound(low), bound(high))
}

impl<'a> Markup<'a> {
    pub fn new(model: &'a Model) -> Self {
        let mut is_symbolic = vec![false; model.variable_count()];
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
                if let Some(var) = var {
                    (names[var.index()], is_symbolic[var.index()]) =
                        (declared.cell_name(cell), declared.symbolic);
                }
            }
        }
        Self { declarations, names, is_symbolic, symbols: &model.symbols, cells: None }
    }

    /// Whether the constants beside these items are symbols.
    pub fn are_symbolic(&self, items: &[Expr]) -> bool {
        !self.symbols.is_empty()
            && items.iter().filter_map(Expr::as_var).any(|var| self.is_symbolic[var.index()])
    }

    pub fn value(&self, value: i64, symbolic: bool) -> String {
        let symbol =
            usize::try_from(value).ok().filter(|_| symbolic).and_then(|place| self.symbols.get(place));
        symbol.cloned().unwrap_or_else(|| value.to_string())
    }

    pub fn domain(&self, domain: &Domain, symbolic: bool) -> String {
        if symbolic && domain.size() <= self.symbols.len() as u64 {
            return spaced(domain.values().map(|value| self.value(value, true)));
        }
        spaced(
            domain
                .ranges()
                .iter()
                .map(|&(low, high)| if low == high { low.to_string() } else { range_text((low, high)) }),
        )
    }

    /// An `extension` or a `regular`, with `list` as the text of its list. `None` for any other constraint.
    pub fn relation(&self, constraint: &Constraint, list: &str) -> Option<String> {
        let extension = |supports: bool, tuples| {
            tag(
                "extension",
                spaced([tag("list", list), tag(if supports { "supports" } else { "conflicts" }, tuples)]),
            )
        };
        Some(match constraint {
            Constraint::Unary {
                item,
                condition: condition @ (Condition::In(set) | Condition::NotIn(set)),
            } => extension(
                matches!(condition, Condition::In(_)),
                self.domain(set, self.are_symbolic(std::slice::from_ref(item))),
            ),
            Constraint::Extension { list, table, supports } if table.arity() == 1 && !table.has_stars() => {
                extension(
                    *supports,
                    self.domain(
                        &Domain::from_values(table.rows().map(|row| row[0])),
                        self.are_symbolic(list),
                    ),
                )
            }
            Constraint::Extension { list, table, supports } => {
                let symbolic: Vec<_> = list.chunks(1).map(|item| self.are_symbolic(item)).collect();
                let cell = |(&cell, &symbolic)| {
                    if cell == Table::ANY { "*".to_owned() } else { self.value(cell, symbolic) }
                };
                extension(*supports, tuples(table.rows().map(|row| row.iter().zip(&symbolic).map(cell))))
            }
            Constraint::Regular { list: items, automaton } => {
                let (symbolic, state) = (self.are_symbolic(items), |state: &u32| format!("q{state}"));
                let arcs = automaton
                    .transitions
                    .iter()
                    .map(|arc| [state(&arc.from), self.value(arc.value, symbolic), state(&arc.to)]);
                let finals = spaced(automaton.finals.iter().map(state));
                tag(
                    "regular",
                    spaced([
                        tag("list", list),
                        tag("transitions", tuples(arcs)),
                        tag("start", state(&automaton.start)),
                        tag("final", finals),
                    ]),
                )
            }
            _ => return None,
        })
    }

    pub fn expr(&self, expr: &Expr) -> String {
        let mut text = String::new();
        self.append(&mut text, expr, false);
        text
    }

    fn append(&self, text: &mut String, expr: &Expr, symbolic: bool) {
        let (op, operands) = match expr {
            Expr::Const(value) => return text.push_str(&self.value(*value, symbolic)),
            Expr::Var(var) => return text.push_str(&self.names[var.index()]),
            Expr::Apply(op, operands) => (*op, &operands[..]),
        };
        // XCSP3 wants two operands or more where the model takes any number.
        let (name, close) = match (op, operands) {
            (_, []) => return self.append(text, &expr.value(&[]).unwrap_or(0).into(), false),
            (Op::Add | Op::Mul | Op::Min | Op::Max, [only]) => return self.append(text, only, false),
            (Op::And | Op::Or | Op::Xor, [_]) => ("ne", ",0)"),
            (Op::In | Op::NotIn, [_]) => (operators::name(op), ",set())"),
            (Op::In | Op::NotIn, _) => (operators::name(op), "))"),
            _ => (operators::name(op), ")"),
        };
        let is_membership = matches!(op, Op::In | Op::NotIn);
        let symbolic = (is_membership || matches!(op, Op::Eq | Op::Ne)) && self.are_symbolic(operands);
        text.push_str(name);
        for (place, operand) in operands.iter().enumerate() {
            text.push_str(match place {
                0 => "(",
                1 if is_membership => ",set(",
                _ => ",",
            });
            self.append(text, operand, symbolic);
        }
        text.push_str(close);
    }

    pub fn list(&self, list: &[Expr]) -> String {
        if let Some(cells) = &self.cells {
            return self.sliced(list, cells);
        }
        spaced(list.iter().map(|item| self.expr(item)))
    }

    pub fn rows<'r>(&self, rows: impl IntoIterator<Item = &'r [Expr]>) -> String {
        tuples(rows.into_iter().map(|row| row.iter().map(|item| self.expr(item))))
    }

    pub fn condition(&self, condition: &Condition) -> String {
        match condition {
            Condition::Compare(relation, operand) => {
                format!("({},{})", operators::name(relation.op()), self.expr(operand))
            }
            Condition::In(set) | Condition::NotIn(set) => {
                let members = match set.ranges() {
                    &[range] => range_text(range),
                    ranges if set.size() > MAX_LISTED => {
                        format!("{{{}}}", joined(ranges.iter().copied().map(range_text), ","))
                    }
                    _ => format!("{{{}}}", joined(set.values(), ",")),
                };
                format!("({},{members})", if matches!(condition, Condition::In(_)) { "in" } else { "notin" })
            }
        }
    }
}

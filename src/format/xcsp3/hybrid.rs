//! Hybrid tables, whose cells are conditions.

use std::cell::RefCell;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::names::Names;
use super::node::{Node, once};
use super::tables::tuple;
use super::template::Application;
use super::terms::set;
use crate::format::cursor::Cursor;
use crate::format::error::Parsed;
use crate::model::{Condition, Constraint, Domain, Expr, Op, Relation, Table, VarId};

const SIGNS: [(&str, Relation); 6] = [
    ("≠", Relation::Ne),
    ("≤", Relation::Le),
    ("≥", Relation::Ge),
    ("﹤", Relation::Lt),
    ("﹥", Relation::Gt),
    ("=", Relation::Eq),
];

/// A table becomes a starred one if that takes at most this many cells, beyond its own.
const MAX_ADDED_CELLS: u64 = 200_000;

/// `None` is a star. An operand names column `i` as variable `i`.
type Cell = Option<Condition>;

pub(super) struct Hybrid {
    arity: usize,
    rows: Vec<Vec<Cell>>,
    /// The starred tables made of it so far, by the domains of the columns.
    starred: RefCell<FxHashMap<Vec<Domain>, Option<Arc<Table>>>>,
}

impl Application<'_> {
    pub fn hybrid(&self, tuples: &Node, list: Vec<Expr>, supports: bool) -> Parsed<Constraint> {
        let hybrid =
            once(&tuples.hybrid, || Hybrid::parse(tuples.element.cursor(), list.len(), self.scope.names))?;
        let list = self.sized(tuples, list, hybrid.arity)?;
        if let Some(domains) = list.iter().map(|item| self.scope.domain(item)).collect::<Option<Vec<_>>>() {
            let known = hybrid.starred.borrow().get(&domains).cloned();
            let table = known.clone().unwrap_or_else(|| hybrid.expand(&domains).map(Arc::new));
            if known.is_none() {
                self.spend(table.as_ref().map_or(0, |table| table.len() * table.arity()))?;
                hybrid.starred.borrow_mut().insert(domains, table.clone());
            }
            if let Some(table) = table {
                return Ok(Constraint::Extension { list, table, supports });
            }
        }
        let predicate = hybrid.predicate(supports);
        self.budget
            .substitute(&predicate, self.at, &|column| Ok(Some(&list[column.index()])))
            .map(Constraint::Intension)
    }
}

impl Hybrid {
    fn parse(mut cursor: Cursor, arity: usize, names: &Names) -> Parsed<Self> {
        let mut rows = Vec::new();
        while cursor.has_more() {
            rows.push(tuple(&mut cursor, arity, |cursor| cell(cursor, arity, names))?);
        }
        Ok(Self { arity, rows, starred: RefCell::default() })
    }

    /// The table over `domains` that matches the same tuples, unless it is large.
    fn expand(&self, domains: &[Domain]) -> Option<Table> {
        let choices: Vec<_> = self.rows.iter().map(|row| choices(row, domains)).collect();
        let count = |row: &Vec<Domain>| row.iter().map(Domain::size).fold(1, u64::saturating_mul);
        let added =
            choices.iter().map(count).fold(0, u64::saturating_add).saturating_sub(choices.len() as u64);
        if added.saturating_mul(self.arity as u64) > MAX_ADDED_CELLS {
            return None;
        }
        let mut cells = Vec::new();
        for (row, choices) in self.rows.iter().zip(&choices).filter(|(_, choices)| count(choices) > 0) {
            let values: Vec<Vec<i64>> = choices.iter().map(|choice| choice.values().collect()).collect();
            for mut rank in 0..count(choices) as usize {
                let mut pick = |values: &Vec<i64>| {
                    let value = values[rank % values.len()];
                    rank /= values.len();
                    value
                };
                let tuple: Vec<_> = values.iter().map(&mut pick).collect();
                if row
                    .iter()
                    .zip(&tuple)
                    .all(|(cell, &value)| cell.as_ref().is_none_or(|cell| cell.holds(value, &tuple)))
                {
                    cells.extend(tuple);
                }
            }
        }
        Some(Table::new(self.arity, cells))
    }

    /// The disjunction of the rows, or its negation.
    fn predicate(&self, supports: bool) -> Expr {
        let column = |place: usize| Expr::Var(VarId(place as u32));
        let row = |row: &Vec<Cell>| {
            Expr::apply(
                Op::And,
                row.iter()
                    .enumerate()
                    .filter_map(|(place, cell)| Some(cell.as_ref()?.applied_to(column(place)))),
            )
        };
        let matches = Expr::apply(Op::Or, self.rows.iter().map(row));
        let holds = if supports { matches } else { Expr::apply(Op::Not, [matches]) };
        // A variable under nothing but stars is still mentioned, and so counts in the solutions.
        let idle = (0..self.arity).filter(|&place| self.rows.iter().all(|row| row[place].is_none()));
        let mentions: Vec<_> = idle.map(|place| Expr::binary(Op::Eq, column(place), column(place))).collect();
        if mentions.is_empty() { holds } else { Expr::apply(Op::And, [holds].into_iter().chain(mentions)) }
    }
}

/// For each column, the values that are worth trying in `row`. A star stays unless a cell refers to it.
fn choices(row: &[Cell], domains: &[Domain]) -> Vec<Domain> {
    let mut is_referred_to = vec![false; row.len()];
    for operand in row.iter().flatten().filter_map(Condition::operand) {
        operand.for_each_var(&mut |column| is_referred_to[column.index()] = true);
    }
    let choice = |((cell, domain), is_referred_to): ((&Cell, &Domain), bool)| match cell {
        Some(condition) => admitted(domain, condition),
        None if is_referred_to => domain.clone(),
        None => Domain::from_values([Table::ANY]),
    };
    row.iter().zip(domains).zip(is_referred_to).map(choice).collect()
}

/// A cell of a table with `arity` columns, or with none for the label of a transition.
pub(super) fn cell(cursor: &mut Cursor, arity: usize, names: &Names) -> Parsed<Cell> {
    if cursor.eat("*") {
        return Ok(None);
    }
    if cursor.eat("∁") {
        return set(cursor, names).map(|set| Some(Condition::NotIn(set)));
    }
    let sign = SIGNS.iter().find(|sign| cursor.eat(sign.0)).map(|sign| sign.1);
    if sign.is_none() && !cursor.rest.starts_with(char::is_alphabetic) {
        return set(cursor, names)
            .map(|set| Some(set.single().map_or(Condition::In(set), Condition::equals)));
    }
    let operand = |cursor: &mut Cursor| match (*cursor, names.symbol(cursor)) {
        (_, Some(value)) => Ok(value.into()),
        (start, None) if cursor.eat("c") => {
            let column = cursor.natural().filter(|&column| column < arity);
            column
                .map(|column| Expr::Var(VarId(column as u32)))
                .ok_or_else(|| start.expected("a column of the table"))
        }
        _ => cursor.integer().map(Expr::Const),
    };
    let mut value = operand(cursor)?;
    if value.as_var().is_some()
        && let Some(op) = [("+", Op::Add), ("-", Op::Sub)].into_iter().find(|op| cursor.eat(op.0))
    {
        value = Expr::binary(op.1, value, operand(cursor)?);
    }
    Ok(Some(Condition::Compare(sign.unwrap_or(Relation::Eq), value)))
}

/// The values of `domain` that may satisfy `condition`: exactly those, unless it has a variable.
pub(super) fn admitted(domain: &Domain, condition: &Condition) -> Domain {
    let between = |low, high| domain.intersection(&Domain::range(low, high));
    match *condition {
        Condition::In(ref set) => domain.intersection(set),
        Condition::NotIn(ref set) => domain.difference(set),
        Condition::Compare(relation, Expr::Const(bound)) => match relation {
            Relation::Lt => between(i64::MIN, bound - 1),
            Relation::Le => between(i64::MIN, bound),
            Relation::Ge => between(bound, i64::MAX),
            Relation::Gt => between(bound + 1, i64::MAX),
            Relation::Eq => between(bound, bound),
            Relation::Ne => domain.difference(&Domain::range(bound, bound)),
        },
        Condition::Compare(..) => domain.clone(),
    }
}

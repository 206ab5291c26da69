//! Tables and automata: `extension`, `regular`, `mdd` and `stretch`.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::template::{Application, Node, once};
use super::terms::set;
use crate::format::cursor::{Cursor, symbol};
use crate::format::error::Parsed;
use crate::format::limits;
use crate::format::lower::satisfies;
use crate::model::{Automaton, Condition, Constraint, Domain, Expr, Op, Relation, Table, Transition};

const SIGNS: [(&str, Relation); 6] = [
    ("≠", Relation::Ne),
    ("≤", Relation::Le),
    ("≥", Relation::Ge),
    ("﹤", Relation::Lt),
    ("﹥", Relation::Gt),
    ("=", Relation::Eq),
];

impl Application<'_> {
    pub fn extension(&self, node: &Node) -> Parsed<Constraint> {
        let mut list = self.list(node.need("list")?)?;
        let (tuples, supports) = match (node.get("supports"), node.get("conflicts")) {
            (Some(tuples), None) if !list.is_empty() => (tuples, true),
            (None, Some(tuples)) if !list.is_empty() => (tuples, false),
            _ => return Err(self.fault(node, "needs a list, and either <supports> or <conflicts>")),
        };
        let mut cursor = tuples.element.cursor();
        match node.element.attribute("type") {
            Some("hybrid" | "hybrid-1" | "hybrid-2") => {
                let matches = self.hybrid_rows(cursor, &list)?;
                Ok(Constraint::Intension(if supports { matches } else { Expr::apply(Op::Not, [matches]) }))
            }
            Some(kind) => Err(node.element.at.unsupported(format_args!("a table of type {kind}"))),
            None if list.len() == 1 && !cursor.skip_blanks().rest.starts_with('(') => {
                let mut ranges = Vec::new();
                while cursor.has_more() {
                    ranges.push(
                        self.symbol(&mut cursor)?
                            .map_or_else(|| cursor.range(), |value| Ok((value, value)))?,
                    );
                    cursor.expect_gap()?;
                }
                let values = Domain::from_ranges(ranges);
                Ok(Constraint::Unary {
                    item: list.remove(0),
                    condition: if supports { Condition::In(values) } else { Condition::NotIn(values) },
                })
            }
            None => {
                let table = once(&tuples.table, || self.table(cursor, list.len()).map(Arc::new))?.clone();
                Ok(Constraint::Extension {
                    list: self.sized(node.need("list")?, list, table.arity())?,
                    table,
                    supports,
                })
            }
        }
    }

    fn symbol(&self, cursor: &mut Cursor) -> Parsed<Option<i64>> {
        let start = *cursor;
        cursor
            .take(symbol)
            .map(|word| self.scope.names.symbols.get(word).copied().ok_or_else(|| start.expected("a value")))
            .transpose()
    }

    fn table(&self, mut cursor: Cursor, arity: usize) -> Parsed<Table> {
        let mut cells = Vec::new();
        while cursor.has_more() {
            let start = cursor;
            for column in 0..arity {
                if !cursor.skip_blanks().eat(if column == 0 { "(" } else { "," }) {
                    return Err(start.expected(&format!("a tuple of {arity} values")));
                }
                cells.push(match cursor.skip_blanks().try_integer()? {
                    Some(value) => value,
                    None if cursor.eat("*") => Table::ANY,
                    None => self.symbol(&mut cursor)?.ok_or_else(|| cursor.expected("a value or `*`"))?,
                });
            }
            if !cursor.skip_blanks().eat(")") {
                return Err(start.expected(&format!("a tuple of {arity} values")));
            }
            limits::TABLE.check(cells.len(), self.at)?;
        }
        cells.shrink_to_fit();
        Ok(Table::new(arity, cells))
    }

    /// A hybrid table, as a disjunction of its rows.
    fn hybrid_rows(&self, mut cursor: Cursor, list: &[Expr]) -> Parsed<Expr> {
        let mut rows = Vec::new();
        while cursor.has_more() {
            let start = cursor;
            cursor.expect("(")?;
            let cells = cursor.commas(")", |cursor| hybrid_cell(cursor, list))?;
            if cells.len() != list.len() {
                return Err(start.expected(&format!("a tuple of {} cells", list.len())));
            }
            let tests =
                cells.into_iter().zip(list).filter_map(|(cell, item)| Some(satisfies(item.clone(), &cell?)));
            rows.push(Expr::apply(Op::And, tests));
        }
        Ok(Expr::apply(Op::Or, rows))
    }

    /// `regular`, or `mdd`, which has no start and no final state written.
    pub fn automaton(&self, node: &Node) -> Parsed<Constraint> {
        let (list, arcs) = (self.list(node.need("list")?)?, node.need("transitions")?);
        if let Some(automaton) = arcs.automaton.get() {
            return Ok(Constraint::Regular { list, automaton: automaton.clone() });
        }
        let mut states = FxHashMap::<String, u32>::default();
        let mut state = |cursor: &mut Cursor| {
            let name = cursor
                .skip_blanks()
                .take(nom::bytes::complete::is_not(",() \t\n"))
                .ok_or_else(|| cursor.expected("a state"))?;
            let count = states.len() as u32;
            Ok(*states.entry(name.to_owned()).or_insert(count))
        };
        let (mut cursor, mut transitions, mut alphabet) = (arcs.element.cursor(), Vec::new(), None);
        while cursor.has_more() {
            let from = cursor.expect("(").and_then(|()| state(&mut cursor))?;
            let label = cursor.expect(",").and_then(|()| hybrid_cell(cursor.skip_blanks(), &[]))?;
            let to = cursor.expect(",").and_then(|()| state(&mut cursor))?;
            cursor.expect(")")?;
            if let Some(Condition::Compare(Relation::Eq, Expr::Const(value))) = label {
                transitions.push(Transition { from, value, to });
            } else {
                let letters = alphabet.take().map_or_else(|| self.alphabet(node, &list), Ok)?;
                let values = letters
                    .values()
                    .filter(|&value| label.as_ref().is_none_or(|label| label.holds(value, &[])));
                transitions.extend(values.map(|value| Transition { from, value, to }));
                alphabet = Some(letters);
            }
            limits::LIST.check(transitions.len(), self.at)?;
        }
        let mut named = |name| {
            let (mut cursor, mut named) = (node.need(name)?.element.cursor(), Vec::new());
            while cursor.has_more() {
                named.push(state(&mut cursor)?);
            }
            Parsed::Ok(named)
        };
        let (starts, finals) =
            if node.name() == "mdd" { ends(&transitions) } else { (named("start")?, named("final")?) };
        let [start] = starts[..] else {
            return Err(
                self.fault(node, format_args!("needs one state to start from, and has {}", starts.len()))
            );
        };
        let automaton = Arc::new(Automaton::new(start, finals, transitions));
        // Labels that are sets were expanded for this list alone.
        let automaton =
            if alphabet.is_some() { automaton } else { arcs.automaton.get_or_init(|| automaton).clone() };
        Ok(Constraint::Regular { list, automaton })
    }

    /// A state is a value with the length of its run so far.
    pub fn stretch(&self, node: &Node) -> Parsed<Constraint> {
        let (list, values) = (self.list(node.need("list")?)?, self.integers(Some(node.need("values")?))?);
        let widths = self.sized(node, self.amounts(node.need("widths")?)?, values.len())?;
        if widths.iter().filter_map(Condition::operand).any(|width| width.as_const().is_none()) {
            return Err(self.fault(node, "takes only integers and intervals as widths"));
        }
        let patterns =
            node.get("patterns").map(|patterns| self.table(patterns.element.cursor(), 2)).transpose()?;
        let letters: Vec<_> = self.alphabet(node, &list)?.values().collect();
        limits::LIST
            .check(letters.len().saturating_mul(letters.len()).saturating_mul(list.len()), self.at)?;
        let state = |letter: usize, run: usize| (letter * list.len() + run) as u32;
        let (mut transitions, mut finals) = (Vec::new(), Vec::new());
        for (letter, &value) in letters.iter().enumerate() {
            transitions.push(Transition { from: 0, value, to: state(letter, 1) });
            for (run, from) in (1..=list.len()).map(|run| (run, state(letter, run))) {
                transitions.extend((run < list.len()).then_some(Transition { from, value, to: from + 1 }));
                if values
                    .iter()
                    .zip(&widths)
                    .all(|(&listed, width)| listed != value || width.holds(run as i64, &[]))
                {
                    finals.push(from);
                    let follows = |next: i64| {
                        next != value
                            && patterns.as_ref().is_none_or(|patterns| patterns.matches(&[value, next]))
                    };
                    let nexts = letters.iter().enumerate().filter(|next| follows(*next.1));
                    transitions.extend(nexts.map(|(next, &value)| Transition {
                        from,
                        value,
                        to: state(next, 1),
                    }));
                }
            }
        }
        Ok(Constraint::Regular { list, automaton: Arc::new(Automaton::new(0, finals, transitions)) })
    }
}

/// The states without an arc in, and those without an arc out.
fn ends(transitions: &[Transition]) -> (Vec<u32>, Vec<u32>) {
    let count = transitions.iter().map(|arc| arc.from.max(arc.to) + 1).max().unwrap_or(0);
    let (mut is_root, mut is_terminal) = (vec![true; count as usize], vec![true; count as usize]);
    transitions
        .iter()
        .for_each(|arc| (is_root[arc.to as usize], is_terminal[arc.from as usize]) = (false, false));
    let chosen = |flags: Vec<bool>| (0..count).filter(|&state| flags[state as usize]).collect();
    (chosen(is_root), chosen(is_terminal))
}

/// The condition of a cell, or `None` for a star. `c0`, `c1` and so on are the items of `row`.
fn hybrid_cell(cursor: &mut Cursor, row: &[Expr]) -> Parsed<Option<Condition>> {
    if cursor.eat("*") {
        return Ok(None);
    }
    if cursor.eat("∁") {
        return set(cursor).map(|set| Some(Condition::NotIn(set)));
    }
    let sign = SIGNS.iter().find(|sign| cursor.eat(sign.0)).map(|sign| sign.1);
    if sign.is_none() && !cursor.rest.starts_with('c') {
        return set(cursor).map(|set| Some(set.single().map_or(Condition::In(set), Condition::equals)));
    }
    let operand = |cursor: &mut Cursor| {
        let start = *cursor;
        if cursor.eat("c") {
            row.get(cursor.count()?).cloned().ok_or_else(|| start.expected("a column of the table"))
        } else {
            cursor.integer().map(Expr::Const)
        }
    };
    let mut value = operand(cursor)?;
    if let Some(op) = [("+", Op::Add), ("-", Op::Sub)].into_iter().find(|op| cursor.eat(op.0)) {
        value = Expr::binary(op.1, value, operand(cursor)?);
    }
    Ok(Some(Condition::Compare(sign.unwrap_or(Relation::Eq), value)))
}

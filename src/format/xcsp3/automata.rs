//! `regular`, `mdd` and `stretch`, which all become automata.

use std::sync::Arc;

use nom::bytes::complete::take_while1;
use rustc_hash::FxHashMap;

use super::hybrid::{admitted, cell};
use super::node::Node;
use super::template::Application;
use crate::format::cursor::Cursor;
use crate::format::error::Parsed;
use crate::format::limits;
use crate::model::{Automaton, Condition, Constraint, Domain, Expr, Relation, Transition};

/// Numbers the states as they are first named.
#[derive(Default)]
struct States<'a> {
    numbers: FxHashMap<&'a str, u32>,
    has_arc_in: Vec<bool>,
    has_arc_out: Vec<bool>,
}

impl<'a> States<'a> {
    fn read(&mut self, cursor: &mut Cursor<'a>) -> Parsed<u32> {
        let name = take_while1(|letter: char| letter.is_alphanumeric() || matches!(letter, '_' | '-'));
        let name = cursor.skip_blanks().take(name).ok_or_else(|| cursor.expected("a state"))?;
        let count = self.numbers.len() as u32;
        let state = *self.numbers.entry(name).or_insert(count);
        self.has_arc_in.resize(self.numbers.len(), false);
        self.has_arc_out.resize(self.numbers.len(), false);
        Ok(state)
    }

    fn read_all(&mut self, mut cursor: Cursor<'a>) -> Parsed<Vec<u32>> {
        std::iter::from_fn(|| cursor.has_more().then(|| self.read(&mut cursor))).collect()
    }
}

fn without(has_arc: &[bool]) -> Vec<u32> {
    (0..has_arc.len() as u32).filter(|&state| !has_arc[state as usize]).collect()
}

impl Application<'_> {
    /// `regular`, or `mdd`, which starts at its root and ends where no arc leaves.
    pub fn automaton(&self, node: &Node) -> Parsed<Constraint> {
        let (list, arcs) = (self.list(node.need("list")?)?, node.need("transitions")?);
        let given = self.given_rows(arcs).map(|rows| rows.0);
        // Labels that are sets are expanded over the values of the list, which then limit the reuse.
        if let Some((automaton, alphabet)) = arcs.automaton.get()
            && (alphabet.is_none() || *alphabet == Some(self.alphabet(node, &list)?))
        {
            return Ok(Constraint::Regular { list, automaton: automaton.clone() });
        }
        let (mut cursor, mut states) = (given.unwrap_or(arcs.element.cursor()), States::default());
        let (mut transitions, mut alphabet) = (Vec::new(), None);
        while cursor.has_more() {
            let from = cursor.expect("(").and_then(|()| states.read(&mut cursor))?;
            let label = cursor.expect(",").and_then(|()| cell(cursor.skip_blanks(), 0, self.scope.names))?;
            let to = cursor.expect(",").and_then(|()| states.read(&mut cursor))?;
            cursor.expect(")")?;
            (states.has_arc_out[from as usize], states.has_arc_in[to as usize]) = (true, true);
            if let Some(Condition::Compare(Relation::Eq, Expr::Const(value))) = label {
                transitions.push(Transition { from, value, to });
                continue;
            }
            let letters = alphabet.take().map_or_else(|| self.alphabet(node, &list), Ok)?;
            let values = label.map_or_else(|| letters.clone(), |label| admitted(&letters, &label));
            limits::LIST.check(transitions.len().saturating_add(values.size() as usize), self.at)?;
            transitions.extend(values.values().map(|value| Transition { from, value, to }));
            alphabet = Some(letters);
        }
        self.spend(transitions.len())?;
        let (starts, finals) = match node.name() {
            "mdd" => (without(&states.has_arc_in), without(&states.has_arc_out)),
            _ => (
                states.read_all(node.need("start")?.element.cursor())?,
                states.read_all(node.need("final")?.element.cursor())?,
            ),
        };
        let [start] = starts[..] else {
            return Err(
                self.fault(node, format_args!("needs one state to start from, and has {}", starts.len()))
            );
        };
        let automaton = Arc::new(Automaton::new(start, finals, transitions));
        if given.is_none() {
            arcs.automaton.get_or_init(|| (automaton.clone(), alphabet));
        }
        Ok(Constraint::Regular { list, automaton })
    }

    /// State 0 is the start. Any other is a value with the length of its run so far.
    pub fn stretch(&self, node: &Node) -> Parsed<Constraint> {
        let (list, values) = (self.list(node.need("list")?)?, self.integers(Some(node.need("values")?))?);
        let widths = self.sized(node, self.amounts(node.need("widths")?)?, values.len())?;
        if widths.iter().filter_map(Condition::operand).any(|width| width.as_const().is_none()) {
            return Err(self.fault(node, "takes only integers and intervals as widths"));
        }
        let patterns =
            node.get("patterns").map(|patterns| self.table(patterns.element.cursor(), 2)).transpose()?;
        let letters = self.listed(self.alphabet(node, &list)?)?;
        let any_length = Domain::range(1, list.len() as i64);
        let mut lengths = FxHashMap::<i64, Domain>::default();
        for (&value, width) in values.iter().zip(&widths) {
            let allowed = admitted(lengths.get(&value).unwrap_or(&any_length), width);
            lengths.insert(value, allowed);
        }
        // A value whose runs may have any length needs one state only.
        let longest = |value: &i64| lengths.get(value).map_or(1, |allowed| allowed.max().max(1) as usize);
        let states = letters.iter().map(longest).fold(0, usize::saturating_add);
        limits::LIST.check(states.saturating_mul(letters.len()), self.at)?;
        self.spend(states * letters.len())?;
        let number = |next: &mut u32, value: &i64| {
            Some((*value, std::mem::replace(next, *next + longest(value) as u32)))
        };
        let firsts: Vec<(i64, u32)> = letters.iter().scan(1, number).collect();
        let (mut transitions, mut finals) = (Vec::new(), vec![0]);
        for &(value, first) in &firsts {
            let follows = |next: i64| {
                next != value && patterns.as_ref().is_none_or(|patterns| patterns.matches(&[value, next]))
            };
            let successors: Vec<_> = firsts.iter().filter(|next| follows(next.0)).collect();
            transitions.push(Transition { from: 0, value, to: first });
            transitions.extend((first + 1..first + longest(&value) as u32).map(|to| Transition {
                from: to - 1,
                value,
                to,
            }));
            let ends: Vec<u32> = match lengths.get(&value) {
                Some(allowed) => allowed.values().map(|run| first + run as u32 - 1).collect(),
                None => {
                    transitions.push(Transition { from: first, value, to: first });
                    vec![first]
                }
            };
            for &from in &ends {
                transitions.extend(successors.iter().map(|&&(value, to)| Transition { from, value, to }));
            }
            finals.extend(ends);
        }
        Ok(Constraint::Regular { list, automaton: Arc::new(Automaton::new(0, finals, transitions)) })
    }
}

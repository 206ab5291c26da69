//! The predicates of `minizinc/nogood.mzn`. Each is one constraint of the model, with its meaning.

use super::arguments::Arguments;
use super::builtins::constant;
use crate::format::error::Parsed;
use crate::format::limits;
use crate::model::{Automaton, Condition, Constraint, Domain, Expr, Loads, Relation, Transition};

/// `None` if there is no predicate of this name with so many arguments.
pub(super) fn global(name: &str, arguments: &mut Arguments) -> Parsed<Option<Constraint>> {
    use Constraint::*;
    let (a, Some(name)) = (arguments, name.strip_prefix("nogood_")) else { return Ok(None) };
    let at_most = |limit| Condition::Compare(Relation::Le, limit);
    let fixed = |values: Vec<i64>| values.into_iter().map(Expr::Const).collect::<Vec<_>>();
    Ok(Some(match (name, a.values.len()) {
        ("all_different", 2) => AllDifferent { list: a.ints(0)?, except: a.members(&a.set(1)?)? },
        ("all_equal", 1) => AllEqual { list: a.ints(0)?, except: Vec::new() },
        ("table", 2) => {
            let list = a.ints(0)?;
            Extension { table: a.table(1, list.len())?, list, supports: true }
        }
        ("regular" | "regular_nfa", 5) => {
            let automaton = automaton(a)?;
            Regular { list: a.ints(0)?, automaton: a.share(automaton) }
        }
        ("cumulative", 4) => {
            a.same_length(&[0, 1, 2])?;
            Cumulative {
                origins: a.ints(0)?,
                lengths: a.ints(1)?,
                heights: a.ints(2)?,
                condition: at_most(a.int(3)?),
            }
        }
        ("disjunctive", 3) => no_overlap(a, 1)?,
        ("diffn", 5) => no_overlap(a, 2)?,
        ("circuit", 2) => Circuit { list: a.ints(0)?, start: a.constant(1)?, size: None },
        ("inverse", 4) => {
            a.same_length(&[0, 2])?;
            Channel {
                list: a.ints(0)?,
                start: a.constant(1)?,
                inverse: a.ints(2)?,
                inverse_start: a.constant(3)?,
            }
        }
        ("cardinality", 4) => {
            a.same_length(&[1, 2])?;
            let occurs = a.ints(2)?.into_iter().map(Condition::equals).collect();
            Cardinality {
                list: a.ints(0)?,
                values: fixed(a.constants(1)?),
                occurs,
                closed: a.constant(3)? != 0,
            }
        }
        ("cardinality_low_up", 5) => {
            a.same_length(&[1, 2, 3])?;
            let limits = a.constants(2)?.into_iter().zip(a.constants(3)?);
            let occurs = limits.map(|(low, high)| Condition::In(Domain::range(low, high))).collect();
            Cardinality {
                list: a.ints(0)?,
                values: fixed(a.constants(1)?),
                occurs,
                closed: a.constant(4)? != 0,
            }
        }
        ("count", 3) => {
            Count { list: a.ints(0)?, values: vec![a.int(1)?], condition: Condition::equals(a.int(2)?) }
        }
        ("among", 3) => Count {
            list: a.ints(0)?,
            values: fixed(a.members(&a.set(1)?)?),
            condition: Condition::equals(a.int(2)?),
        },
        ("nvalue", 2) => {
            NValues { list: a.ints(0)?, except: Vec::new(), condition: Condition::equals(a.int(1)?) }
        }
        ("bin_packing", 3) => bin_packing(a, Loads::Used(at_most(a.int(2)?)))?,
        ("bin_packing_capa" | "bin_packing_load", 4) => {
            let relation = if name == "bin_packing_capa" { Relation::Le } else { Relation::Eq };
            let conditions = a.ints(2)?.into_iter().map(|load| Condition::Compare(relation, load)).collect();
            bin_packing(a, Loads::Listed { start: a.constant(3)?, conditions })?
        }
        ("lex", 3) => lex(a.ints(0)?, a.ints(1)?, a.constant(2)? != 0),
        ("precedence", 2) => match a.constants(1)? {
            values if values.len() < 2 => constant(true),
            values => Precedence { list: a.ints(0)?, values, covered: false },
        },
        ("element_2d", 6) => {
            let (columns, start) = (a.set(4)?, a.constant(3)?);
            let width = usize::try_from(columns.size()).unwrap_or(0);
            a.whole_rows(2, width)?;
            let (index, condition) = (Box::new([a.int(0)?, a.int(1)?]), Condition::equals(a.int(5)?));
            ElementMatrix {
                cells: a.shared_ints(2)?,
                columns: width,
                start: [start, columns.min()],
                index,
                condition,
            }
        }
        _ => return Ok(None),
    }))
}

/// From the letters, a row of next states for each state, the first state and the final ones. States
/// count from 1, and the next state 0 is none.
fn automaton(a: &Arguments) -> Parsed<Automaton> {
    let (letters, targets) = (a.members(&a.set(1)?)?, a.sets(2)?);
    a.whole_rows(2, letters.len())?;
    let states = Domain::range(1, (targets.len() / letters.len()) as i64);
    let state = |place, number: i64| {
        let known = states.contains(number).then(|| number as u32 - 1);
        known.ok_or_else(|| a.fault(place, format_args!("there is no state {number}")))
    };
    let mut transitions = Vec::new();
    for (cell, next) in targets.iter().enumerate() {
        let (from, value) = ((cell / letters.len()) as u32, letters[cell % letters.len()]);
        for to in a.members(next)?.into_iter().filter(|&to| to != 0) {
            transitions.push(Transition { from, value, to: state(2, to)? });
        }
        limits::LIST.check(transitions.len(), a.at)?;
    }
    let finals = a.members(&a.set(4)?)?.into_iter().map(|number| state(4, number)).collect::<Parsed<_>>()?;
    Ok(Automaton::new(state(3, a.constant(3)?)?, finals, transitions))
}

/// From an array of origins for each dimension, then one of lengths for each, then `zero_ignored`.
fn no_overlap(a: &Arguments, dimensions: usize) -> Parsed<Constraint> {
    let places: Vec<_> = (0..2 * dimensions).collect();
    a.same_length(&places)?;
    let arrays = places.iter().map(|&place| a.ints(place)).collect::<Parsed<Vec<_>>>()?;
    let boxes = |axes: &[Vec<Expr>]| {
        (0..axes[0].len()).map(|place| axes.iter().map(|axis| axis[place].clone()).collect()).collect()
    };
    let ((origins, lengths), zero_ignored) = (arrays.split_at(dimensions), a.constant(2 * dimensions)? != 0);
    Ok(Constraint::NoOverlap { origins: boxes(origins), lengths: boxes(lengths), zero_ignored })
}

fn bin_packing(a: &Arguments, loads: Loads) -> Parsed<Constraint> {
    a.same_length(&[0, 1])?;
    Ok(Constraint::BinPacking { list: a.ints(0)?, sizes: a.constants(1)?, loads })
}

/// Of two lists that agree as far as both go, the shorter is the lesser.
fn lex(mut left: Vec<Expr>, mut right: Vec<Expr>, is_strict: bool) -> Constraint {
    let allows_tie = if is_strict { left.len() < right.len() } else { left.len() <= right.len() };
    left.truncate(right.len());
    right.truncate(left.len());
    if left.is_empty() {
        return constant(allows_tie);
    }
    Constraint::Lex {
        lists: vec![left, right],
        relation: if allows_tie { Relation::Le } else { Relation::Lt },
    }
}

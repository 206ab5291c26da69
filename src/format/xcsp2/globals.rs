//! Global constraints, with the parameters and the meanings of the Global Constraint Catalog
//! (Beldiceanu, Carlsson and Rampon).

use Parameter::{Item, List, Nil};

use crate::model::{Condition, Constraint, Expr, Op, Rank, Relation};

#[rustfmt::skip]
const NAMES: [&str; 11] = [
    "alldifferent", "among", "atleast", "atmost", "cumulative", "disjunctive", "element", "globalcardinality",
    "lexless", "lexlesseq", "weightedsum",
];

/// A parameter of a constraint.
pub(super) enum Parameter {
    Item(Expr),
    Relation(Relation),
    Nil,
    /// In square or curly brackets.
    List(Vec<Parameter>),
}

/// The global that `name` spells, in any case and with or without underscores.
pub(super) fn known(name: &str) -> Option<&'static str> {
    let name = name.replace('_', "");
    NAMES.into_iter().find(|known| known.eq_ignore_ascii_case(&name))
}

/// Each item may have brackets of its own.
pub(super) fn items(parameters: &[Parameter]) -> Option<Vec<Expr>> {
    let item = |parameter: &Parameter| match parameter {
        Item(item) => Some(item.clone()),
        List(inner) => match &inner[..] {
            [Item(item)] => Some(item.clone()),
            _ => None,
        },
        _ => None,
    };
    parameters.iter().map(item).collect()
}

/// The first and the second items of pairs in brackets.
fn pairs(parameters: &[Parameter]) -> Option<(Vec<Expr>, Vec<Expr>)> {
    let pair = |parameter: &Parameter| match parameter {
        List(inner) => <[Expr; 2]>::try_from(items(inner)?).ok().map(|[first, second]| (first, second)),
        _ => None,
    };
    parameters.iter().map(pair).collect()
}

/// `None` if the parameters are not those that the global takes.
pub(super) fn constraint(
    name: &str,
    parameters: Option<&[Parameter]>,
    scope: Vec<Expr>,
) -> Option<Constraint> {
    let compared = |relation, operand: &Expr| Condition::Compare(relation, operand.clone());
    Some(match (name, parameters) {
        ("alldifferent", None) => Constraint::AllDifferent { list: scope, except: Vec::new() },
        ("alldifferent", Some([List(list)])) => {
            Constraint::AllDifferent { list: items(list)?, except: Vec::new() }
        }
        ("among", Some([Item(count), List(list), List(values)])) => Constraint::Count {
            list: items(list)?,
            values: items(values)?,
            condition: compared(Relation::Eq, count),
        },
        ("atleast" | "atmost", Some([Item(count), List(list), Item(value)])) => Constraint::Count {
            list: items(list)?,
            values: vec![value.clone()],
            condition: compared(if name == "atleast" { Relation::Ge } else { Relation::Le }, count),
        },
        ("cumulative", Some([List(tasks), Item(limit)])) => cumulative(tasks, compared(Relation::Le, limit))?,
        ("disjunctive", Some([List(tasks)])) => {
            let (origins, lengths) = pairs(tasks)?;
            let [origins, lengths] =
                [origins, lengths].map(|list| list.into_iter().map(|item| vec![item]).collect());
            Constraint::NoOverlap { origins, lengths, zero_ignored: true }
        }
        ("element", Some([Item(index), List(list), Item(value)])) => Constraint::Element {
            list: items(list)?.into(),
            start: 1,
            index: index.clone(),
            rank: Rank::Any,
            condition: compared(Relation::Eq, value),
        },
        ("globalcardinality", Some([List(list), List(counts)])) => {
            let (values, counts) = pairs(counts)?;
            let occurs = counts.into_iter().map(Condition::equals).collect();
            Constraint::Cardinality { list: items(list)?, values, occurs, closed: false }
        }
        ("lexless" | "lexlesseq", Some([List(lesser), List(greater)])) if lesser.len() == greater.len() => {
            let relation = if name == "lexless" { Relation::Lt } else { Relation::Le };
            Constraint::Lex { lists: vec![items(lesser)?, items(greater)?], relation }
        }
        ("weightedsum", Some([List(terms), Parameter::Relation(relation), Item(limit)])) => {
            let (coeffs, list) = pairs(terms)?;
            let coeffs = coeffs.iter().map(Expr::as_const).collect::<Option<_>>()?;
            Constraint::Sum { list, coeffs, condition: compared(*relation, limit) }
        }
        _ => return None,
    })
}

/// A task has an origin, a length, an end and a height. One of the first three may be missing.
fn cumulative(tasks: &[Parameter], condition: Condition) -> Option<Constraint> {
    let (mut parts, mut origins, mut lengths, mut heights) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    let binary = |op, a: &Expr, b: &Expr| Expr::binary(op, a.clone(), b.clone());
    for task in tasks {
        let List(task) = task else { return None };
        let (origin, length, height) = match &task[..] {
            [Item(origin), Item(length), Nil, Item(height)] => (origin.clone(), length.clone(), height),
            [Item(origin), Nil, Item(end), Item(height)] => {
                (origin.clone(), binary(Op::Sub, end, origin), height)
            }
            [Nil, Item(length), Item(end), Item(height)] => {
                (binary(Op::Sub, end, length), length.clone(), height)
            }
            [Item(origin), Item(length), Item(end), Item(height)] => {
                parts.push(Constraint::Intension(binary(Op::Eq, &binary(Op::Add, origin, length), end)));
                (origin.clone(), length.clone(), height)
            }
            _ => return None,
        };
        origins.push(origin);
        lengths.push(length);
        heights.push(height.clone());
    }
    parts.push(Constraint::Cumulative { origins, lengths, heights, condition });
    Some(Constraint::all_of(parts))
}

//! The relations and predicates that constraints refer to.

use std::sync::Arc;

use nom::bytes::complete::take_while1;
use rustc_hash::FxHashMap;

use crate::format::cursor::{Cursor, identifier};
use crate::format::error::Parsed;
use crate::format::xml::Element;
use crate::format::{limits, operators};
use crate::model::{Expr, Table, VarId};

pub(super) enum Definition {
    Relation {
        table: Arc<Table>,
        supports: bool,
    },
    /// Its parameters are the variables numbered from 0.
    Predicate {
        body: Expr,
        arity: usize,
    },
}

/// A soft relation is hard if each cost is 0 or `worst_cost`, which is how FRODO writes one.
pub(super) fn relation(element: &Element, worst_cost: &str) -> Parsed<Definition> {
    let allows = |cost: &str| match cost.trim().trim_start_matches('+') {
        cost if cost == worst_cost => Ok(false),
        cost if cost.parse() == Ok(0.0) => Ok(true),
        cost => Err(element.at.unsupported(format_args!("a soft relation with the cost {cost}"))),
    };
    let (supports, is_soft) = match (element.required("semantics")?, element.attribute("defaultCost")) {
        ("supports", _) => (true, false),
        ("conflicts", _) => (false, false),
        ("soft", Some(default)) => (!allows(default)?, true),
        (other, _) => {
            return Err(element.at.unsupported(format_args!("a relation with the semantics {other}")));
        }
    };
    let arity =
        element.integer("arity")?.and_then(|arity| usize::try_from(arity).ok()).filter(|&arity| arity > 0);
    let arity = arity.ok_or_else(|| element.fault("needs a positive arity"))?;
    let (mut cursor, mut cells, mut is_first) = (element.cursor(), Vec::new(), true);
    // A cost holds for the tuples up to the next. Those that have the default are left out.
    let mut is_listed = (!is_soft).then_some(true);
    while cursor.has_more() {
        if !std::mem::take(&mut is_first) {
            cursor.expect("|")?;
        }
        if let Some(cost) = is_soft.then(|| take_cost(&mut cursor)).flatten() {
            is_listed = Some(allows(cost)? == supports);
        }
        let kept =
            cells.len() + if is_listed.ok_or_else(|| cursor.expected("a cost and `:`"))? { arity } else { 0 };
        for _ in 0..arity {
            cells.push(cursor.integer()?);
            if !cursor.rest.starts_with('|') {
                cursor.expect_gap()?;
            }
        }
        cells.truncate(kept);
        limits::TABLE.check(cells.len(), element.at)?;
    }
    Ok(Definition::Relation { table: Arc::new(Table::new(arity, cells)), supports })
}

/// A word and `:`, if they come next.
fn take_cost<'a>(cursor: &mut Cursor<'a>) -> Option<&'a str> {
    let mut after = *cursor;
    let word = take_while1(|letter: char| !letter.is_whitespace() && !":|".contains(letter));
    let cost = after.skip_blanks().take(word).filter(|_| after.skip_blanks().eat(":"))?;
    *cursor = after;
    Some(cost)
}

pub(super) fn predicate(element: &Element) -> Parsed<Definition> {
    let formals = element.child("parameters").ok_or_else(|| element.fault("lacks <parameters>"))?;
    let words: Vec<_> = formals.text().split_whitespace().collect();
    let formal = |pair: &[_]| {
        if let ["int", name] = *pair
            && identifier(name) == Ok(("", name))
        {
            Ok(name)
        } else {
            Err(formals.fault("needs pairs such as `int X0`"))
        }
    };
    let formals: FxHashMap<&str, VarId> = words
        .chunks(2)
        .zip(0..)
        .map(|(pair, place)| Ok((formal(pair)?, VarId(place))))
        .collect::<Parsed<_>>()?;
    if 2 * formals.len() != words.len() {
        return Err(element.fault("repeats a parameter"));
    }
    let body = element.child("expression").and_then(|expression| expression.child("functional"));
    let mut cursor =
        body.ok_or_else(|| element.at.unsupported("a predicate without a <functional> expression"))?.cursor();
    let leaf = |cursor: &mut Cursor| {
        let (before, word) = (*cursor, cursor.take(identifier).unwrap_or_default());
        let formal = formals.get(word).map(|&formal| formal.into());
        formal.or(truth(word)).ok_or_else(|| before.expected("a parameter or an integer"))
    };
    let body = operators::expression(&mut cursor, &leaf)?;
    cursor.expect_end().and(Ok(Definition::Predicate { body, arity: formals.len() }))
}

pub(super) fn truth(word: &str) -> Option<Expr> {
    word.parse::<bool>().ok().map(|truth| i64::from(truth).into())
}

//! Which children and attributes each constraint may have. Anything else might change the meaning,
//! so it is refused.

use super::logic::{REIFIERS, connective};
use crate::format::error::Parsed;
use crate::format::xml::Element;

/// A constraint, up to two attributes, and its children. `*` marks a child that may repeat, and a child's
/// attributes follow its name after colons.
const SCHEMA: [(&str, &str, &str); 28] = [
    ("intension", "", "function"),
    ("extension", "type", "list supports conflicts"),
    ("regular", "", "list transitions start final"),
    ("mdd", "", "list transitions"),
    ("allDifferent", "", "*list matrix except"),
    ("allEqual", "", "*list except"),
    ("ordered", "case", "list lengths operator"),
    ("lex", "", "*list matrix operator"),
    ("precedence", "", "list values:covered"),
    ("sum", "", "list coeffs condition"),
    ("count", "", "list values condition"),
    ("nValues", "", "list except condition"),
    ("cardinality", "", "list matrix values:closed occurs rowOccurs colOccurs"),
    ("minimum", "", "list:startIndex index:rank condition"),
    ("maximum", "", "list:startIndex index:rank condition"),
    ("minimumArg", "rank", "list:startIndex condition"),
    ("maximumArg", "rank", "list:startIndex condition"),
    ("element", "", "list:startIndex matrix:startRowIndex:startColIndex index:rank value condition"),
    ("channel", "", "*list:startIndex value"),
    ("noOverlap", "zeroIgnored", "origins lengths"),
    ("cumulative", "", "origins lengths ends heights condition"),
    ("binPacking", "", "list sizes condition limits loads conditions:startIndex"),
    ("knapsack", "", "list weights profits *condition limit"),
    ("circuit", "startIndex", "list:startIndex size"),
    ("instantiation", "type cost", "list values"),
    ("clause", "", "list"),
    ("stretch", "", "list values widths patterns"),
    ("flow", "", "list balance arcs weights condition"),
];

pub(super) fn check(element: &Element) -> Parsed<()> {
    if connective(&element.name).is_some() {
        element.allow_attributes(&REIFIERS)?;
        element.cursor().expect_end()?;
        return element.children.iter().try_for_each(check);
    }
    let Some(&(_, attributes, children)) = SCHEMA.iter().find(|entry| entry.0 == element.name) else {
        return Err(
            element.misplaced(&[&SCHEMA.map(|entry| entry.0)[..], &["group", "block", "slide"]].concat())
        );
    };
    let (first, second) = attributes.split_once(' ').unwrap_or((attributes, ""));
    element.allow_attributes(&[REIFIERS[0], REIFIERS[1], REIFIERS[2], first, second])?;
    if let Some(matrix) = element.child("matrix").filter(|_| element.child("list").is_some()) {
        return Err(matrix.fault("cannot stand beside <list>"));
    }
    check_children(element, children)
}

pub(super) fn check_children(element: &Element, schema: &str) -> Parsed<()> {
    let rules =
        || schema.split(' ').map(|rule| (rule.starts_with('*'), rule.trim_start_matches('*').split(':')));
    for (place, child) in element.children.iter().enumerate() {
        let Some((may_repeat, rule)) = rules().find(|rule| rule.1.clone().next() == Some(&child.name)) else {
            return Err(child.misplaced(&rules().filter_map(|mut rule| rule.1.next()).collect::<Vec<_>>()));
        };
        child.allow_attributes(&rule.skip(1).collect::<Vec<_>>()).and(child.expect_leaf())?;
        if !may_repeat && element.children[..place].iter().any(|earlier| earlier.name == child.name) {
            return Err(child.fault(format_args!("is repeated in <{}>", element.name)));
        }
    }
    if element.children.is_empty() { Ok(()) } else { element.cursor().expect_end() }
}

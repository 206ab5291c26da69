//! Constraints on constraints: the meta-constraints, and reification.

use super::template::{Application, Node};
use crate::format::error::Parsed;
use crate::model::{Constraint, Expr, Op};

pub(super) const REIFIERS: [&str; 3] = ["reifiedBy", "hreifiedFrom", "hreifiedTo"];

pub(super) fn connective(name: &str) -> Option<Op> {
    let known = [
        ("and", Op::And),
        ("or", Op::Or),
        ("not", Op::Not),
        ("xor", Op::Xor),
        ("iff", Op::Iff),
        ("ifThen", Op::Imp),
        ("ifThenElse", Op::If),
    ];
    known.into_iter().find(|entry| entry.0 == name).map(|entry| entry.1)
}

impl Application<'_> {
    pub fn constraint(&self, node: &Node) -> Parsed<Constraint> {
        let Some(op) = connective(node.name()) else { return self.reified(node, None) };
        if !(op.arity().0..=op.arity().1).contains(&node.children.len()) {
            return Err(self.fault(node, format_args!("cannot have {} constraints", node.children.len())));
        }
        let mut parts = Vec::with_capacity(node.children.len());
        for child in &node.children {
            parts.push(self.constraint(child)?);
        }
        self.reified(node, Some(Constraint::Logic(op, parts)))
    }

    /// The constraint of `node`, unless that is `made` already, under the variables that its attributes name.
    #[inline(never)] // Its large frame stays out of the recursion.
    fn reified(&self, node: &Node, made: Option<Constraint>) -> Parsed<Constraint> {
        self.spend(size_of::<Constraint>() / size_of::<Expr>() + 1)?;
        let mut constraint = made.map_or_else(|| self.basic(node), Ok)?;
        for name in REIFIERS {
            if node.element.attribute(name).is_none() {
                continue;
            }
            let switch = Constraint::Intension(
                self.bind(&node.element.parse(name, |cursor| self.scope.expression(cursor))?)?,
            );
            constraint = match name {
                "reifiedBy" => Constraint::Logic(Op::Iff, vec![switch, constraint]),
                "hreifiedFrom" => Constraint::Logic(Op::Imp, vec![switch, constraint]),
                _ => Constraint::Logic(Op::Imp, vec![constraint, switch]),
            };
        }
        Ok(constraint)
    }
}

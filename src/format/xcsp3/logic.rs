//! Constraints on constraints: the meta-constraints, and reification.

use super::template::{Application, Node};
use crate::format::cursor::Cursor;
use crate::format::error::Parsed;
use crate::model::{Constraint, Op};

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
        let mut constraint = match connective(node.name()) {
            Some(op) if !(op.arity().0..=op.arity().1).contains(&node.children.len()) => {
                return Err(self.fault(node, format_args!("cannot have {} constraints", node.children.len())));
            }
            Some(op) => Constraint::Logic(
                op,
                node.children.iter().map(|child| self.constraint(child)).collect::<Parsed<_>>()?,
            ),
            None => self.basic(node)?,
        };
        for name in REIFIERS {
            let Some(text) = node.element.attribute(name) else { continue };
            let mut cursor = Cursor::new(text, node.element.at);
            let switch = Constraint::Intension(self.bind(&self.scope.expression(&mut cursor)?)?);
            cursor.expect_end()?;
            constraint = match name {
                "reifiedBy" => Constraint::Logic(Op::Iff, vec![switch, constraint]),
                "hreifiedFrom" => Constraint::Logic(Op::Imp, vec![switch, constraint]),
                _ => Constraint::Logic(Op::Imp, vec![constraint, switch]),
            };
        }
        Ok(constraint)
    }
}

//! Constraints on constraints: the meta-constraints, and reification.

use super::node::Node;
use super::template::Application;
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
        self.spend(size_of::<Constraint>() / size_of::<Expr>() + 1)?;
        let parts = || node.children.iter().map(|child| self.constraint(child)).collect::<Parsed<_>>();
        let mut constraint = match connective(node.name()) {
            Some(op) if (op.arity().0..=op.arity().1).contains(&node.children.len()) => {
                Constraint::Logic(op, parts()?)
            }
            Some(_) => {
                return Err(self.fault(node, format_args!("cannot have {} constraints", node.children.len())));
            }
            None => self.basic(node)?,
        };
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

//! Simplifies the clauses and sums of a finished flat problem, whose domains have narrowed since.

use super::Freedom;
use super::builder::Builder;
use super::sum::Sum;
use crate::flat::{Comparison, Flat, Linear, Primitive};
use crate::model::{Model, Relation};

/// Posts each clause and sum again, which drops what is decided and turns units into domains. A sum
/// may come with repeated variables and weights of 0. No variable is added.
pub fn repost(flat: &mut Flat) {
    let mut builder = Builder::new(&Model::new(), Freedom::KeepSolutions, &flat.params);
    let posted = std::mem::take(&mut flat.primitives).into_iter().zip(std::mem::take(&mut flat.sources));
    std::mem::swap(flat, &mut builder.flat);
    for (primitive, source) in posted {
        builder.begin(source);
        match primitive {
            Primitive::Clause(literals) => builder.clause(literals),
            Primitive::Linear(Linear { guard, terms, flags, comparison, rhs }) => {
                let relation = match comparison {
                    Comparison::Le => Relation::Le,
                    Comparison::Eq => Relation::Eq,
                    Comparison::Ne => Relation::Ne,
                };
                builder.compare(Sum { terms, flags, constant: -rhs }, relation, guard);
            }
            other => builder.post(other),
        }
    }
    *flat = builder.flat;
}

//! Tests one tuple against the definitions of some constraints: the textbook's constraint check.

use std::sync::Arc;

use parking_lot::Mutex;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::{Constraint, Expr, Model, Predicate, Table, VarId};

/// Longer tables are looked up by hash.
const MAX_SCANNED: usize = 16;

type Rows = Arc<FxHashSet<Box<[i64]>>>;

enum Definition {
    General(Constraint),
    Hashed { list: Vec<Expr>, rows: Rows, supports: bool },
}

pub struct Checker {
    /// A full assignment, of which each check sets its own part, and room for a tuple.
    scratch: Arc<Mutex<(Vec<i64>, Vec<i64>)>>,
    hashed: FxHashMap<usize, Option<Rows>>,
}

impl Checker {
    pub fn new(model: &Model) -> Self {
        Self {
            scratch: Arc::new(Mutex::new((vec![0; model.variable_count()], Vec::new()))),
            hashed: FxHashMap::default(),
        }
    }

    /// The conjunction of `members` as a test on the values of `scope`.
    pub fn predicate(&mut self, model: &Model, members: &[usize], scope: Vec<VarId>) -> Predicate {
        let definitions: Vec<_> =
            members.iter().map(|&member| self.definition(&model.constraints[member])).collect();
        let scratch = self.scratch.clone();
        Predicate::new(move |tuple| {
            let (values, row) = &mut *scratch.lock();
            scope.iter().zip(tuple).for_each(|(var, &value)| values[var.index()] = value);
            definitions.iter().all(|definition| match definition {
                Definition::General(constraint) => constraint.holds(values),
                Definition::Hashed { list, rows, supports } => {
                    row.clear();
                    row.extend(list.iter().map_while(|item| item.value(values)));
                    row.len() == list.len() && rows.contains(&row[..]) == *supports
                }
            })
        })
    }

    fn definition(&mut self, constraint: &Constraint) -> Definition {
        let hash = |table: &Table| {
            (table.len() > MAX_SCANNED && !table.has_stars())
                .then(|| Arc::new(table.rows().map(Box::from).collect()))
        };
        if let Constraint::Extension { list, table, supports } = constraint
            && let Some(rows) = self.hashed.entry(Arc::as_ptr(table) as usize).or_insert_with(|| hash(table))
        {
            return Definition::Hashed { list: list.clone(), rows: rows.clone(), supports: *supports };
        }
        Definition::General(constraint.clone())
    }
}

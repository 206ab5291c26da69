//! A propositional formula as `or` and `neg` constraints in a store of the Boolean handler.

use super::{Error, Handler, Label, Store, Term};

#[derive(Debug)]
pub(super) struct Formula {
    pub store: Store,
    pub variables: Vec<Term>,
    /// The negation of each variable that has needed one.
    negations: Vec<Option<Term>>,
    constants: [Term; 2],
}

impl Formula {
    pub fn new() -> Self {
        let mut store = Store::new(&Handler::boolean());
        store.set_step_limit(u64::MAX);
        let constants = [store.integer(0), store.integer(1)];
        Self { store, variables: Vec::new(), negations: Vec::new(), constants }
    }

    pub fn add_variable(&mut self) {
        self.variables.push(self.store.variable());
        self.negations.push(None);
    }

    /// Joins the literals in pairs, so that chains of bindings stay short in a long clause.
    pub fn add_clause(&mut self, clause: &[i32]) {
        let [zero, one] = self.constants;
        let mut operands: Vec<_> = clause.iter().map(|&literal| self.literal(literal)).collect();
        while operands.len() > 2 {
            let joined = operands.chunks(2).map(|pair| {
                let &[left, right] = pair else { return pair[0] };
                let result = self.store.variable();
                unlimited(self.store.add("or", &[left, right, result], &[]));
                result
            });
            operands = joined.collect();
        }
        operands.resize(2, zero);
        unlimited(self.store.add("or", &[operands[0], operands[1], one], &[]));
    }

    fn literal(&mut self, literal: i32) -> Term {
        let index = literal.unsigned_abs() as usize - 1;
        let variable = self.variables[index];
        if literal > 0 {
            return variable;
        }
        *self.negations[index].get_or_insert_with(|| {
            let negation = self.store.variable();
            unlimited(self.store.add("neg", &[variable, negation], &[]));
            negation
        })
    }

    pub fn value(&self, variable: usize) -> Option<bool> {
        self.store.value(self.variables[variable]).map(|value| value == 1)
    }

    pub fn assign(&mut self, variable: usize, value: bool, label: Label) {
        unlimited(self.store.equal(self.variables[variable], self.constants[usize::from(value)], &[label]));
    }

    pub fn delete(&mut self, labels: &[Label]) {
        unlimited(self.store.delete(labels));
    }
}

fn unlimited(result: Result<(), Error>) {
    result.expect("the Boolean handler knows `or` and `neg`, and runs without a step limit");
}

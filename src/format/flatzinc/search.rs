//! The annotations of the solve item: how to search, and where to start. They never change the solutions.

use super::value::Value;
use crate::format::error::{Fault, Parsed, Position};
use crate::format::limits::Budget;
use crate::model::{Model, ValueChoice, VarChoice, VarId};

pub(super) struct Search<'a> {
    pub model: &'a mut Model,
    pub warm_start: &'a mut Vec<(VarId, i64)>,
    pub budget: &'a Budget,
    pub warnings: &'a mut Vec<Fault>,
    pub at: Position,
}

fn as_var(value: &Value) -> Option<VarId> {
    value.as_int()?.as_var()
}

impl Search<'_> {
    pub fn follow(&mut self, annotation: &Value) -> Parsed<()> {
        let Some((name, arguments)) = annotation.as_call() else { return Ok(()) };
        if let [Value::Array(items), ..] = arguments {
            self.budget.spend(items.len(), self.at)?;
        }
        match (name, arguments) {
            ("seq_search" | "warm_start_array", [Value::Array(parts)]) => {
                parts.iter().try_for_each(|part| self.follow(part))?
            }
            ("int_search" | "bool_search", [Value::Array(items), selection, choice, ..]) => {
                let [selection, choice] =
                    [selection, choice].map(|rule| rule.as_call().unwrap_or_default().0);
                self.search(items.iter().filter_map(as_var).collect(), selection, choice);
            }
            ("warm_start", [Value::Array(items), Value::Array(values)]) => {
                let pairs = items.iter().zip(values.iter());
                self.warm_start
                    .extend(pairs.filter_map(|(item, value)| as_var(item).zip(value.as_constant())));
            }
            _ => self.warnings.push(self.at.fault(format_args!("the annotation {name} is passed over"))),
        }
        Ok(())
    }

    /// The solver's own heuristics stand in for a rule that has no counterpart.
    fn search(&mut self, vars: Vec<VarId>, selection: &str, choice: &str) {
        let Model { heuristics, decision, .. } = self.model;
        let selection = match selection {
            "input_order" => Some(None),
            "first_fail" | "most_constrained" => Some(Some(VarChoice::FewestValues)),
            "anti_first_fail" => Some(Some(VarChoice::MostValues)),
            "smallest" => Some(Some(VarChoice::LeastValue)),
            "largest" => Some(Some(VarChoice::GreatestValue)),
            "max_regret" => Some(Some(VarChoice::GreatestRegret)),
            _ => None,
        };
        // Once a search is left to the solver, those after it must not overtake it.
        if let Some(selection) = selection.filter(|_| heuristics.order.len() == decision.len()) {
            let places = heuristics.order.len()..heuristics.order.len() + vars.len();
            heuristics.selections.extend(selection.map(|selection| (places, selection)));
            heuristics.order.extend(&vars);
        }
        decision.extend(&vars);
        let choice = match choice {
            "indomain" | "indomain_min" | "indomain_split" | "indomain_interval" | "outdomain_max" => {
                ValueChoice::Least
            }
            "indomain_max" | "indomain_reverse_split" | "outdomain_min" => ValueChoice::Greatest,
            "indomain_median" => ValueChoice::Median,
            "indomain_middle" => ValueChoice::Middle,
            _ => return,
        };
        heuristics.values.push((vars, choice));
    }
}

//! The steps of `mac`, which searches the presolved problem, in the words of the classical searches.

use super::options::{SearchOptions, Tracer};
use super::trace::{Step, constraint_name, literal, variable_names};
use crate::cp::branching::two_way::{Decision, Moment, Observer};
use crate::cp::kernel::{Network, Reason};
use crate::cp::post::Posted;
use crate::flat::Flat;
use crate::flat::term::{Lit, Var, View};
use crate::model::Model;

struct TwoWayTrace {
    tracer: Option<Tracer>,
    names: Vec<String>,
    /// Each variable of the network that is behind one of the model's, as a view of that.
    inputs: Vec<Option<View>>,
    /// For each propagator, the place and the line of the one constraint that it serves, if it does.
    sources: Vec<Option<(usize, u32)>>,
    /// The events before this time have been traced.
    traced: usize,
    has_started: bool,
}

/// Tells the tracer, if there is one, what a search of `posted` does.
pub fn observer(model: &Model, flat: &Flat, posted: &Posted, options: &SearchOptions) -> Option<Observer> {
    let tracer = options.tracer.as_ref()?;
    let mut inputs = vec![None; posted.network.var_count()];
    for (view, input) in flat.inputs.iter().zip(0..flat.inputs.len() as u32).rev() {
        inputs[view.var.index()] = Some(View { var: Var(input), offset: view.inner(0), ..*view });
    }
    let source = |&primitive: &u32| {
        let place = flat.sources[primitive as usize] as usize;
        model.origins.get(place).map(|origin| (place, origin.line))
    };
    let mut trace = TwoWayTrace {
        tracer: Some(tracer.clone()),
        names: variable_names(model),
        inputs,
        sources: posted.origins.iter().map(source).collect(),
        traced: 0,
        has_started: false,
    };
    Some(Box::new(move |moment, network, branch| {
        if trace.tracer.is_some() {
            trace.observe(moment, network, branch);
        }
    }))
}

impl TwoWayTrace {
    fn observe(&mut self, moment: Moment, network: &Network, branch: &[Decision]) {
        if moment == Moment::Restart {
            self.has_started = false;
            self.traced = 0;
            return;
        }
        if !std::mem::replace(&mut self.has_started, true) {
            self.log(Step::Start { limit: None });
        }
        let events = network.events();
        match (moment, branch.last()) {
            (Moment::Decision, Some(decision)) => {
                self.log(Step::Decision { depth: branch.len(), choice: self.literal(decision.taken()) })
            }
            (Moment::Solution, _) => self.log(Step::Solution),
            _ => {
                for event in events.iter().skip(self.traced) {
                    if event.reason != Reason::DECISION && self.inputs[event.var().index()].is_some() {
                        self.log(Step::Pruning {
                            change: self.literal(event.lit),
                            cause: self.cause(event.reason),
                        });
                    }
                }
            }
        }
        self.traced = events.len();
        if moment == Moment::Failure {
            self.log(Step::Failure { cause: self.cause(network.conflict_reason()) });
        }
    }

    fn log(&mut self, step: Step) {
        self.tracer.take_if(|tracer| !(tracer.0)(&step));
    }

    fn literal(&self, lit: Lit) -> String {
        match self.inputs[lit.var.index()] {
            Some(view) => literal(&self.names[view.var.index()], view.passes(lit.test, lit.value)),
            None => literal(&format!("auxiliary{}", lit.var.index()), lit),
        }
    }

    fn cause(&self, reason: Reason) -> String {
        match reason.propagator().map(|id| self.sources.get(id.index()).copied().flatten()) {
            Some(Some((place, line))) => constraint_name(place, line),
            Some(None) => "a constraint of the presolved problem".to_owned(),
            None => "a clause or a nogood".to_owned(),
        }
    }
}

//! A classical algorithm in full, from its name and the options.

use clap::ValueEnum;

use super::options::{
    Bounding, Branching, Lookahead, Lookback, Propagators, Restarts, SearchOptions, Transform, ValueOrder,
    VarOrder,
};

/// What a named algorithm adds to its look-ahead and look-back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Variant {
    Plain,
    /// Remembers the check that a value failed.
    Backchecking,
    /// Also remembers the checks that it passed.
    Backmarking,
    /// Two-way branching and a conflict-driven order, unless the options say otherwise.
    Mac,
    /// Searches with at most 0, 1, 2, ... departures from the first value.
    Discrepancies,
    /// Searches with at most 2, 3, 4, ... values for each variable.
    Broadening,
}

/// What an algorithm's name settles.
#[derive(Clone, Copy, Debug)]
pub struct Name {
    pub lookahead: Option<Lookahead>,
    pub lookback: Option<Lookback>,
    pub variant: Variant,
}

#[derive(Clone, Copy, Debug)]
pub struct Plan {
    pub lookahead: Lookahead,
    pub lookback: Lookback,
    pub variant: Variant,
    /// A constraint is active once no more of its variables than this are unassigned.
    pub arity: usize,
    pub var: VarOrder,
    pub value: ValueOrder,
    pub branching: Branching,
    pub restarts: Restarts,
    pub bounding: Bounding,
    pub propagators: Propagators,
    pub conjoin: Option<usize>,
    /// The name that was asked for, if that is usually no classical search.
    stands_in_for: Option<&'static str>,
}

impl Plan {
    /// `Err` tells why the combination cannot work.
    pub fn new(name: Name, options: &SearchOptions) -> Result<Self, &'static str> {
        let (variant, is_mac) = (name.variant, name.variant == Variant::Mac);
        let lookahead = name.lookahead.or(options.lookahead).unwrap_or(Lookahead::Gac);
        let lookback = name.lookback.or(options.lookback).unwrap_or(Lookback::Bt);
        let var = match options.var {
            Some(var) => var,
            None if !options.decision.is_empty() => VarOrder::Rdom,
            None if is_mac => VarOrder::DomOverWdeg,
            None if lookahead == Lookahead::Gac => VarOrder::DomThenRecent,
            None => VarOrder::DomThenDeg,
        };
        let plan = Self {
            lookahead,
            lookback,
            variant,
            arity: match lookahead {
                Lookahead::None => 0,
                Lookahead::Fc | Lookahead::Pla => 1,
                Lookahead::Gac => options.gac_arity.unwrap_or(usize::MAX),
            },
            var,
            value: options.value.unwrap_or(ValueOrder::Min),
            branching: options.branching.unwrap_or(if is_mac { Branching::Step } else { Branching::Enum }),
            restarts: options.restarts.unwrap_or(Restarts::None),
            bounding: options.bounding.unwrap_or(Bounding::Descent),
            propagators: options.propagators.unwrap_or(Propagators::Dedicated),
            conjoin: options.conjoin,
            stands_in_for: match (variant, name.lookahead, name.lookback) {
                (Variant::Mac, ..) => Some("mac"),
                (Variant::Plain, None, None) => Some("auto"),
                _ => None,
            },
        };
        let is_iterated = matches!(variant, Variant::Discrepancies | Variant::Broadening);
        let needs_values = !matches!(lookback, Lookback::Bt | Lookback::Cbj)
            || matches!(variant, Variant::Backchecking | Variant::Backmarking | Variant::Broadening);
        let faults = [
            (
                options.lookahead.is_some_and(|given| given != lookahead),
                "the algorithm's name means another look-ahead; leave out one of the two",
            ),
            (
                options.lookback.is_some_and(|given| given != lookback),
                "the algorithm's name means another look-back; leave out one of the two",
            ),
            (
                lookback == Lookback::Bj && lookahead != Lookahead::None,
                "bj jumps from a variable none of whose values passes the checks, and a look-ahead never reaches one; use cbj",
            ),
            (
                needs_values && plan.branching != Branching::Enum,
                "this algorithm keeps records for each value, so it needs enum branching",
            ),
            (
                is_iterated && plan.is_dynamic(),
                "dynamic backtracking has no tree whose branches could be limited",
            ),
            (is_iterated && plan.restarts != Restarts::None, "lds and ib restart by their own limits"),
            (
                options.gac_arity.is_some() && lookahead != Lookahead::Gac,
                "an arity for arc consistency needs the gac look-ahead",
            ),
            (
                options.conjoin.is_some() && lookahead == Lookahead::None,
                "without a look-ahead a conjunction would only delay the checks of its members",
            ),
            (
                options.transform == Some(Transform::Dual)
                    && (!options.decision.is_empty() || options.heuristic.is_some()),
                "the dual does not have the model's variables, so a choice among them cannot steer it",
            ),
            (
                plan.value == ValueOrder::Reduction && lookahead == Lookahead::None,
                "without a look-ahead no value reduces a domain",
            ),
            (
                !options.decision.is_empty() && var != VarOrder::Rdom,
                "only the rdom order reads the decision variables",
            ),
        ];
        faults.into_iter().find(|fault| fault.0).map_or(Ok(plan), |fault| Err(fault.1))
    }

    /// What to tell a user who named `auto` or `mac`, and gets this search.
    pub fn notice(&self) -> Option<String> {
        fn word(value: impl ValueEnum) -> String {
            value.to_possible_value().map_or_else(String::new, |value| value.get_name().to_owned())
        }
        let settings = format!(
            "--lookahead {} --lookback {} --var {} --branch {}",
            word(self.lookahead),
            word(self.lookback),
            word(self.var),
            word(self.branching)
        );
        self.stands_in_for.map(|name| format!("{name} gives way to the classical search {settings}"))
    }

    pub fn is_dynamic(&self) -> bool {
        matches!(self.lookback, Lookback::Dbt | Lookback::Fbt)
    }

    pub fn keeps_conflict_sets(&self) -> bool {
        !matches!(self.lookback, Lookback::Bt | Lookback::Bj)
    }
}

//! The parameter table: each number that is worth tuning, with its default, its range and its reason.
//!
//! A file here holds the groups of one part of the solver. Code reads a parameter as a field, as in
//! `params.lns.conflict_budget`, and users name it `lns.conflict_budget`.

/// Declares a group of parameters, each as `name: type = default, min..=max;` under its reason.
macro_rules! group {
    ($(#[$about:meta])* $group:ident {
        $($(#[doc = $why:literal])+ $name:ident: $type:ty = $default:expr, $range:expr;)*
    }) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub struct $group {
            $($(#[doc = $why])+ pub $name: $type,)*
        }

        impl Default for $group {
            fn default() -> Self {
                Self { $($name: $default,)* }
            }
        }

        impl super::Group for $group {
            fn for_each(&mut self, visit: &mut dyn FnMut(&'static str, &'static str, &mut dyn super::Setting)) {
                $(visit(stringify!($name), concat!($($why),+), &mut (&mut self.$name, $range));)*
            }
        }
    };
}

pub(crate) mod classical;
pub(crate) mod cp;
pub(crate) mod local;
pub(crate) mod lp;
pub(crate) mod planning;
pub(crate) mod portfolio;
pub(crate) mod reduce;
pub(crate) mod sat;
pub(crate) mod task_list;
pub(crate) mod workers;

use std::fmt::{self, Display};
use std::ops::RangeInclusive;
use std::str::FromStr;

/// Declares [`Params`], with a field for each group.
macro_rules! table {
    ($($name:ident: $group:ty,)*) => {
        /// The tuning parameters. Their names and defaults may change between releases.
        ///
        /// Displayed, it is a table with the value, the range and the reason of each.
        ///
        /// ```
        /// let mut options = nogood::Options::default();
        /// options.params.set("lns.conflict_budget", "100")?;
        /// assert!(options.params.set("lns.conflict_budget", "0").is_err());
        /// # Ok::<(), String>(())
        /// ```
        #[derive(Clone, Copy, Debug, Default, PartialEq)]
        pub struct Params {
            $(pub(crate) $name: $group,)*
        }

        impl Params {
            /// Visits each parameter with its full name and its reason.
            fn for_each(&mut self, visit: &mut dyn FnMut(String, &str, &mut dyn Setting)) {
                $(self.$name.for_each(&mut |name, why, setting| {
                    visit(format!("{}.{name}", stringify!($name)), why.trim(), setting)
                });)*
            }
        }
    };
}

table! {
    flatten: cp::Flatten,
    presolve: cp::Presolve,
    reduce: reduce::Reduce,
    post: cp::Post,
    propagation: cp::Propagation,
    lp: lp::Lp,
    cuts: lp::Cuts,

    portfolio: portfolio::Portfolio,
    share: portfolio::Shares,
    cubes: portfolio::Cubes,

    mac: workers::Mac,
    dive: cp::Dive,
    lcg: workers::Lcg,
    guidance: workers::Guidance,
    cores: workers::Cores,
    lns: workers::Lns,
    branch_and_cut: workers::BranchAndCut,
    rins: workers::Rins,
    task_list: task_list::TaskList,

    walk: local::Walk,
    annealing: local::Annealing,
    violation: local::Violation,
    minconflicts: local::MinConflicts,

    sat: sat::Sat,
    encode: sat::Encode,
    sat_search: sat::SatSearch,

    classical: classical::Classical,

    hint: planning::Hint,
    diverse: planning::Diverse,
    explain: planning::Explain,
}

trait Group {
    fn for_each(&mut self, visit: &mut dyn FnMut(&'static str, &'static str, &mut dyn Setting));
}

/// One parameter, whatever its type.
trait Setting {
    fn value(&self) -> String;

    fn range(&self) -> String;

    /// False if `text` is not a value in the range.
    fn set(&mut self, text: &str) -> bool;
}

impl<T: Display + FromStr + PartialOrd> Setting for (&mut T, RangeInclusive<T>) {
    fn value(&self) -> String {
        self.0.to_string()
    }

    fn range(&self) -> String {
        format!("{}..{}", self.1.start(), self.1.end())
    }

    fn set(&mut self, text: &str) -> bool {
        let value = text.replace('_', "").parse().ok().filter(|value| self.1.contains(value));
        value.map(|value| *self.0 = value).is_some()
    }
}

impl Params {
    /// Sets the parameter `name`. The error says why the name or the value is wrong.
    pub fn set(&mut self, name: &str, value: &str) -> Result<(), String> {
        let (mut result, mut names) = (None, Vec::new());
        self.for_each(&mut |known, _, setting| {
            if known == name {
                let refusal = format!("{name} takes a value in {}, not `{value}`", setting.range());
                result = Some(if setting.set(value) { Ok(()) } else { Err(refusal) });
            }
            names.push(known);
        });
        result.unwrap_or_else(|| {
            let closest = names.iter().min_by_key(|known| strsim::levenshtein(known, name));
            let hint = closest.map(|closest| format!("; the closest is `{closest}`"));
            Err(format!("there is no parameter `{name}`{}", hint.unwrap_or_default()))
        })
    }
}

impl Display for Params {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut rows = vec![["name", "value", "range", "why"].map(String::from)];
        let mut params = *self;
        params.for_each(&mut |name, why, setting| {
            rows.push([name, setting.value(), setting.range(), why.into()])
        });
        let [a, b, c] = [0, 1, 2].map(|column| rows.iter().map(|row| row[column].len()).max().unwrap_or(0));
        rows.iter().try_for_each(|[name, value, range, why]| {
            writeln!(f, "{name:a$}  {value:>b$}  {range:c$}  {why}")
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_default_is_in_its_range_and_has_a_reason() {
        Params::default().for_each(&mut |name, why, setting| {
            assert!(setting.set(&setting.value()), "{name}");
            assert!(why.ends_with('.'), "{name}");
        });
    }

    #[test]
    fn a_wrong_name_or_value_is_explained() {
        let mut params = Params::default();
        params.set("lns.conflict_budget", "1_000").unwrap();
        assert_eq!(params.lns.conflict_budget, 1000);
        for value in ["0", "-1", "1.5", "many", ""] {
            assert!(params.set("lns.conflict_budget", value).unwrap_err().contains("takes a value in 1.."));
        }
        assert!(params.set("lns.conflictbudget", "1").unwrap_err().ends_with("`lns.conflict_budget`"));
    }
}

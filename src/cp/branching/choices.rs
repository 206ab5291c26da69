//! The rules by which a model's annotations choose a variable and a value.

use crate::cp::kernel::Network;
use crate::flat::term::View;
use crate::model::{ValueChoice, VarChoice};

/// The first of the open views that `choice` ranks best.
pub fn select(network: &Network, views: &[View], choice: VarChoice) -> Option<View> {
    let rank = |&view: &View| match choice {
        VarChoice::FewestValues => i64::from(network.size(view)),
        VarChoice::MostValues => -i64::from(network.size(view)),
        VarChoice::LeastValue => network.min(view),
        VarChoice::GreatestValue => -network.max(view),
        VarChoice::GreatestRegret => network.min(view) - next_value(network, view, network.min(view) + 1),
    };
    views.iter().copied().filter(|&view| !network.is_fixed(view)).min_by_key(rank)
}

/// The value of its domain that `choice` tries first.
pub fn first_value(network: &Network, view: View, choice: &ValueChoice) -> Option<i64> {
    let (min, max) = (network.min(view), network.max(view));
    Some(match choice {
        ValueChoice::Least => min,
        ValueChoice::Greatest => max,
        ValueChoice::Median => {
            let rank = (network.size(view) - u32::from(!view.negated)) / 2;
            view.outer(network.nth_value(view.var, rank))
        }
        ValueChoice::Middle => {
            let half = (max - min) / 2;
            let (below, above) =
                (-next_value(network, -view, -(min + half)), next_value(network, view, max - half));
            if below - min >= max - above { below } else { above }
        }
        ValueChoice::Listed(values) => {
            *values.iter().find(|&value| (min..=max).contains(value) && network.contains(view, *value))?
        }
    })
}

/// The least value from `from` on, which must lie within the bounds.
fn next_value(network: &Network, view: View, from: i64) -> i64 {
    let from = view.inner(from);
    view.outer(if view.negated {
        network.previous_value(view.var, from)
    } else {
        network.next_value(view.var, from)
    })
}

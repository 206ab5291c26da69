//! `result = left * right`, by bounds.

use crate::cp::kernel::{Conflict, Cost, Filtered, Filtering, Propagator, Store, Subscriptions, Trigger};
use crate::flat::term::{Lit, View};
use crate::flat::{MAGNITUDE, times};

pub struct Product {
    pub left: View,
    pub right: View,
    pub result: View,
}

impl Propagator for Product {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        [self.left, self.right, self.result]
            .into_iter()
            .for_each(|view| subscriptions.wake(Trigger::BoundMoved(view)));
    }

    fn cost(&self) -> Cost {
        Cost::Constant
    }

    fn propagate(&mut self, store: &mut Store) -> Filtering {
        let Self { left, right, result } = *self;
        store.spend(30);
        if left == right {
            square(store, left, result)?;
        } else if let (Some(a), Some(b)) = (unsigned(store, left), unsigned(store, right)) {
            multiply(store, a, b, if (a == left) == (b == right) { result } else { -result })?;
        } else {
            let corners = [left, -left].map(|a| [right, -right].map(|b| (store.min(a), a, store.min(b), b)));
            let products = corners.as_flattened().iter().map(|&(x, a, y, b)| {
                let product = times(x, y);
                if (a == left) == (b == right) { product } else { -product }
            });
            let (low, high) = products
                .fold((MAGNITUDE, -MAGNITUDE), |(low, high), value| (low.min(value), high.max(value)));
            for lit in [result.at_least(low), result.at_most(high)] {
                store.post_because(lit, |store, why| state_bounds(store, [left, right], why))?;
            }
            divide(store, left, right, result)?;
            divide(store, right, left, result)?;
        }
        Ok(Filtered::Unstable)
    }
}

/// The view or its negation, whichever cannot be negative.
fn unsigned(store: &Store, view: View) -> Option<View> {
    [view, -view].into_iter().find(|&signed| store.min(signed) >= 0)
}

fn state_bounds(store: &Store, views: [View; 2], premises: &mut Vec<Lit>) {
    premises.extend(
        views.iter().flat_map(|&view| [view.at_least(store.min(view)), view.at_most(store.max(view))]),
    );
}

/// `result = a * b` where neither factor can be negative.
fn multiply(store: &mut Store, a: View, b: View, result: View) -> Result<(), Conflict> {
    let signs = [a.at_least(0), b.at_least(0)];
    let (least, most) = ([a, b].map(|view| store.min(view)), [a, b].map(|view| store.max(view)));
    store.post_because(result.at_least(times(least[0], least[1])), |_, why| {
        why.extend([a.at_least(least[0]), b.at_least(least[1])])
    })?;
    store.post_because(result.at_most(times(most[0], most[1])), |_, why| {
        why.extend(signs);
        why.extend((most[0] == 0 || most[1] != 0).then_some(a.at_most(most[0])));
        why.extend((most[0] != 0).then_some(b.at_most(most[1])));
    })?;
    for (factor, other) in [(a, b), (b, a)] {
        let (low, high, other_low, other_high) =
            (store.min(result), store.max(result), store.min(other), store.max(other));
        if low > 0 && other_high > 0 {
            let lit = factor.at_least((low - 1) / other_high + 1);
            store.post_because(lit, |_, why| {
                why.extend([result.at_least(low), other.at_most(other_high), other.at_least(0)])
            })?;
        }
        if other_low > 0 && high >= 0 {
            store.post_because(factor.at_most(high / other_low), |_, why| {
                why.extend([result.at_most(high), other.at_least(other_low)])
            })?;
        }
    }
    Ok(())
}

/// Bounds `factor` by `result / other`, where the factors may have either sign.
fn divide(store: &mut Store, factor: View, other: View, result: View) -> Result<(), Conflict> {
    let (low, high) = (store.min(result), store.max(result));
    let (other_low, other_high) = (store.min(other), store.max(other));
    let may_be_zero = low <= 0 && 0 <= high;
    if may_be_zero && other_low <= 0 && 0 <= other_high {
        return Ok(());
    }
    let divisors = [other_low, other_high, -1, 1]
        .into_iter()
        .filter(|&d| d != 0 && (other_low..=other_high).contains(&d));
    let floor = |n: i64, d: i64| if d > 0 { n.div_euclid(d) } else { (-n).div_euclid(-d) };
    let least = divisors.clone().flat_map(|d| [-floor(-low, d), -floor(-high, d)]).min().unwrap_or(MAGNITUDE);
    let most = divisors.flat_map(|d| [floor(low, d), floor(high, d)]).max().unwrap_or(-MAGNITUDE);
    for lit in [factor.at_least(least), factor.at_most(most)] {
        store.post_because(lit, |store, why| state_bounds(store, [other, result], why))?;
    }
    Ok(())
}

fn square(store: &mut Store, base: View, result: View) -> Result<(), Conflict> {
    store.post_because(result.at_least(0), |_, _| {})?;
    let most = store.max(base).max(-store.min(base));
    store.post_because(result.at_most(times(most, most)), |_, why| {
        why.extend([base.at_most(most), base.at_least(-most)])
    })?;
    for signed in [base, -base] {
        let least = store.min(signed).max(0);
        store
            .post_because(result.at_least(times(least, least)), |_, why| why.push(signed.at_least(least)))?;
        let (low, high) = (store.min(result), store.max(result));
        store.post_because(signed.at_most(high.isqrt()), |_, why| why.push(result.at_most(high)))?;
        let root = if low == 0 { 0 } else { (low - 1).isqrt() + 1 };
        if store.min(signed) > -root {
            store.post_because(signed.at_least(root), |_, why| {
                why.extend([result.at_least(low), signed.at_least(1 - root)])
            })?;
        }
    }
    Ok(())
}

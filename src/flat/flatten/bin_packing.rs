//! binPacking: a sum of literals for each bin, unless those would be too many, and what bounds them all.

use super::builder::Builder;
use super::sum::Sum;
use crate::flat::term::{Lit, View};
use crate::flat::{MAGNITUDE, Primitive, times};
use crate::model::{Condition, Expr, Loads, Relation};

fn is_limit(condition: &Condition) -> bool {
    matches!(condition, Condition::Compare(Relation::Le | Relation::Lt, _))
}

fn is_equation(condition: &Condition) -> bool {
    matches!(condition, Condition::Compare(Relation::Eq, _))
}

impl Builder {
    pub fn bin_packing(&mut self, list: &[Expr], sizes: &[i64], loads: &Loads, guard: Lit) {
        let items = self.views(list);
        if !self.post_whole(&items, sizes, loads, guard) {
            self.post_loads(&items, sizes, loads, guard);
        }
        if self.is_presolving {
            self.add_total_load(&items, sizes, loads, guard);
        }
    }

    /// What a condition puts below a load, and what above it, as far as a load can be `0..=total`.
    fn load_limits(&mut self, condition: &Condition, total: i64) -> [View; 2] {
        let (none, all) = (View::constant(0), View::constant(total));
        match condition {
            Condition::Compare(Relation::Ne, _) | Condition::NotIn(_) => [none, all],
            Condition::In(set) if set.is_empty() => [none, all],
            Condition::In(set) => [set.min(), set.max()].map(|end| View::constant(end.clamp(0, total))),
            Condition::Compare(relation, operand) => match (relation, self.view(operand)) {
                (Relation::Lt, view) => [none, view.plus(-1)],
                (Relation::Le, view) => [none, view],
                (Relation::Ge, view) => [view, all],
                (Relation::Gt, view) => [view.plus(1), all],
                (_, view) => [view, view],
            },
        }
    }

    /// Posts the upper limits as one primitive, if the items are many. Tells whether that and the total
    /// load take the place of the sums.
    fn post_whole(&mut self, items: &[View], sizes: &[i64], loads: &Loads, guard: Lit) -> bool {
        let hull = items.iter().map(|&item| self.bounds(item)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        let Some((min, max)) = hull.filter(|_| sizes.iter().all(|&size| size >= 0)) else { return false };
        let length = items.len() as u64;
        let (first_bin, bins, conditions) = match loads {
            Loads::Listed { start, conditions } => (*start, conditions.len() as u64, &conditions[..]),
            Loads::Used(_) if max.abs_diff(min) >= self.flat.params.flatten.max_values_per_item * length => {
                return false;
            }
            Loads::Used(condition) => (min, max.abs_diff(min) + 1, std::slice::from_ref(condition)),
        };
        // Loads that add up to the total size are exact as soon as none is exceeded.
        let are_exact = matches!(loads, Loads::Listed { .. })
            && first_bin <= min
            && max < first_bin + bins as i64
            && conditions.iter().all(is_equation);
        let is_whole = self.is_too_large(length * bins) && (are_exact || conditions.iter().all(is_limit));
        if is_whole || (self.is_worth_counting(items.len()) && bins > 1) {
            let (total, mut limits) = (sizes.iter().sum::<i64>(), Vec::new());
            for condition in conditions {
                let [_, limit] = self.load_limits(condition, total);
                limits.push(self.relaxed(limit, guard, total));
            }
            // A limit that a used bin meets is met by an empty one too.
            limits.resize(bins as usize, limits[0]);
            let (items, sizes) = (items.to_vec(), sizes.to_vec());
            self.post(Primitive::BinPacking { items, sizes, first_bin, limits, is_implied: !is_whole });
        }
        is_whole
    }

    fn post_loads(&mut self, items: &[View], sizes: &[i64], loads: &Loads, guard: Lit) {
        let load = |bin: i64| Sum {
            flags: sizes.iter().zip(items).map(|(&size, item)| (size, item.is(bin))).collect(),
            ..Sum::default()
        };
        match (loads, self.few_values(items)) {
            (Loads::Listed { start, conditions }, _) => {
                for (condition, bin) in conditions.iter().zip(*start..) {
                    self.satisfy(load(bin), condition, guard);
                }
            }
            (Loads::Used(condition), Some(bins)) => {
                let suits_empty = is_limit(condition) && sizes.iter().all(|&size| size >= 0);
                for bin in bins.values() {
                    let is_used = if suits_empty {
                        Lit::TRUE
                    } else {
                        self.any(items.iter().map(|item| item.is(bin)), None)
                    };
                    let guard = self.all([guard, is_used], None);
                    self.satisfy(load(bin), condition, guard);
                }
            }
            (Loads::Used(condition), None) => {
                for &item in items {
                    let flags = sizes
                        .iter()
                        .zip(items)
                        .map(|(&size, &other)| (size, self.equality(item, other)))
                        .collect();
                    self.satisfy(Sum { flags, ..Sum::default() }, condition, guard);
                }
            }
        }
    }

    /// The total size lies between the sum of the bins' lower limits and the sum of their upper ones.
    fn add_total_load(&mut self, items: &[View], sizes: &[i64], loads: &Loads, guard: Lit) {
        let (total, bins) = (sizes.iter().sum::<i64>(), self.values_of(items));
        if items.is_empty() || sizes.iter().any(|&size| size < 0) {
            return;
        }
        let [mut below, mut above] = [(); 2].map(|()| Sum::constant(-total));
        match loads {
            Loads::Listed { start, conditions } => {
                let limits: Vec<_> =
                    conditions.iter().map(|condition| self.load_limits(condition, total)).collect();
                let all_listed = *start <= bins.min() && bins.max() < start + conditions.len() as i64;
                let are_exact = conditions.iter().all(is_equation);
                if !are_exact && times(total, limits.len() as i64) > MAGNITUDE / 2 {
                    return;
                }
                for &[least, most] in &limits {
                    (below, above) = (below.plus(1, least.into()), above.plus(1, most.into()));
                }
                self.compare(below, if all_listed && are_exact { Relation::Eq } else { Relation::Le }, guard);
                if all_listed && !are_exact {
                    self.compare(above, Relation::Ge, guard);
                }
            }
            Loads::Used(condition) => {
                let [_, most] = self.load_limits(condition, total);
                let used = bins.size().min(items.len() as u64);
                self.clause([!guard, most.at_least((total as u64).div_ceil(used) as i64)]);
            }
        }
    }
}

//! The meaning of each type of objective.

use super::{instance, model, written};
use crate::testing::{best_cost, enumerate};
use crate::{Options, solve};

type Meaning = fn(&[i64]) -> Vec<i64>;

fn count_except(values: &[i64], except: &[i64]) -> Vec<i64> {
    vec![(-20..20).filter(|value| values.contains(value) && !except.contains(value)).count() as i64]
}

fn positions(values: &[i64], best: Option<&i64>) -> Vec<i64> {
    (0..4).filter(|&place| Some(&values[place as usize]) == best).collect()
}

const KNAPSACK: &str = "<maximize type='knapsack'> <list> x[0] x[2] </list> <weights> 2 1 </weights> \
    <condition> (le,4) </condition> <profits> 3 1 </profits> </maximize>";
const FLOW: &str = "<minimize type='flow'> <list> x[0] x[2] </list> <balance> 2 -2 </balance> \
    <arcs> (0,1)(0,1) </arcs> <weights> 1 5 </weights> </minimize>";

/// Each with its values on `x[0]` to `x[3]`.
#[rustfmt::skip]
pub(super) const OBJECTIVES: [(&str, Meaning); 19] = [
    ("<maximize type='expression'> sub( x[0], x[2] ) </maximize>", |x| vec![x[0] - x[2]]),
    ("<maximize type='sum'> <list> x[0..1] </list> <coeffs> 2 x[3] </coeffs> </maximize>", |x| vec![2 * x[0] + x[3] * x[1]]),
    ("<minimize type='product'> <list> x[0..1] </list> <coeffs> 2 x[3] </coeffs> </minimize>", |x| vec![2 * x[0] * x[3] * x[1]]),
    ("<maximize type='minimum'> <list> x[0..1] </list> <coeffs> 2 -1 </coeffs> </maximize>", |x| vec![(2 * x[0]).min(-x[1])]),
    ("<maximize type='maximum'> <list> x[0..1] </list> <coeffs> 2 -1 </coeffs> </maximize>", |x| vec![(2 * x[0]).max(-x[1])]),
    ("<maximize type='lex'> x[1..2] </maximize>", |x| vec![x[1], x[2]]),
    ("<maximize type='nValues'> x[] </maximize>", |x| count_except(x, &[])),
    ("<maximize type='nValues'> <list> x[] </list> <except> 0 7 </except> </maximize>", |x| count_except(x, &[0])),
    ("<minimize type='nValues'> <list> x[] </list> <except> -1..2 </except> </minimize>", |_| vec![0]),
    ("<minimize type='nValues'> <list> x[0] neg(x[1]) x[2] </list> <except> (1, 2) </except> </minimize>", |x| count_except(&[x[0], -x[1], x[2]], &[1, 2])),
    ("<maximize type='maximumArg'> x[] </maximize>", |x| Vec::from_iter(positions(x, x.iter().max()).pop())),
    ("<minimize type='maximumArg'> x[] </minimize>", |x| vec![positions(x, x.iter().max())[0]]),
    ("<maximize type='minimumArg' rank='first'> <list startIndex='1'> x[] </list> </maximize>", |x| vec![positions(x, x.iter().min())[0] + 1]),
    ("<minimize type='minimumArg' rank='last'> x[] </minimize>", |x| Vec::from_iter(positions(x, x.iter().min()).pop())),
    (KNAPSACK, |x| vec![3 * x[0] + x[2]]),
    (FLOW, |x| vec![x[0] + 5 * x[2]]),
    ("<minimize type='sum'/>", |_| vec![0]),
    ("<minimize type='product'> <list/> </minimize>", |_| vec![1]),
    ("<maximize type='nValues'/>", |_| vec![0]),
];

pub(super) fn with_objective(objective: &str) -> String {
    let constraint = "<intension> gt(x[1],x[3]) </intension>";
    instance(constraint).replace("</instance>", &format!("<objectives> {objective} </objectives></instance>"))
}

#[test]
fn objectives_measure_what_their_type_says() {
    for (objective, meaning) in OBJECTIVES {
        let first = model(&with_objective(objective));
        let best = solve(&first.clone().into(), &Options::default()).unwrap().solution.unwrap();
        assert_eq!(first.cost(best.values()), best_cost(&first), "{objective}");
        for model in [model(&written(&first.clone().into())), first] {
            assert_eq!(model.objectives[0].sense.orient(1) == 1, objective.starts_with("<minimize"));
            for values in enumerate(&model.domains, |_| true) {
                let found: Vec<_> = model.objectives.iter().filter_map(|own| own.value(&values)).collect();
                assert_eq!(found, meaning(&values), "{objective} on {values:?}");
            }
        }
    }
}

#[test]
fn a_knapsack_or_a_flow_also_constrains() {
    assert_eq!(
        [KNAPSACK, FLOW].map(|objective| best_cost(&model(&with_objective(objective)))),
        [Some(-6), Some(2)]
    );
}

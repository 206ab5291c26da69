//! Narrowing keeps every solution, and finds the bounds that ordinary models rely on.

use fastrand::Rng;

use super::narrowing::Bounds;
use super::{cases, check_magnitudes, narrowed, with_bounds};
use crate::format::{ReadOptions, read};
use crate::model::{Constraint, Domain, Expr, Interval, Model, Op, Problem, VarId};
use crate::testing::{random_model, rounds, solutions};
use crate::{Algorithm, Error, Options, Wanted};

#[test]
fn bounds_hold_in_every_solution() {
    let mut narrower = 0;
    for seed in 0..rounds(1500) {
        let mut model = random_model(seed);
        model.counts_unused = true;
        let (all, mut rng) = (solutions(&model), Rng::with_seed(seed));
        // The solutions stay solutions when domains grow.
        for domain in model.domains.iter_mut().filter(|domain| !domain.is_empty()) {
            let mut end = |end: i64, sign: i64| [end, sign << 40, sign * Domain::INFINITY][rng.usize(..3)];
            *domain = Domain::range(end(domain.min(), -1), end(domain.max(), 1));
        }
        let Ok(bounds) = Bounds::of(&model) else {
            assert!(all.is_empty(), "seed {seed}");
            continue;
        };
        for values in &all {
            assert!(bounds.vars.iter().zip(values).all(|(var, &value)| var.contains(value)), "seed {seed}");
        }
        narrower += u64::from(
            bounds.vars.iter().zip(&model.domains).any(|(&var, domain)| Some(var) != Interval::of(domain)),
        );
    }
    assert!(narrower > rounds(300), "{narrower}");
}

fn random_expr(rng: &mut Rng, depth: u32) -> Expr {
    use Op::*;
    if depth == 0 || rng.u8(..5) == 0 {
        return if rng.u8(..4) == 0 { rng.i64(-3..=4).into() } else { VarId(rng.u32(..2)).into() };
    }
    let ops =
        [Neg, Abs, Sqr, Add, Sub, Mul, Mul, Div, Mod, Pow, Pow, Min, Max, Dist, If, Lt, Eq, In, Or, And, Not];
    let op = rng.choice(ops).unwrap();
    Expr::apply(
        op,
        (0..2.clamp(op.arity().0, op.arity().1)).map(|_| random_expr(rng, depth - 1)).collect::<Vec<_>>(),
    )
}

/// Each equation is made to hold at one assignment, which may be near the limit of the arithmetic.
#[test]
fn an_equation_keeps_its_solutions_when_it_is_narrowed_and_split() {
    let mut splits = 0;
    for seed in 0..rounds(4000) {
        let (mut model, mut rng) = (Model::new(), Rng::with_seed(seed));
        let mut number = || rng.i64(-5..=5) << [0, 0, 0, 3, 29, 57][rng.usize(..6)];
        let samples: Vec<_> = (0..40).map(|_| [number(), number()]).collect();
        let expr = random_expr(&mut rng, 1 + seed as u32 % 3);
        let Some(value) = expr.value(&samples[0]).filter(|value| value.unsigned_abs() < 1 << 60) else {
            continue;
        };
        model.add_array("x", &[2], -Domain::INFINITY..=Domain::INFINITY);
        let slack = [0, 1, 1000][rng.usize(..3)];
        let limits = [(value - slack).into(), expr, (value + slack).into()];
        model.post(Constraint::Intension(Expr::apply(Op::Le, limits)));
        let bounds = Bounds::of(&model).unwrap_or_else(|_| panic!("seed {seed}"));
        let mut split = with_bounds(&model, &bounds).unwrap();
        cases::split_large(&mut split, &bounds);
        splits += u64::from(split.constraints.len() > 1);
        for values in &samples {
            let holds = |model: &Model| model.first_violation(values).is_none();
            assert_eq!(holds(&split), holds(&model), "seed {seed}: {values:?} in {:?}", model.constraints);
        }
    }
    assert!(splits > rounds(200), "{splits}");
}

/// `x[0]` to `x[2]` are in `domain`, and `s[0]` to `s[2]` in `1..3`.
fn model(domain: &str, constraints: &str) -> Model {
    let text = format!(
        "<instance format='XCSP3'><variables><array id='x' size='[3]'>{domain}</array>\
         <array id='s' size='[3]'>1..3</array></variables><constraints>\n{constraints}</constraints></instance>"
    );
    match read(text.as_bytes(), "in", &ReadOptions::default()).unwrap().problem {
        Problem::Model(model) => model,
        Problem::Cnf(_) => unreachable!(),
    }
}

fn count(model: &Model, algorithm: Algorithm) -> Result<u64, Error> {
    let options = Options { algorithm, wanted: Wanted::Count, ..Options::default() };
    crate::solve(&model.clone().into(), &options).map(|outcome| outcome.found)
}

const INT: &str = "-2147483648..2147483647";
const ANY: &str = "-infinity..+infinity";

#[test]
fn wide_domains_that_an_expression_bounds_are_counted() {
    for (domain, predicate, expected) in [
        (INT, "eq(mul(x[0],x[1]),35)", 8),
        ("2..+infinity", "eq(mul(x[0],x[1],x[2]),30)", 6),
        ("0..2147483647", "eq(pow(x[0],x[1]),729)", 4),
        (INT, "eq(pow(x[0],x[1]),256)", 7),
        (ANY, "eq(pow(x[0],3),-125)", 1),
        (ANY, "eq(pow(3,x[0]),81)", 1),
        (ANY, "eq(add(sqr(x[0]),sqr(x[1])),25)", 12),
        (ANY, "eq(x[0],mul(s[0],s[1]))", 9),
        (ANY, "and(eq(x[0],mul(x[1],x[1])),eq(x[1],max(x[2],0)),le(dist(x[2],s[0]),1))", 9),
        (ANY, "or(eq(x[0],-4),in(x[0],set(7,9)))", 3),
        (ANY, "eq(div(x[0],3),2)", 3),
        (ANY, "and(eq(abs(x[0]),2),gt(sqr(x[0]),4))", 0),
    ] {
        let model = model(domain, &format!("<intension>{predicate}</intension>"));
        assert!(check_magnitudes(&model).is_err(), "{predicate}");
        assert_eq!(count(&model, Algorithm::Auto).unwrap(), expected, "{predicate}");
    }
}

#[test]
fn a_variable_that_a_global_defines_needs_no_bounds() {
    let over = |name: &str, rest: &str| format!("<{name}><list>s[]</list>{rest}</{name}>");
    let defines = "<condition>(eq,x[0])</condition>";
    for (constraint, expected) in [
        (over("maximum", defines), 27),
        (over("minimum", defines), 27),
        (over("maximumArg", defines), 42),
        (over("nValues", defines), 27),
        (over("count", &format!("<values>1</values>{defines}")), 27),
        (over("cardinality", "<values>1 2</values><occurs>x[0..1]</occurs>"), 27),
        (over("element", "<index>x[0]</index><value>x[1]</value>"), 81),
        (over("binPacking", "<sizes>1 2 3</sizes><loads>x[]</loads>"), 27),
        ("<element><matrix>(1,2)(3,4)</matrix><index>x[0..1]</index><value>x[2]</value></element>".into(), 4),
        ("<extension><list>x[0..1]</list><supports>(1,9)(-5,3)</supports></extension>".into(), 2),
        ("<mdd><list>x[0]</list><transitions>(r,4,t)(r,8,t)</transitions></mdd>".into(), 2),
        ("<ordered><list>0 x[] 4</list><operator>lt</operator></ordered>".into(), 1),
        ("<circuit>x[]</circuit>".into(), 5),
        ("<channel>x[]</channel>".into(), 4),
    ] {
        for algorithm in [Algorithm::Auto, Algorithm::Cfgac] {
            assert_eq!(count(&model(ANY, &constraint), algorithm).unwrap(), expected, "{constraint}");
        }
    }
}

#[test]
fn a_bounded_product_of_wide_factors_is_solved() {
    let model = model(
        INT,
        "<intension>and(eq(mul(x[0],x[1]),x[2]),gt(x[2],2000000000),gt(min(x[0],x[1]),40000))</intension>",
    );
    assert!(check_magnitudes(&narrowed(&model)).is_ok());
    for equation in [
        "eq(mul(x[0],x[1]),6000000042)",
        "eq(mul(x[0],x[1],x[2]),30030000)",
        "eq(mul(mul(x[0],x[1]),x[2]),30030000)",
    ] {
        let wide = self::model("2..2147483647", &format!("<intension>{equation}</intension>"));
        assert!(crate::solve(&wide.into(), &Options::default()).unwrap().solution.is_some(), "{equation}");
    }
}

#[test]
fn a_long_product_keeps_its_solutions() {
    let equation = "<intension>eq(mul(x[0],x[1],x[2],x[2],x[2]),-216000)</intension>";
    let divisors =
        Domain::from_values((-216_000..=216_000).filter(|&value| value != 0 && 216_000 % value == 0));
    let pairs = |cube: i64| divisors.values().filter(|value| 216_000 / cube % value == 0).count() as u64;
    let cubes = (-60..=60).map(|root: i64| root.pow(3)).filter(|&cube| divisors.contains(cube));
    let mut model = model(INT, equation);
    model.domains[..3].fill(divisors.clone());
    assert_eq!(count(&model, Algorithm::Auto).unwrap(), cubes.map(pairs).sum::<u64>());
}

#[test]
fn what_can_still_overflow_is_refused_by_line_or_name() {
    for (domain, predicate, line, cause) in [
        (INT, "gt(mul(x[0],x[1]),35)", Some(2), "could pass 2^60"),
        ("0..100", "ne(pow(x[0],x[1]),7)", Some(2), "could pass 2^60"),
        (ANY, "eq(mul(x[0],x[1]),0)", None, "x[0] is unbounded"),
        (ANY, "eq(x[0],mul(s[0],2305843009213693951,2))", None, "x[0] is unbounded"),
    ] {
        let error = count(&model(domain, &format!("<intension>{predicate}</intension>")), Algorithm::Auto)
            .unwrap_err();
        assert!(
            matches!(error, Error::Unsupported { line: found, .. } if found == line),
            "{predicate}: {error:?}"
        );
        assert!(error.to_string().contains(cause), "{predicate}: {error}");
    }
}

//! FlatZinc. `minizinc/compare_with_gecode.py` tests the globals, which need MiniZinc.

use std::convert::identity;

use super::errors::assert_refused;
use super::fuzz::fuzz;
use super::{load, model};
use crate::format::{ReadOptions, read, write_solution};
use crate::model::{Domain, Problem, ValueChoice, VarChoice, VarId};
use crate::testing::{best_cost, enumerate, solutions};

const TEXT: &str = r#"% a note
predicate nogood_all_different(array [int] of var int: x, % ;
  set of int: except);
array [1..2] of int: w = [0x2, -0o1];
var {-1,1,2}: x :: output_var;
var 0..3: y :: mzn_path("a\"b;") :: var_is_introduced;
var bool: b :: output_var;
var 1..9: z = y;
array [1..4] of var int: m :: output_array([0..1,1..2]) = [x,5,z,y];
constraint int_lin_le_reif(w,[x,m[3]],0,b) :: defines_var(b);
constraint nogood_all_different([x,y],{});
solve :: seq_search([int_search([y,x],first_fail,indomain_max,complete),warm_start([x,3],[2,3])]) maximize y;
"#;

const JSON: &str = r#"{
"output": ["x", "b", "m"],
"constraints": [
  { "id": "int_lin_le_reif", "args": ["w", ["x", "z"], 0, "b"], "defines": "b" },
  { "id": "nogood_all_different", "args": [["x", "y"], { "set": [] }], "ann": [{ "string": "a" }] }],
"variables": {
  "x": { "type": "int", "domain": [[-1, -1], [1, 2]] }, "y": { "type": "int", "domain": [[0, 3]] },
  "b": { "type": "bool" }, "z": { "type": "int", "domain": [[1, 9]], "rhs": "y" } },
"arrays": { "w": { "a": [2, -1] }, "m": { "a": ["x", 5, "z", "y"] } },
"solve": { "method": "maximize", "objective": "y", "ann": [
  { "id": "int_search", "args": [["y", "x"], "first_fail", "indomain_max", "complete"] },
  { "id": "warm_start", "args": [["x"], [2]] }] },
"version": "1.0" }"#;

/// A call on the integers `x`, `y` and `z` and the Booleans `a` and `b`, and its meaning.
type Builtin = (&'static str, fn([i64; 5]) -> bool);

const BUILTINS: &[Builtin] = &[
    ("int_eq(x,y", |[x, y, ..]| x == y),
    ("int_ne(x,y", |[x, y, ..]| x != y),
    ("int_le(x,y", |[x, y, ..]| x <= y),
    ("int_lt(x,1", |[x, ..]| x < 1),
    ("int_ge(x,y", |[x, y, ..]| x >= y),
    ("int_gt(x,y", |[x, y, ..]| x > y),
    ("int_lin_eq([2,-1,1],[x,y,x],1", |[x, y, ..]| 3 * x - y == 1),
    ("int_lin_eq([2,1,-1],[x,y,z],-1", |[x, y, z, ..]| 2 * x + y - z == -1),
    ("int_lin_ne([2,-1],[x,y],1", |[x, y, ..]| 2 * x - y != 1),
    ("int_lin_le([2,-1,3],[x,y,1],1", |[x, y, ..]| 2 * x - y + 3 <= 1),
    ("int_lin_lt([],[],0", |_| false),
    ("bool_lin_eq([2,-1],[a,b],x", |[x, _, _, a, b]| 2 * a - b == x),
    ("int_abs(x,y", |[x, y, ..]| x.abs() == y),
    ("int_plus(x,y,z", |[x, y, z, ..]| x + y == z),
    ("int_times(x,y,z", |[x, y, z, ..]| x * y == z),
    ("int_div(x,y,z", |[x, y, z, ..]| y != 0 && x / y == z),
    ("int_mod(x,y,z", |[x, y, z, ..]| y != 0 && x % y == z),
    ("int_pow(x,y,z", |[x, y, z, ..]| {
        let power = x.pow(y.unsigned_abs() as u32);
        if y < 0 { x != 0 && 1 / power == z } else { power == z }
    }),
    ("int_pow_fixed(x,2,z", |[x, _, z, ..]| x * x == z),
    ("int_min(x,y,z", |[x, y, z, ..]| x.min(y) == z),
    ("int_max(x,y,z", |[x, y, z, ..]| x.max(y) == z),
    ("array_int_minimum(x,[y,z,1]", |[x, y, z, ..]| x == y.min(z).min(1)),
    ("array_int_maximum(x,[y,z]", |[x, y, z, ..]| x == y.max(z)),
    ("set_in(x,{-2,0,1}", |[x, ..]| [-2, 0, 1].contains(&x)),
    ("set_in(x,0..infinity", |[x, ..]| x >= 0),
    ("array_var_int_element(x,[y,-1],z", |[x, y, z, ..]| (x, z) == (1, y) || (x, z) == (2, -1)),
    ("array_bool_element(x,[true,false],a", |[x, _, _, a, _]| (x, a) == (1, 1) || (x, a) == (2, 0)),
    ("bool2int(a,x", |[x, _, _, a, _]| a == x),
    ("bool_eq(a,b", |[.., a, b]| a == b),
    ("bool_not(a,b", |[.., a, b]| a != b),
    ("bool_xor(a,b", |[.., a, b]| a != b),
    ("bool_le(a,b", |[.., a, b]| a <= b),
    ("bool_lt(a,b", |[.., a, b]| a < b),
    ("bool_and(a,b", |[.., a, b]| a + b == 2),
    ("bool_or(a,b", |[.., a, b]| a + b > 0),
    ("bool_clause([a,false],[b,true]", |[.., a, b]| a >= b),
    ("bool_clause([a],[false]", |_| true),
    ("array_bool_or([]", |_| false),
    ("array_bool_and([a,true,b]", |[.., a, b]| a + b == 2),
    ("array_bool_xor([a,true,b]", |[.., a, b]| a == b),
];

#[test]
fn each_builtin_has_its_meaning_plain_reified_and_half_reified() {
    let declarations = "array [1..3] of var -2..2: n :: output_array([1..3]);
        array [1..3] of var bool: t :: output_array([1..3]);
        var int: x = n[1]; var int: y = n[2]; var int: z = n[3];
        var bool: a = t[1]; var bool: b = t[2]; var bool: r = t[3];";
    let all = enumerate(&[vec![Domain::range(-2, 2); 3], vec![Domain::range(0, 1); 3]].concat(), |_| true);
    type Link = fn(bool, bool) -> bool;
    let forms: [(_, _, Link); 5] = [
        ("(", "", |holds, _| holds),
        ("_reif(", ",r", |holds, r| holds == r),
        ("_imp(", ",r", |holds, r| holds || !r),
        ("_reif(", ",true", |holds, _| holds),
        ("_reif(", ",false", |holds, _| !holds),
    ];
    for (call, meaning) in BUILTINS {
        for (suffix, control, is_solution) in forms {
            let call = format!("{}{control})", call.replace('(', suffix));
            let model = model(&format!("{declarations} constraint {call} :: defines_var(y); solve satisfy;"));
            for values in &all {
                let expected = is_solution(meaning(values[..5].try_into().unwrap()), values[5] == 1);
                assert_eq!(model.first_violation(values).is_none(), expected, "{call} on {values:?}");
            }
        }
    }
}

#[test]
fn text_and_json_give_the_same_model_and_their_own_form_of_array() {
    let expected = [[-1, 1, 1], [-1, 2, 1], [-1, 3, 1], [1, 2, 1], [1, 3, 1], [2, 1, 0], [2, 3, 0]];
    for (text, array) in [(TEXT, "array2d(0..1, 1..2, [2, 5, 3, 3])"), (JSON, "[2, 5, 3, 3]")] {
        let (instance, model, mut output) = (load(text), model(text), Vec::new());
        assert_eq!((solutions(&model), best_cost(&model)), (expected.map(Vec::from).to_vec(), Some(-3)));
        write_solution(&mut output, &instance, &[2, 3, 0], &[3], true).unwrap();
        assert_eq!(
            String::from_utf8(output).unwrap(),
            format!("x = 2;\nb = false;\nm = {array};\n----------\n")
        );

        let order = vec![VarId(1), VarId(0)];
        assert_eq!(model.heuristics.selections, [(0..2, VarChoice::FewestValues)]);
        assert_eq!(model.heuristics.values, [(order.clone(), ValueChoice::Greatest)]);
        assert_eq!((model.heuristics.order, instance.warm_start()), (order, Some(vec![Some(2), None, None])));
        assert_eq!(instance.warnings, [""; 0]);

        let free =
            read(text.as_bytes(), "in", &ReadOptions { free_search: true, ..Default::default() }).unwrap();
        assert!(free.warm_start().is_none());
        assert!(matches!(free.problem, Problem::Model(model) if model.heuristics == Default::default()));
    }
}

#[test]
fn only_a_variable_that_is_printed_or_constrained_multiplies_the_solutions() {
    let text =
        "var 1..2: a :: output_var; var int: idle; var 1..3: c; constraint int_le(c,3); solve satisfy;";
    assert_eq!((solutions(&model(text)).len(), load(text).warnings.len()), (6, 0));
}

#[test]
fn constraints_on_one_named_array_share_it() {
    let model = model(
        "array [1..2] of int: t = [1,2]; var 1..2: x; var 1..2: y;
        constraint array_int_element(x,t,y); constraint array_int_element(y,t,x); solve satisfy;",
    );
    let [a, b] = [0, 1].map(|place| model.constraints[place].shared_list().unwrap().as_ptr());
    assert_eq!(a, b);
}

#[test]
fn a_fault_is_located() {
    for (sample, good, bad, expected) in [
        (TEXT, "[x,y],{}", "[x,q],{}", "in:11:1: argument 1 of nogood_all_different: q is not declared"),
        (
            TEXT,
            "0,b)",
            "0,y)",
            "in:10:1: argument 4 of int_lin_le_reif: expected a Boolean, found an integer variable",
        ),
        (TEXT, "(w,", "([1],", "argument 2 of int_lin_le_reif: expected 1 items, found 2"),
        (TEXT, "m[3]", "m[5]", "in:10:33: the index of m is out of range"),
        (
            TEXT,
            "int_lin_le_reif",
            "int_lin_le",
            "the constraint int_lin_le with 4 arguments is not supported",
        ),
        (TEXT, "int_lin_le_reif", "float_lin_le_reif", "in:10:1: floating-point arithmetic is not supported"),
        (TEXT, "var 0..3", "var 0.0..3.5e0", "in:6:1: floating-point arithmetic is not supported"),
        (TEXT, "var 0..3", "var set of 0..3", "in:6:1: a set variable"),
        (TEXT, "var 0..3: y", "var 0..3: x", "in:6:1: x is declared twice"),
        (TEXT, "0..3", "0..2305843009213693952", "in:6:8: the integer 2305843009213693952 is beyond"),
        (TEXT, "0..1,1..2", "0..1,1..3", "in:9:1: the ranges of m do not fit its 4 items"),
        (TEXT, "[1..4]", "[1..5]", "in:9:1: expected 5 items, found 4"),
        (TEXT, "{});", "{})", "in:12:1: expected `;`, found `solve`"),
        (TEXT, "{})", "0..infinity)", "the limit of 10000000 items in one list"),
        (TEXT, "{})", &"[".repeat(999), "the limit of 100 levels of nesting"),
        (TEXT, "var bool: b", "array [1..99999999999] of var bool: b", "the limit of 10000000 variables"),
        (TEXT, "solve", "% solve", "the FlatZinc ends without a solve item"),
        (TEXT, "% a note", "include \"globals.mzn\";", "in:1:1: this looks like MiniZinc"),
        (
            JSON,
            "[\"x\", \"y\"]",
            "[\"x\", \"q\"]",
            "in:5:3: argument 1 of nogood_all_different: q is not declared",
        ),
        (JSON, "\"bool\"", "\"float\"", "in:8:3: floating-point arithmetic is not supported"),
        (JSON, "[2, -1]", "[2 -1]", "in:9:28: broken JSON"),
        (JSON, "\"constraints\"", "\"constraint\"", "in:1:1: this JSON lacks \"constraints\""),
        (JSON, "\"version\"", "\"solve\"", "in:13:1: \"solve\" comes twice"),
    ] {
        assert_refused(&sample.replace(good, bad), expected);
    }
    assert_eq!(
        load("solve :: restart_geometric(1.5,9) satisfy;").warnings,
        ["in:1:1: the annotation restart_geometric is passed over"]
    );
}

#[test]
fn mutated_flatzinc_is_read_or_refused() {
    fuzz(&[TEXT.into(), JSON.into()], 2000, identity);
}

#[test]
fn mutated_flatzinc_globals_are_read_or_refused() {
    let calls = "table([x,y],[1,2,2,0]) regular([x,y],1..2,[2,0,1,2],1,{2}) regular_nfa([x],0..0,[{1,2},{}],1,2..2)
        cumulative([x,y],[1,2],[y,1],2) diffn([x,0],[y,0],[1,1],[2,y],true) circuit([x,y,0],0) inverse([x],1,[y],0)
        cardinality([x,y],[0,1],[1,y],false) cardinality_low_up([x,y],[1],[0],[1],true) among([x,y],1..2,1)
        bin_packing_load([x,y],[1,2],[y,3],0) lex([x,y],[1],true) element_2d(x,y,[1,x,0,2],0,1..2,1)
        precedence([x,y],[1,2]) nvalue([x,y],2) count([x,1],y,1) all_equal([x,y]) disjunctive([x,y],[1,0],false)";
    fuzz(&calls.split_whitespace().map(Vec::from).collect::<Vec<_>>(), 4000, |call| {
        [b"var 0..2: x; var 0..2: y; constraint nogood_", &call[..], b"; solve satisfy;"].concat()
    });
}

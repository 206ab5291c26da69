//! The second run: hints, goals, alternatives and relaxations.

use serde_json::json;

use crate::harness::*;

const RULES: &str = r#"<instance format="XCSP3" type="COP">
  <variables> <array id="x" size="[2]"> 0..4 </array> </variables>
  <constraints>
    <block note="contract">
      <group> <intension> gt(%0,2) </intension> <args> x[0] </args> <args> x[1] </args> </group>
    </block>
    <intension note="leave"> eq(add(x[0],x[1]),0) </intension>
  </constraints>
  <objectives> <maximize> x[0] </maximize> </objectives>
</instance>"#;

#[test]
fn a_hint_comes_first_and_its_repair_is_logged() {
    let scratch = Scratch::new();
    let run = solve(&["--hint", &scratch.write("old", "x = 1\ny = 3"), "--intermediate"], COP);
    assert_eq!((run.answer(), run.lines("o ")[0]), (("OPTIMUM FOUND", 0), "4"));
    assert_eq!(run.lines("v ").len(), run.lines("o ").len() + 1);
    for output in [run.stdout, solve(&["--json"], COP).stdout] {
        assert_eq!(solve(&["--hint", &scratch.write("best", &output)], COP).lines("o "), ["7"]);
    }
    let run = solve(&["-v", "--hint", &scratch.write("odd", "x = 9\ny = 2\nz = 0")], COP);
    for expected in ["the model lacks: 1", "outside their domains: 1", "1 of its 2 values changed"] {
        assert!(run.stderr.contains(expected), "{run:?}");
    }
}

#[test]
fn each_goal_gives_its_reason_and_no_optimum() {
    let ruler = generated("golomb 14");
    for (goal, value) in [("gap", "99%"), ("target", "1000"), ("stall", "0.01s")] {
        let run = solve(&[&format!("--{goal}"), value], &ruler);
        assert_eq!((run.answer(), run.lines("c stopped: ")), (("SATISFIABLE", 0), vec![goal]));
    }
    assert_eq!(solve(&["--all", "--gap", "1%"], COP).code, Some(2));
}

#[test]
fn listings_say_what_becomes_of_the_objective() {
    assert_eq!(solve(&["--count"], COP).lines("c warning: the objective is ignored").len(), 1);
    let run = solve(&["--count", "--optimal"], COP);
    assert_eq!((run.answer(), run.lines("d FOUND SOLUTIONS ")), (("OPTIMUM FOUND", 0), vec!["1"]));
    assert_eq!((run.lines("c bound ").pop(), run.lines("c warning").len()), (Some("7"), 0));
    let listed =
        solve(&["--solutions", "2", "--diverse", "--gap", "30%", "--json", "--time-limit", "1h"], COP).json();
    assert_eq!(listed["solutions"], json!([{"x": 3, "y": 4}, {"x": 2, "y": 3}]));
    assert_eq!(
        solve(&["--solutions", "9", "--diverse"], SAT).lines("d "),
        ["FOUND SOLUTIONS 2", "COMPLETE EXPLORATION"]
    );
}

#[test]
fn a_relaxation_spares_what_is_kept_and_leaves_a_solution() {
    let conflict = solve(&["explain", "--json"], RULES).json();
    assert_eq!((&conflict["rules"], &conflict["minimal"]), (&json!(["contract", "leave"]), &json!(true)));
    assert_eq!(solve(&["explain", "--relax", "--json"], RULES).json()["rules"], json!(["leave"]));

    let scratch = Scratch::new();
    let run = solve(&["explain", "--relax", "--keep", "leave", "-o", &scratch.path("rest")], RULES);
    assert_eq!((run.answer(), run.lines("c 2 of ")), (("UNSATISFIABLE", 0), vec!["\"contract\""]));
    assert_eq!(solve(&["check", &scratch.path("rest"), "-"], &run.stdout).stdout, "OK 0\n");
    assert_eq!(solve(&["explain", "--keep", "holiday"], RULES).code, Some(2));
}

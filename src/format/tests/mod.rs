//! The readers and writers against brute force, apart from any search.

mod errors;
mod flatzinc;
mod forms;
mod fuzz;
mod hints;
mod lines;
mod objectives;
mod saved;
mod solutions;
mod writers;
mod xcsp2;
mod zero_one;

use super::{Instance, ReadError, ReadOptions, read, write_xcsp3};
use crate::model::{Model, Problem};

/// The constraint on line 4 of an instance with `x[0]` to `x[3]` in `-1..2`, and `m[2][2]` on `0 1`
/// if it is named.
fn instance(constraint: &str) -> String {
    let matrix = if constraint.contains("m[") { r#"<array id="m" size="[2][2]"> 0 1 </array>"# } else { "" };
    format!(
        "<instance format=\"XCSP3\" type=\"CSP\">\n\
         <variables> <array id=\"x\" size=\"[4]\"> -1..2 </array> {matrix} </variables>\n\
         <constraints>\n{constraint}\n</constraints>\n</instance>\n"
    )
}

fn try_load(text: impl AsRef<[u8]>) -> Result<Instance, ReadError> {
    read(text.as_ref(), "in", &ReadOptions::default())
}

fn load(text: &str) -> Instance {
    try_load(text).unwrap_or_else(|error| panic!("{error} in\n{text}"))
}

fn model(text: &str) -> Model {
    match load(text).problem {
        Problem::Model(model) => model,
        Problem::Cnf(cnf) => cnf.to_model(),
    }
}

fn written(problem: &Problem) -> String {
    let mut text = Vec::new();
    write_xcsp3(&mut text, problem).unwrap();
    String::from_utf8(text).unwrap()
}

const CNF: &str = "c a note\np cnf 3 3\n1 -3 0\n2 3 -1 0\n-2 0\n";

const COL: &str = "c a note\np edge 6 5\ne 1 2\ne 2 3\ne 3 4\ne 4 5\ne 5 1\n";

const CSP: &str = "// a note\n3\n0, 2\n-1, 1\n4, 5\nc(0, 1)\n0, 1\n2, -1\n7, 7\n";

const XCSP2: &str = r#"<instance>
<presentation name="a note" format="XCSP 2.1"/>
<domains> <domain name="D">0..2 4</domain> </domains>
<variables>
  <variable name="A" domain="D"/> <variable name="B" domain="D"/> <variable name="C" domain="D"/>
</variables>
<relations> <relation name="R" arity="2" semantics="conflicts">0 1|4 2</relation> </relations>
<predicates> <predicate name="P"> <parameters>int X int Y int Z</parameters>
  <expression> <functional>and(ne(abs(sub(X,Y)),Z),true)</functional> </expression>
</predicate> </predicates>
<constraints>
<constraint name="C0" scope="A B" reference="R"/>
<constraint name="C1" scope="B C" reference="P"> <parameters>B C 1</parameters> </constraint>
<constraint name="C2" scope="A C" reference="global:weightedSum">
  <parameters>[ { 2 A } { -1 C } ] <ge/> -2</parameters>
</constraint>
</constraints>
</instance>
"#;

const XCSP3: &str = r#"<instance format="XCSP3" type="COP">
  <variables>
    <array id="x" size="[3]" note="a note">
      <domain for="x[0]"> -1 1..2 </domain> <domain for="x[2]"> 0..3 </domain>
    </array>
    <array id="s" size="[2]" type="symbolic"> red red-amber green </array>
    <var id="t" as="s"/>
    <var id="idle"> 5 6 </var>
  </variables>
  <constraints>
    <sum id="cap" note="the budget">
      <list> x[0] x[2] </list> <coeffs> 2 1 </coeffs> <condition> (le,4) </condition>
    </sum>
    <group>
      <extension> <list> %0 %1 </list> <supports> (red,red-amber)(green,*) </supports> </extension>
      <args> s[] </args>
      <args> t s[1] </args>
    </group>
    <intension> imp(eq(t,green),lt(x[2],2)) </intension>
  </constraints>
  <objectives> <maximize type="sum"> x[0] x[2] </maximize> </objectives>
</instance>
"#;

const SAMPLES: [&str; 5] = [CNF, COL, CSP, XCSP2, XCSP3];

"""Compares the solutions of `solve` with Gecode's, for each builtin and each global that it takes.

    python3 minizinc/compare_with_gecode.py target/debug/solve

It needs `minizinc` and `fzn-gecode`. Gecode gets MiniZinc's own decompositions, which define the globals.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

# A case declares those of these variables that it names.
VARIABLES = {
    **dict.fromkeys("xyz", "{-2,-1,0,1,3}"),
    **dict.fromkeys("ijk", "0..3"),
    **dict.fromkeys("uvw", "0..1"),
    **dict.fromkeys("abcr", "bool"),
    **dict.fromkeys("ST", "set of 1..3"),
}

# Builtins are given to both solvers as FlatZinc, since MiniZinc would rewrite their calls.
FUNCTIONS = """
    int_abs(x,y) int_plus(x,y,z) int_times(x,y,z) int_times(x,x,z) int_div(x,y,z) int_mod(x,y,z)
    int_min(x,y,z) int_max(x,y,z) array_int_minimum(x,[y,z,1]) array_int_maximum(x,[y,z,0])
    array_int_element(x,[3,-1,0],y) array_var_int_element(i,[x,1,y],z) array_bool_element(i,[true,false],a)
    array_var_bool_element(i,[a,true,b],c) bool2int(a,x) bool_not(a,b) bool_xor(a,b,r) bool_and(a,b,r)
    bool_or(a,b,r) array_bool_and([a,b,c],r) array_bool_or([a,b,false],r) array_bool_xor([a,b,true,c])
    bool_and_imp(a,b,r) bool_or_imp(a,b,r) bool_xor_imp(a,b,r) array_bool_and_imp([a,b,c],r)
    array_bool_or_imp([a,b,c],r) int_lin_eq([2,-1,3],[x,y,z],1)::defines_var(y) bool_lin_eq([2,-1],[a,b],x)
""".split()
# These are also reified and half-reified.
RELATIONS = """
    int_eq(x,y) int_ne(x,y) int_le(x,y) int_lt(x,y) int_lin_eq([2,-1],[x,y],1) int_lin_ne([2,-1],[x,y],1)
    int_lin_le([2,-3],[x,y],-1) set_in(x,{-2,0,1}) bool_eq(a,b) bool_le(a,b) bool_lt(a,b)
    bool_clause([a,false],[b,c]) bool_lin_le([2,-1,3],[a,b,c],1)
""".split()

# Each constraint, and the predicate that must reach `solve`.
GLOBALS = [
    ("all_different([x,y,z,0])", "nogood_all_different"),
    ("all_different_except([x,y,z],{0,3})", "nogood_all_different"),
    ("all_equal([x,y,i])", "nogood_all_equal"),
    (
        "table([x,y,x],[|1,3,1|0,1,1|-2,-1,-2|0,2,0|]) /\\ table([a,b],[|true,false|false,false|])",
        "nogood_table",
    ),
    ("regular([i,j,k],3,2,[|2,1|3,0|1,3|],1,{1,3})", "nogood_regular"),
    ("regular([x,y,z],2,-1..0,array2d(1..2,-1..0,[2,1,0,1]),2,{1})", "nogood_regular"),
    ("regular_nfa([i,j,k],2,2,[|{1,2},{1}|{},{2}|],1,{2})", "nogood_regular_nfa"),
    ("cumulative([i,j,1],[2,u,2],[1,2,v],x)", "nogood_cumulative"),
    ("disjunctive([i,j,1],[x,u,2])", "nogood_disjunctive"),
    ("disjunctive_strict([i,j,1],[x,u,2])", "nogood_disjunctive"),
    ("diffn([i,1],[j,0],[u,2],[x,3])", "nogood_diffn"),
    ("diffn_nonstrict([i,1],[j,0],[u,2],[v,3])", "nogood_diffn"),
    ("circuit(array1d(0..3,[i,j,k,x]))", "nogood_circuit"),
    ("subcircuit(array1d(0..3,[i,j,k,x]))", "nogood_circuit"),
    ("inverse(array1d(-1..1,[i,j,k]),array1d(1..3,[x,y,z]))", "nogood_inverse"),
    ("global_cardinality([x,y,z],[3,-1],[i,u])", "nogood_cardinality"),
    ("global_cardinality_closed([x,y,z],[3,-1,0],[i,u,v])", "nogood_cardinality"),
    ("global_cardinality([x,y,z],[3,-1],[1,0],[2,1])", "nogood_cardinality_low_up"),
    ("global_cardinality_closed([x,y,z],[3,-1,0],[1,0,0],[2,1,5])", "nogood_cardinality_low_up"),
    ("count_eq([x,y,1],z,i)", "nogood_count"),
    ("count_neq([x,1],y,u) /\\ count_leq([i,j],k,v)", "nogood_count"),
    ("count_lt([i,j,1],k,u)", "nogood_count"),
    ("count_geq([u,v],w,x) /\\ count_gt([i,1],j,k)", "nogood_count"),
    ("among(i,[x,y,z],{-1,0,2})", "nogood_among"),
    ("nvalue(i,[x,y,z])", "nogood_nvalue"),
    ("bin_packing(4,[x,y,z],[3,2,1])", "nogood_bin_packing"),
    ("bin_packing_capa(array1d(0..2,[2,4,3]),[i,j,x],[3,2,0])", "nogood_bin_packing_capa"),
    ("bin_packing_load(array1d(0..1,[i,j]),[k,x,y],[1,2,0])", "nogood_bin_packing_load"),
    ("lex_less([i,u],[j,v]) /\\ lex_less([a,b],[c,r,false])", "nogood_lex"),
    ("lex_lesseq([i,u,0],[j,v]) /\\ lex_lesseq([a,b],[c,r])", "nogood_lex"),
    ("value_precede(3,-1,[x,y,z])", "nogood_precedence"),
    ("value_precede_chain([1,-2,3],[x,y,z])", "nogood_precedence"),
    ("seq_precede_chain([x,i,j,y])", "nogood_precedence"),
    ("array2d(0..1,1..2,[x,1,3,u])[i,j] = y", "nogood_element_2d"),
    ("array2d(1..2,0..1,[a,true,false,b])[i,j] = c", "nogood_element_2d"),
    ("array2d(0..1,1..2,[S,{1},{2,3},{}])[i,j] = T", "element"),
    ("max([x,y,i]) = min([z,u,1])", "array_int_maximum"),
    ("card(S union T) = i /\\ x in S diff T /\\ S != T", "bool_lin_eq"),
    ("r <-> (all_different([i,j,u]) \\/ count([i,j],1) > v)", "_reif"),
    ("x div y = z \\/ i mod y = 1", "int_div"),
    ("z = pow(x,i)", "int_pow"),
]
# What Gecode 6.2 gets in place of a builtin that it lacks, or that it reifies in full.
RESTATED = {
    "z = pow(x,i)": "z = [1,x,x*x,x*x*x][i+1]",
    "bool_clause_imp([a,false],[b,c],r)": "bool_clause([a],[b,c,r])",
}
# Any other call needs the file of its name; all of `globals.mzn` would take longer to read than to solve.
NOT_GLOBALS = {"array1d", "array2d", "max", "min", "card", "pow"}

MODELS = Path(__file__).parent / "models"


def run(*command: str | Path) -> str:
    result = subprocess.run(command, capture_output=True, text=True)
    if result.returncode != 0:
        raise AssertionError(f"{command} failed: {result.stdout}{result.stderr}")
    return result.stdout


def solutions(output: str) -> list[list[str]]:
    """The sorted solutions of a complete search that has found some."""
    *found, end = output.split("----------\n")
    assert found and end == "==========\n", output
    return sorted(sorted(solution.splitlines()) for solution in found)


def declarations(constraint: str, annotation: str = "") -> str:
    names = sorted(set(re.findall(r"\w+", constraint)) & VARIABLES.keys())
    return "".join(f"var {VARIABLES[name]}: {name}{annotation};\n" for name in names)


class Comparison:
    def __init__(self, solve: Path, folder: Path) -> None:
        self.solve, self.folder = solve, folder
        run(solve, "register-minizinc", folder)
        os.environ["MZN_SOLVER_PATH"] = str(folder)
        self.reference = folder / "reference.msc"
        fields = {"id": "reference", "name": "reference", "version": "1", "executable": "fzn-gecode"}
        self.reference.write_text(json.dumps({**fields, "stdFlags": ["-a"]}))

    def save(self, text: str, suffix: str) -> Path:
        with tempfile.NamedTemporaryFile("w", suffix=suffix, dir=self.folder, delete=False) as file:
            file.write(text)
        return Path(file.name)

    def agree(self, ours: str, theirs: str) -> None:
        found, expected = solutions(ours), solutions(theirs)
        assert found == expected, f"{len(found)} solutions, where Gecode has {len(expected)}"

    def builtin(self, call: str) -> None:
        variables = declarations(call, " :: output_var")
        ours, theirs = (
            self.save(f"{variables}constraint {text};\nsolve satisfy;\n", ".fzn")
            for text in (call, RESTATED.get(call, call))
        )
        self.agree(run(self.solve, "flatzinc", "-a", ours), run("fzn-gecode", "-a", theirs))

    def constraint(self, ours: str, predicate: str) -> None:
        def model(constraint: str) -> Path:
            names = [name for name in re.findall(r"(\w+)\(", constraint) if name not in NOT_GLOBALS]
            includes = "".join(f'include "{name}.mzn";\n' for name in names)
            return self.save(f"{includes}{declarations(constraint)}constraint {constraint};\n", ".mzn")

        flat, theirs = self.save("", ".fzn"), RESTATED.get(ours, ours)
        # MiniZinc would hide a solution that `solve` lists twice.
        found = run("minizinc", "--solver", "nogood", "-a", "--non-unique", "--fzn", flat, model(ours))
        assert re.search(rf"^constraint \w*{predicate}\(", flat.read_text(), re.M), f"{predicate} is not used"
        self.agree(found, run("minizinc", "--solver", self.reference, "-a", model(theirs)))

    def model(self, path: Path) -> None:
        """Its first line has the flags for `solve`. It prints only what all of its best solutions share."""
        flags = path.read_text().splitlines()[0].removeprefix("% flags:").split()
        listing = [flag for flag in flags if flag == "-a"]
        found = run("minizinc", "--solver", "nogood", *flags, path)
        self.agree(found, run("minizinc", "--solver", self.reference, *listing, path))

    def cases(self) -> Iterator[tuple[str, Callable[[], None]]]:
        reified = [
            call.replace("(", f"{form}(")[:-1] + ",r)" for call in RELATIONS for form in ("_reif", "_imp")
        ]
        for call in FUNCTIONS + RELATIONS + reified:
            yield call, partial(self.builtin, call)
        for constraint, predicate in GLOBALS:
            yield constraint, partial(self.constraint, constraint, predicate)
        for path in sorted(MODELS.glob("*.mzn")):
            yield path.name, partial(self.model, path)


def failure(case: tuple[str, Callable[[], None]]) -> str | None:
    try:
        case[1]()
    except AssertionError as error:
        return f"{case[0]}: {error}"
    return None


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(os.cpu_count()) as pool:
        cases = list(Comparison(Path(sys.argv[1]).resolve(), Path(folder)).cases())
        failures = [text for text in pool.map(failure, cases) if text]
    print(*failures, f"{len(cases) - len(failures)} of {len(cases)} cases agree with Gecode", sep="\n")
    sys.exit(bool(failures))


if __name__ == "__main__":
    main()

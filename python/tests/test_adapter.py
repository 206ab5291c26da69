"""The installed wheel under PyCSP3. A model is global state, so each runs in a process of its own."""

import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

QUEENS = """
q = VarArray(size=6, dom=range(6))
satisfy(AllDifferent(q), [abs(q[i] - q[j]) != j - i for i, j in combinations(6, 2)])
"""

# Its optimum cannot be proved in the time of a test.
RULER = """
x = VarArray(size=14, dom=range(400))
satisfy(Increasing(x, strict=True), AllDifferent(x[j] - x[i] for i, j in combinations(14, 2)))
minimize(x[-1])
"""

PAIR = """
x = VarArray(size=2, dom=range(5))
satisfy(x[0] != x[1])
maximize(Sum(x))
"""


@pytest.fixture
def run(tmp_path):
    """Runs a model in a folder whose name has a blank, with neither Java nor `solve` on PATH."""
    folder, tools = tmp_path / "my models", tmp_path / "bin"
    folder.mkdir()
    tools.mkdir()

    def run(*parts):
        text = "from pycsp3 import *\nfrom nogood import *\n" + "".join(map(textwrap.dedent, parts))
        (folder / "model.py").write_text(text + "print('passed')\n")
        command = [sys.executable, "model.py"]
        done = subprocess.run(command, cwd=folder, env={"PATH": str(tools)}, capture_output=True, text=True)
        assert done.returncode == 0 and done.stdout.endswith("passed\n"), done.stdout + done.stderr
        return sorted(file.name for file in folder.iterdir())

    return run


def test_a_csp_gets_values_and_leaves_no_files(run):
    check = """
    assert solve() is SAT and status() is SAT
    assert len({v + i for i, v in enumerate(values(q))}) == 6
    """
    assert run(QUEENS, check) == ["model.py"]


def test_a_cop_gets_its_optimum(run):
    run("""
    x = VarArray(size=[2, 2], dom=lambda i, j: range(-5, 5) if (i, j) != (1, 0) else None)
    satisfy(AllDifferent(x), x[0][0] < x[0][1], x[0][1] < x[1][1])
    minimize(Sum(x))
    assert solve(threads=2, seed=3) is OPTIMUM
    assert (bound(), values(x[0]), value(x[1][1])) == (-12, [-5, -4], -3)
    """)


def test_an_unsatisfiable_model_and_a_second_call(run):
    check = """
    assert solve(filename="kept here.xml") is SAT
    satisfy(q[0] == 0)
    assert solve(options="--alg cfgac") is UNSAT and status() is UNSAT and solution() is None
    assert solve(sols=ALL) is UNSAT and n_solutions() == 0
    """
    assert run(QUEENS, check) == ["kept here.xml", "model.py"]


def test_all_solutions_and_the_first_few(run):
    check = """
    assert solve(sols=ALL) is SAT and n_solutions() == 4
    assert sorted(values(q, sol=k)[0] for k in range(4)) == [1, 2, 3, 4]
    assert solve(sols=3) is SAT and n_solutions() == 3
    """
    run(QUEENS, check)


def test_the_time_limit_gives_the_best_solution_so_far(run):
    run(RULER, "assert solve(time_limit=3) is SAT and bound() == value(x[-1])\n")


def test_a_refusal_is_raised_with_its_reason(run):
    check = """
    try:
        solve(options="--alg cdcl")
        assert False
    except SolverError as error:
        assert "CNF only" in str(error)
    """
    run(QUEENS, check)


def test_the_solver_object_takes_the_options_of_pycsp3(run):
    check = """
    solver = Nogood(["--alg", "mac"])
    assert solver.solve(compile(), "limit=no") is SAT and solver.n_solutions == 4
    """
    run(QUEENS, check)


def test_it_agrees_with_pycsp3(run):
    check = """
    assert solve() is SAT and n_solutions() == 1
    assert solve(options="--json --stats") is SAT and len(values(q)) == 6
    assert solve(options="--count") is SAT and n_solutions() == 4
    assert solve(extraction=True) is SAT and core() is None
    satisfy(q[0] == 0)
    assert solve(extraction=True) is CORE and "eq(q[0],0)" in core()
    """
    run(QUEENS, check)


def test_a_search_is_followed_and_stopped(run):
    check = """
    assert solve(sols=1) is SAT and n_solutions() == 1
    seen, lines = [], []

    def follow(progress):
        if progress.event == "solution":
            assert progress.cost == value(x[-1])
            seen.append(progress.cost)
        return len(seen) > 1 and progress.bound is not None

    assert solve(callback=follow, log=lines.append) is SAT and seen[1] < seen[0]
    end = result()
    assert end.stopped == "callback" and end.bound < end.cost == bound() <= seen[-1] and 0 < end.gap < 1
    assert end.statistics["nodes"] > 0 and any("presolved" in line for line in lines)
    assert solve(target=1000) is SAT and result().stopped == "target"
    """
    run(RULER, check)


def test_hints_alternatives_and_the_bar(run):
    check = """
    import contextlib, io

    def costs(hint):
        seen = []
        assert solve(hint=hint, callback=seen.append) is OPTIMUM and (result().bound, result().gap) == (7, 0)
        return [progress.cost for progress in seen if progress.event == "solution"]

    assert costs({"x": [1, 2]})[0] == 3 and costs({x[0]: 4, x[1]: 1})[0] == 5 and costs(solution()) == [7]
    assert solve(sols=ALL, optimal=True) is OPTIMUM and n_solutions() == 2
    assert solve(sols=3, diverse=True, gap="30%") is SAT
    assert len({value(x[0], sol=k) for k in range(3)}) == 3
    with contextlib.redirect_stderr(io.StringIO()) as shown:
        solve(progress=True)
    assert "found" in shown.getvalue()
    """
    run(PAIR, check)


def test_the_example_goes_through_the_day(tmp_path):
    example = Path(__file__).parent.parent / "examples" / "planner.py"
    done = subprocess.run([sys.executable, example], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "daily cover', 'sick leave', 'wishes']" in done.stdout
    assert "to drop: ['wishes']" in done.stdout

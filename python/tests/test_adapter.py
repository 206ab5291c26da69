"""The installed wheel under PyCSP3. A model is global state, so each runs in a process of its own."""

import subprocess
import sys
import textwrap

import pytest

QUEENS = """
q = VarArray(size=6, dom=range(6))
satisfy(AllDifferent(q), [abs(q[i] - q[j]) != j - i for i, j in combinations(6, 2)])
"""


@pytest.fixture
def run(tmp_path):
    """Runs a model in a folder whose name has a blank, with neither Java nor `solve` on PATH."""
    folder, tools = tmp_path / "my models", tmp_path / "bin"
    folder.mkdir()
    tools.mkdir()
    (tools / "sh").symlink_to("/bin/sh")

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
    run("""
    x = VarArray(size=14, dom=range(400))
    satisfy(Increasing(x, strict=True), AllDifferent(x[j] - x[i] for i, j in combinations(14, 2)))
    minimize(x[-1])
    assert solve(time_limit=3) is SAT and bound() == value(x[-1])
    """)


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

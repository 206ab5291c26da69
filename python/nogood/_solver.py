"""The adapter between PyCSP3 and the command line."""

import os
import shlex
import sys
import tempfile
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Literal, TypeAlias

import pycsp3
from pycsp3.solvers.external import ExternalProcess

from nogood._binary import binary

Status: TypeAlias = Any
"""One of `pycsp3.SAT`, `UNSAT`, `OPTIMUM` and `UNKNOWN`."""

# PyCSP3's own options, and ours for them.
_OPTIONS = {"limit_time": "--time-limit", "limit_sols": "--solutions", "seed": "--seed"}


class SolverError(RuntimeError):
    """The solver refused the model or the options, or failed."""


class Nogood(ExternalProcess):  # type: ignore[misc]
    """The solver as PyCSP3 knows solvers. `arguments` are options of `solve`, a word each."""

    n_solutions: int | None

    def __init__(self, arguments: Sequence[str] = ()) -> None:
        super().__init__("nogood", "")
        self.arguments = list(arguments)

    def parse_general_options(self, text: str, options: Mapping[str, Any], simple: Mapping[str, Any]) -> str:
        words = [f"{option}={simple[name]}" for name, option in _OPTIONS.items() if name in simple]
        return " ".join(words + ["--all"] * ("nolimit" in simple))

    def solve(self, instance: tuple[str, bool], *args: Any, **kwargs: Any) -> Status:
        """Solves what `pycsp3.compile` returned. The rest is as for PyCSP3's own solvers."""
        file, optimises = instance
        self.last_solution = self.n_solutions = self.bound = self.last_log = None
        # PyCSP3 splits its command on blanks, and drops the exit status and standard error. So it is
        # given a script, which keeps our words whole and records both.
        with tempfile.TemporaryDirectory() as folder:
            script, errors, code = (Path(folder, name) for name in ("run", "errors", "code"))
            if len(folder.split()) > 1:
                raise SolverError(f"PyCSP3 cannot run a command in {folder!r}; set TMPDIR to another folder")
            command = shlex.join([str(binary()), os.path.abspath(file), *self.arguments])
            record = f"2>{shlex.quote(str(errors))}\necho $? >{shlex.quote(str(code))}"
            script.write_text(f'trap : INT\n{command} "$@" {record}\n')
            self.command = f"sh {script}"
            status = super().solve(("", optimises), *args, **kwargs)
            if status is None:
                return status
            message, exit_status = errors.read_text(errors="replace").strip(), int(code.read_text())
        self._read_log()
        if exit_status != 0:
            raise SolverError(message or f"solve ended with exit status {exit_status}")
        for line in message.splitlines():
            if line.startswith("warning: "):
                warnings.warn(line.removeprefix("warning: "), stacklevel=2)
            else:
                print(line, file=sys.stderr)
        return status

    def _read_log(self) -> None:
        """Takes the count, which PyCSP3 reads only beside a solution."""
        with open(str(self.last_log)) as log:
            for line in log:
                if line.startswith("d FOUND SOLUTIONS"):
                    self.n_solutions = int(line.split()[-1])


def solve(
    *,
    time_limit: float | None = None,
    sols: int | Literal["all"] | None = None,
    threads: int | Literal["auto"] | None = None,
    seed: int | None = None,
    options: str = "",
    filename: str | None = None,
    verbose: int = -1,
) -> Status:
    """Compiles and solves the current model, in place of `pycsp3.solve`.

    Afterwards PyCSP3's `values`, `status`, `bound`, `solution` and `n_solutions` answer as usual.

    Args:
        time_limit: seconds after which the best solution so far is the answer.
        sols: how many solutions to list, or `pycsp3.ALL`. A model with an objective cannot list any.
        threads: the number of threads.
        seed: with one thread, the same seed gives the same search.
        options: more options of `solve`, as in a shell, such as `"--alg cfgac"`.
        filename: where to keep the XCSP3 file. By default it is temporary.
        verbose: from -1 to 2, as in PyCSP3. 2 shows the solver's output.

    Raises:
        SolverError: if the solver refuses the model or the options.
    """
    given = {"--time-limit": time_limit, "--threads": threads, "--seed": seed}
    words = [f"{option}={value}" for option, value in given.items() if value is not None]
    solver = Nogood(words + shlex.split(options))
    # PyCSP3 asks its current solver for results, and has no public way to make a foreign one current.
    pycsp3._solver = solver
    limit = "" if sols in (None, 1) else "limit=no" if sols in (pycsp3.ALL, "all") else f"limit={sols}sols"
    compilation = pycsp3.compiler.Compilation
    earlier = compilation.pathname, compilation.filename
    with tempfile.TemporaryDirectory() as folder:
        try:
            instance = pycsp3.compile(filename or os.path.join(folder, "model.xml"), verbose=verbose)
            if instance is None:
                raise SolverError("PyCSP3 could not compile the model")
            if limit and instance[1]:
                raise SolverError("solutions are listed only for a model without an objective")
            # The log goes beside the model unless it is told otherwise.
            compilation.pathname = folder
            return solver.solve(instance, limit, verbose=verbose)
        finally:
            compilation.pathname, compilation.filename = earlier

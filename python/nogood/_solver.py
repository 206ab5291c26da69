"""The adapter between PyCSP3 and the command line."""

import os
import shlex
import sys
import time
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal, TypeAlias

import pycsp3
from pycsp3.solvers.external import ExternalProcess
from pycsp3.solvers.solver import process_options

from nogood._explain import explain_file
from nogood._model import STATUSES, Hint, Status, compiled, hint_file, record
from nogood._process import Log, SolverError, option_words, run
from nogood._progress import Progress, ProgressBar, has_viewer

Callback: TypeAlias = Callable[[Progress], object]
"""Takes each solution and each bound. Returning True stops the search."""

# PyCSP3's own options, and ours for them.
_OPTIONS = {"limit_time": "--time-limit", "limit_sols": "--solutions", "seed": "--seed"}
_LISTING = ("--all", "--solutions", "--count")
_FOR_EXPLAIN = ("--time-limit=", "--threads=", "--seed=")


class Nogood(ExternalProcess):  # type: ignore[misc]
    """The solver as PyCSP3 knows solvers. `arguments` are options of `solve`, a word each."""

    last_solution: Any
    n_solutions: int | None
    bound: int | None
    core: str | None

    def __init__(
        self,
        arguments: Sequence[str] = (),
        *,
        callback: Callback | None = None,
        log: Log = False,
        bar: ProgressBar | None = None,
    ) -> None:
        super().__init__("nogood", "")
        self.arguments = list(arguments)
        self.progress = Progress()
        self._callback, self._log, self._bar = callback, log, bar

    def parse_general_options(self, text: str, options: Mapping[str, Any], simple: Mapping[str, Any]) -> str:
        words = [f"{option}={simple[name]}" for name, option in _OPTIONS.items() if name in simple]
        return " ".join([*words, *["--all"] * ("nolimit" in simple), options.get("args", "")])

    def solve(
        self,
        instance: tuple[str, bool],
        string_options: str = "",
        dict_options: Mapping[str, Any] | None = None,
        dict_simplified_options: Mapping[str, Any] | None = None,
        compiler: bool = False,
        *,
        verbose: int = 0,
        automatic: bool = False,
        extraction: bool = False,
    ) -> Status:
        """Solves what `pycsp3.compile` returned. The rest is as for PyCSP3's own solvers."""
        text = string_options if string_options.startswith("[") else f"[nogood,{string_options}]"
        _, options, simple = process_options(text if string_options else "nogood")
        options, simple = {**options, **(dict_options or {})}, {**simple, **(dict_simplified_options or {})}
        own = self.parse_general_options(text, options, simple).split() + self.options.split()
        # The answer is read from the lines of the protocol, whatever form was asked for.
        words = [word for word in self.arguments + own if word not in ("--json", "--stats", "--intermediate")]
        self.last_solution = self.n_solutions = self.bound = self.core = None
        self.status, self.progress = pycsp3.UNKNOWN, Progress()
        self._echoes = verbose == 2 or "verbose" in simple
        self._lists = any(word.startswith(_LISTING) for word in words)
        self._started, self._is_stopping, self._has_status = time.monotonic(), False, False
        self.n_executions += 1
        if verbose > 0:
            print(f"  * Solving by nogood: solve {shlex.join([instance[0], *words])}")
        if not (extraction and self._extract(instance[0], words)):
            self._search(instance[0], words)
        return self.status

    def _extract(self, file: str, words: Sequence[str]) -> bool:
        """Looks for a conflict. False if the model turns out to have a solution."""
        conflict = explain_file(file, [word for word in words if word.startswith(_FOR_EXPLAIN)], self._log)
        if conflict.status is pycsp3.UNSAT:
            lines = [f"c {constraint['description']}" for constraint in conflict.constraints]
            self.status, self.core = pycsp3.CORE, "\n".join([f"c CORE: {len(lines)} constraints", *lines])
        return conflict.status is not pycsp3.SAT

    def _search(self, file: str, words: Sequence[str]) -> None:
        live = ["--intermediate"] * (self._callback is not None)
        log = self._log and self._take_message
        try:
            run([os.path.abspath(file), *words, "--stats", *live], self._take_line, log, self._should_stop)
        finally:
            self._erase_bar()
        end = self.progress
        if self.last_solution is not None and self.n_solutions is None:
            self.n_solutions = 1
        self.progress = replace(
            end,
            event="end",
            seconds=self._seconds(),
            bound=end.cost if self.status is pycsp3.OPTIMUM and end.cost is not None else end.bound,
            stopped="callback" if self._is_stopping and end.stopped == "signal" else end.stopped,
        )

    def _seconds(self) -> float:
        return time.monotonic() - self._started

    def _erase_bar(self) -> None:
        if self._bar is not None:
            self._bar.erase()

    def _should_stop(self) -> bool:
        if self._bar is not None:
            self._bar.show(self.progress, self._seconds())
        return self._is_stopping

    def _take_message(self, line: str) -> None:
        self._erase_bar()
        if callable(self._log):
            self._log(line)
        else:
            print(line, file=sys.stderr, flush=True)

    def _take_line(self, line: str) -> None:
        if self._echoes:
            self._erase_bar()
            print(line, flush=True)
        progress = self.progress
        match line.split(maxsplit=3) if line[0] != "v" else ["v"]:
            case ["v"]:
                self._take_solution(line[2:])
            case ["o", cost, *_]:
                self.progress = replace(progress, cost=int(cost), solutions=progress.solutions + 1)
            case ["s", *words]:
                self.status, self._has_status = STATUSES.get(" ".join(words), pycsp3.UNKNOWN), True
            case ["d", "FOUND", "SOLUTIONS", count]:
                self.n_solutions, self.progress = int(count), replace(progress, solutions=int(count))
            case ["c", "bound", bound]:
                self._announce(replace(progress, event="bound", bound=int(bound)))
            case ["c", "stopped:", *words]:
                self.progress = replace(progress, stopped=" ".join(words))
            case ["c", "warning:", *words]:
                warnings.warn(" ".join(words), stacklevel=2)
            case ["c", name, count] if self._has_status and count.isdigit():
                progress.statistics[name] = int(count)

    def _take_solution(self, text: str) -> None:
        """Only a listing keeps the earlier solutions."""
        self.last_solution = record(text, is_first=self.last_solution is None or not self._lists)
        cost = self.last_solution.root.get("cost")
        self.bound = None if cost is None else int(cost.split()[0])
        # A solution with a cost was counted at its `o` line, and the best is printed again at the end.
        is_counted = cost is not None and not self._lists
        if not (is_counted and self._has_status):
            found = self.progress.solutions + (not is_counted)
            self._announce(replace(self.progress, event="solution", cost=self.bound, solutions=found))

    def _announce(self, progress: Progress) -> None:
        self.progress = replace(progress, seconds=self._seconds())
        if self._callback is not None and not self._is_stopping:
            self._erase_bar()
            self._is_stopping = self._callback(self.progress) is True


def solve(
    *,
    time_limit: float | str | None = None,
    sols: int | Literal["all"] | None = None,
    threads: int | Literal["auto"] | None = None,
    seed: int | None = None,
    options: str = "",
    filename: str | None = None,
    verbose: int = -1,
    extraction: bool = False,
    hint: "Hint | None" = None,
    gap: float | str | None = None,
    target: int | None = None,
    stall: float | str | None = None,
    optimal: bool = False,
    diverse: bool = False,
    callback: Callback | None = None,
    log: Log = False,
    progress: bool | None = None,
) -> Status:
    """Compiles and solves the current model, in place of `pycsp3.solve`.

    Afterwards PyCSP3's `values`, `status`, `bound`, `solution` and `n_solutions` answer as usual, and
    `result` has the proven bound, the gap and the statistics.

    Args:
        time_limit: seconds, or a duration such as `"5m"`, after which the best solution so far is the answer.
        sols: how many solutions to list, or `pycsp3.ALL`. With an objective, 1 stops at the first
            solution, and more need `optimal` or `diverse`.
        threads: the number of threads.
        seed: with one thread, the same seed gives the same search.
        options: more options of `solve`, as in a shell, such as `"--alg cfgac"`.
        filename: where to keep the XCSP3 file. By default it is temporary.
        verbose: from -1 to 2, as in PyCSP3. 2 shows the solver's output.
        extraction: whether to look for a conflict. If there is one, the status is `CORE`: see `pycsp3.core`.
        hint: where to start: an earlier `solution()`, values by variable or by name, or a file.
        gap: stop once the cost is proved within this part of the optimum, such as 0.01 or `"1%"`.
        target: stop at this cost, or a better one.
        stall: stop after so many seconds without a better solution.
        optimal: list only the optimal solutions.
        diverse: list solutions far apart; with `gap`, all within that gap of the best.
        callback: takes a `Progress` at each solution and bound, and may return True to stop the search.
            At a solution, `values` gives it.
        log: True prints the solver's log as it comes; a function gets each line.
        progress: whether to show a progress bar. By default, in a terminal or a notebook.

    Raises:
        SolverError: if the solver refuses the model or the options.
    """
    has_bar = has_viewer() if progress is None else progress
    seconds = None if isinstance(time_limit, str) else time_limit
    bar = ProgressBar(seconds) if progress is None else ProgressBar(seconds, delay=0.0)
    with compiled(filename, verbose) as instance, hint_file(hint) as hint_path:
        optimises, is_all = instance[1], sols is pycsp3.ALL or sols == "all"
        lists = sols is not None and (optimal or diverse or sols != 1)
        if lists and optimises and not (optimal or diverse):
            raise SolverError(
                "with an objective, solutions are listed only with optimal=True or diverse=True"
            )
        given = {
            "time-limit": time_limit,
            "threads": threads,
            "seed": seed,
            "hint": hint_path,
            "gap": gap,
            "target": target,
            "stall": 0 if sols == 1 and not lists else stall,
            "all": is_all,
            "solutions": sols if lists and not is_all else None,
            "optimal": optimal,
            "diverse": diverse,
        }
        words = option_words(given) + shlex.split(options)
        solver = Nogood(words, callback=callback, log=log, bar=bar if has_bar else None)
        # PyCSP3 asks its current solver for results, and has no public way to make a foreign one current.
        pycsp3._solver = solver
        return solver.solve(instance, verbose=verbose, extraction=extraction)


def result() -> Progress:
    """How the last call of `solve` ended: its cost, proven bound, gap, reason to stop and statistics."""
    solver = pycsp3.solver()
    if not isinstance(solver, Nogood):
        raise SolverError("nogood has not solved anything yet")
    return solver.progress

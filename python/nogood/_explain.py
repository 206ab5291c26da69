"""Why the current model has no solution, and what to drop."""

import json
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal

import pycsp3

from nogood._model import STATUSES, Status, compiled
from nogood._process import Log, option_words, run


class Rules(list[str]):
    """The notes of some constraints, each once. One without a note gives its id, or else its kind.

    Attributes:
        status: that of the model as it is: `UNSAT`, `SAT` or `UNKNOWN`.
        constraints: a dictionary for each constraint, as `solve explain --json` prints it.
        proved: whether the conflict is known to be minimal, or the relaxation to be a smallest one.
        solution: for a relaxation, values by name that satisfy the other constraints. It can be a hint.
    """

    def __init__(self, answer: Mapping[str, Any]) -> None:
        super().__init__(answer.get("rules", []))
        self.status: Status = STATUSES.get(answer["status"], pycsp3.UNKNOWN)
        self.constraints: list[dict[str, Any]] = answer.get("constraints", [])
        self.proved: bool = answer.get("minimal", False) or answer.get("smallest", False)
        self.solution: dict[str, Any] | None = answer.get("solution")


def explain_file(file: str, words: Sequence[str], log: Log = False) -> Rules:
    """What `solve explain` says of a file."""
    lines: list[str] = []
    run(["explain", os.path.abspath(file), "--json", *words], lines.append, log)
    return Rules(json.loads("".join(lines)))


def explain(
    *,
    keep: str | Iterable[str] = (),
    time_limit: float | str | None = None,
    threads: int | Literal["auto"] | None = None,
    log: Log = False,
) -> Rules:
    """The notes of a minimal set of the current model's constraints that has no solution.

    Args:
        keep: patterns for the notes of constraints that are taken as given. `*` stands for any text.
        time_limit: seconds after which the smallest set so far is the answer.
        threads: the number of threads.
        log: True prints the solver's log as it comes; a function gets each line.
    """
    return _ask(keep, {"time-limit": time_limit, "threads": threads}, log)


def relax(
    *,
    keep: str | Iterable[str] = (),
    time_limit: float | str | None = None,
    threads: int | Literal["auto"] | None = None,
    log: Log = False,
) -> Rules:
    """The notes of a smallest set of constraints without which the current model has a solution.

    The arguments are those of `explain`. What is kept is not dropped.
    """
    return _ask(keep, {"relax": True, "time-limit": time_limit, "threads": threads}, log)


def _ask(keep: str | Iterable[str], options: Mapping[str, object], log: Log) -> Rules:
    kept = [f"--keep={pattern}" for pattern in ([keep] if isinstance(keep, str) else keep)]
    with compiled(None) as (file, _):
        return explain_file(file, option_words(options) + kept, log)

"""How far a search has come, and a line that shows it."""

import sys
from dataclasses import dataclass, field
from typing import Literal

_DELAY_SECONDS = 0.5
_INTERVAL_SECONDS = 0.1
_BAR_WIDTH = 20


@dataclass(frozen=True)
class Progress:
    """What a search has established, at a solution, at a bound or at its end."""

    event: Literal["start", "solution", "bound", "end"] = "start"
    seconds: float = 0.0
    cost: int | None = None
    """The objective's value in the latest solution."""
    bound: int | None = None
    """A value that the objective is proved unable to beat."""
    solutions: int = 0
    """How many have been found: better and better ones, or different ones in a listing."""
    stopped: str | None = None
    """At the end, what cut the search short, such as `time limit`, `gap` or `callback`."""
    statistics: dict[str, int] = field(default_factory=dict, repr=False)
    """At the end, the counters of `--stats`."""

    @property
    def gap(self) -> float | None:
        """The distance from the cost to the bound, as a part of the cost, or of 1 if the cost is 0."""
        if self.cost is None or self.bound is None:
            return None
        return abs(self.cost - self.bound) / max(abs(self.cost), 1)


def has_viewer() -> bool:
    """Whether standard error is a terminal or a notebook."""
    return sys.stderr.isatty() or "ipykernel" in sys.modules


class ProgressBar:
    """One line on standard error. The bar is the part of the time limit that is used, or else of the
    gap that is closed."""

    def __init__(self, time_limit: float | None, delay: float = _DELAY_SECONDS) -> None:
        self._time_limit = time_limit
        self._due = delay
        self._width = 0

    def show(self, progress: Progress, seconds: float) -> None:
        if seconds < self._due:
            return
        self._due = seconds + _INTERVAL_SECONDS
        gap = progress.gap
        done = seconds / self._time_limit if self._time_limit else 0.0 if gap is None else 1.0 - gap
        bar = "#" * round(_BAR_WIDTH * min(max(done, 0.0), 1.0))
        figures = {
            "best": progress.cost,
            "bound": progress.bound,
            "gap": None if gap is None else f"{gap:.2%}",
        }
        parts = [f"{name} {value}" for name, value in figures.items() if value is not None]
        self._write(
            ", ".join([f"[{bar:.<{_BAR_WIDTH}}] {seconds:.1f} s", *parts, f"{progress.solutions} found"])
        )

    def erase(self) -> None:
        """Makes room for other output. The line comes back at the next call of `show`."""
        if self._width:
            self._write("")

    def _write(self, text: str) -> None:
        # Notebooks know the carriage return, but not the escape that clears a line.
        print(f"\r{text:<{self._width}}", end="" if text else "\r", file=sys.stderr, flush=True)
        self._width = len(text)

"""Runs the binary, and hands on each line of its output as it comes."""

import os
import selectors
import signal
import subprocess
import sys
import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import TypeAlias

from nogood._binary import binary

Log: TypeAlias = bool | Callable[[str], object]
"""Whether to print the solver's log, or a function that takes each line of it."""

_POLL_SECONDS = 0.1


class SolverError(RuntimeError):
    """The solver refused the model or the options, or failed."""


def option_words(options: Mapping[str, object]) -> list[str]:
    """The words for these options of the command line. None and False leave one out."""
    given = {name: value for name, value in options.items() if value is not None and value is not False}
    return [f"--{name}" if value is True else f"--{name}={value}" for name, value in given.items()]


def run(
    words: Sequence[str],
    on_line: Callable[[str], object],
    log: Log = False,
    should_stop: Callable[[], bool] = lambda: False,
) -> None:
    """Runs `solve` to its end. `should_stop` is asked after each line, and ten times a second.

    A stop, like Ctrl-C, makes the solver answer with what it has.
    """
    wants_log = log is not False and not any(word.startswith(("-v", "--verbose", "-q")) for word in words)
    command = [str(binary()), *words, *["-v"] * wants_log]
    errors: list[str] = []
    cautions: list[str] = []

    def on_message(line: str) -> None:
        if line.startswith("warning: "):
            cautions.append(line.removeprefix("warning: "))
        elif errors or line.startswith("error: "):
            errors.append(line)
        elif callable(log):
            log(line)
        else:
            print(line, file=sys.stderr, flush=True)

    # In a session of its own, the solver gets Ctrl-C from us alone, in a terminal as in a notebook.
    pipe = subprocess.PIPE
    with subprocess.Popen(
        command, stdin=subprocess.DEVNULL, stdout=pipe, stderr=pipe, start_new_session=True
    ) as process:
        try:
            _follow(process, on_line, on_message, should_stop)
        except BaseException:
            process.kill()
            raise
    if process.returncode != 0:
        raise SolverError("\n".join(errors) or f"solve ended with exit status {process.returncode}")
    for caution in cautions + errors:
        warnings.warn(caution, stacklevel=4)


def _follow(
    process: "subprocess.Popen[bytes]",
    on_line: Callable[[str], object],
    on_message: Callable[[str], object],
    should_stop: Callable[[], bool],
) -> None:
    assert process.stdout and process.stderr
    is_stopping = False

    def stop() -> None:
        nonlocal is_stopping
        if not is_stopping:
            is_stopping = True
            process.send_signal(signal.SIGTERM)

    with selectors.DefaultSelector() as selector:
        selector.register(process.stdout, selectors.EVENT_READ, (on_line, bytearray()))
        selector.register(process.stderr, selectors.EVENT_READ, (on_message, bytearray()))
        while selector.get_map():
            try:
                for key, _ in selector.select(_POLL_SECONDS):
                    take, pending = key.data
                    chunk = os.read(key.fd, 1 << 16)
                    if not chunk:
                        selector.unregister(key.fileobj)
                    pending.extend(chunk)
                    while (end := pending.find(b"\n")) >= 0:
                        line = pending[:end].decode(errors="replace")
                        del pending[: end + 1]
                        take(line)
                        if should_stop():
                            stop()
                if should_stop():
                    stop()
            except KeyboardInterrupt:
                if is_stopping:
                    raise
                stop()

"""Finds the binary that the wheel installed, whether or not it is on PATH."""

import shutil
from importlib import metadata
from pathlib import Path


def binary() -> Path:
    """The path of `solve`: this package's own, or else the first on PATH."""
    try:
        installed = metadata.files("nogood") or []
    except metadata.PackageNotFoundError:
        installed = []
    own = [Path(file.locate()) for file in installed if file.name == "solve"]
    # `pip install --target` moves the binary, and leaves its record behind.
    moved = Path(__file__).parent.parent / "bin" / "solve"
    for path in [*own, moved, *map(Path, filter(None, [shutil.which("solve")]))]:
        if path.is_file():
            return path.resolve()
    raise FileNotFoundError("the binary `solve` is missing; reinstall the package nogood")

"""PyCSP3's current model: writing it, naming its variables, and giving them values."""

import json
import os
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeAlias

import pycsp3
from lxml import etree
from pycsp3.classes.main.variables import Variable, VariableInteger
from pycsp3.solvers.solver import Instantiation

from nogood._process import SolverError

Status: TypeAlias = Any
"""One of `pycsp3.SAT`, `UNSAT`, `OPTIMUM`, `CORE` and `UNKNOWN`."""

Hint: TypeAlias = "Mapping[Any, Any] | Instantiation | str | os.PathLike[str]"
"""Values by variable or by name, what `pycsp3.solution` returned, or a file for `--hint`."""

STATUSES: Mapping[str, Status] = {
    "SATISFIABLE": pycsp3.SAT,
    "UNSATISFIABLE": pycsp3.UNSAT,
    "OPTIMUM FOUND": pycsp3.OPTIMUM,
}


@contextmanager
def compiled(filename: str | None, verbose: int = -1) -> Iterator[tuple[str, bool]]:
    """The XCSP3 file of the model, and whether it has an objective. Without a name it is temporary."""
    compilation = pycsp3.compiler.Compilation
    earlier = compilation.pathname, compilation.filename
    with tempfile.TemporaryDirectory() as folder:
        try:
            instance = pycsp3.compile(filename or os.path.join(folder, "model.xml"), verbose=verbose)
            if instance is None:
                raise SolverError("PyCSP3 could not compile the model")
            yield instance
        finally:
            compilation.pathname, compilation.filename = earlier


@contextmanager
def hint_file(hint: "Hint | None") -> Iterator[str | None]:
    """A file that holds the hint."""
    if hint is None or isinstance(hint, str | os.PathLike):
        yield None if hint is None else os.fspath(hint)
        return
    pairs = zip(hint.variables, hint.values, strict=True) if isinstance(hint, Instantiation) else hint.items()
    by_name = {getattr(key, "id", key): value for key, value in pairs if key is not None}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "hint")
        path.write_text(json.dumps(by_name, default=_plain))
        yield str(path)


def _plain(value: Any) -> Any:
    """What JSON has for `pycsp3.ANY`, and for NumPy's numbers and arrays."""
    return None if value is pycsp3.ANY else value.tolist()


def record(text: str, is_first: bool) -> Instantiation:
    """Gives the variables the values of an `<instantiation>`. The first starts their history afresh."""
    root = etree.fromstring(text, etree.XMLParser(remove_blank_text=True, huge_tree=True))
    variables = [variable for name in root[0].text.split() for variable in _variables(name)]
    values = [
        int(word) if isinstance(variable, VariableInteger) else word
        for variable, word in zip(variables, root[1].text.split(), strict=True)
    ]
    for variable, value in zip(variables, values, strict=True):
        if variable is not None:
            variable.value = value
            if is_first:
                variable.values = []
            variable.values.append(value)
    for array in Variable.arrays:
        _record_array(array)
    return Instantiation(root, variables, values, etree.tostring(root, pretty_print=True).decode().strip())


def _variables(name: str) -> list[Any]:
    """The cells of a whole array, with None for those that are undefined, or the one variable."""
    item = pycsp3.classes.entities.VarEntities.get_item_with_name(name)
    return list(pycsp3.flatten(item.variables, keep_none=True)) if "[" in name else [item.variable]


def _record_array(array: Any) -> Any:
    if array is None or isinstance(array, Variable):
        return getattr(array, "value", None)
    array.values = [_record_array(item) for item in array]
    return array.values

"""Solves PyCSP3 models with the `solve` binary of this package.

from pycsp3 import *
from nogood import solve

x = VarArray(size=3, dom=range(3))
satisfy(AllDifferent(x))
if solve(time_limit=10) is SAT:
    print(values(x))
"""

from nogood._binary import binary
from nogood._solver import Nogood, SolverError, solve

__all__ = ["Nogood", "SolverError", "binary", "solve"]

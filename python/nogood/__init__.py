"""Solves PyCSP3 models with the `solve` binary of this package.

from pycsp3 import *
from nogood import solve

x = VarArray(size=3, dom=range(3))
satisfy(AllDifferent(x))
if solve(time_limit=10) is SAT:
    print(values(x))
"""

from nogood._binary import binary
from nogood._explain import Rules, explain, relax
from nogood._process import SolverError
from nogood._progress import Progress
from nogood._solver import Nogood, result, solve

__all__ = ["Nogood", "Progress", "Rules", "SolverError", "binary", "explain", "relax", "result", "solve"]

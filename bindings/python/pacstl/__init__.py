"""Check Signal Temporal Logic specs against runs, tubes and streams.

    spec = pacstl.compile("G (x <= 1.5)")
    print(spec.check_runs(runs, names=["x"], dt=0.25))

This is the command line's engine, so its keywords are the flags with
underscores: where a message says --after-end hold, pass after_end="hold".
Specs and tubes never change, and threads may share them.
"""

from ._library import Error, Warning
from ._monitor import Monitor, Update
from ._results import Guarantee, Plan, Probability, Result, RunsResult, Series
from ._spec import Spec, compile, load_spec
from ._fit import fit
from ._tube import Tube, load

__all__ = [
    "Error",
    "Guarantee",
    "Monitor",
    "Plan",
    "Probability",
    "Result",
    "RunsResult",
    "Series",
    "Spec",
    "Tube",
    "Update",
    "Warning",
    "compile",
    "fit",
    "load",
    "load_spec",
]

for _name in __all__:
    globals()[_name].__module__ = __name__

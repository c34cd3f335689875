"""Numbers from a PDE, to the digits that you ask for. This package drives the pudwr program.

import pudwr
result = pudwr.solve("lshape", digits=8)
print(result["volume"].value, result["volume"].error_bar)
"""

from .calls import run, solve
from .errors import AccuracyWarning, ComputationError, Error, InputError, ModelWarning
from .result import Goal, Result
from .sweeps import sweep

__all__ = [
    "AccuracyWarning",
    "ComputationError",
    "Error",
    "Goal",
    "InputError",
    "ModelWarning",
    "Result",
    "run",
    "solve",
    "sweep",
]

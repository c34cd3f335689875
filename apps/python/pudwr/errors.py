"""The exceptions and warnings. Each carries the program's own message."""


class Error(Exception):
    """The base of pudwr's exceptions."""


class InputError(Error, ValueError):
    """The problem or an option is invalid."""


class ComputationError(Error, RuntimeError):
    """The problem is well formed, but could not be solved."""


class AccuracyWarning(UserWarning):
    """The digits or the tolerance were not reached."""


class ModelWarning(UserWarning):
    """The run has a doubt about the problem as it was stated, or about its solution."""

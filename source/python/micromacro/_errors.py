"""What the package raises and warns."""

from typing import Any


class InputError(ValueError):
    """Input that cannot be used. `parameter` is the path of the key at fault."""

    __module__ = "micromacro"

    def __init__(self, message: str, parameter: str = ""):
        super().__init__(message)
        self.parameter = parameter


class RunError(RuntimeError):
    """A run that failed. If it only missed its tolerance, `results` has the best that it found."""

    __module__ = "micromacro"

    def __init__(self, message: str, results: Any = None):
        super().__init__(message)
        self.results = results


class SolverWarning(UserWarning):
    """A reason to distrust the numbers, with what to change."""

    __module__ = "micromacro"

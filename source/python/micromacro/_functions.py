"""Lets an expression call a Python function."""

import inspect
import math
from dataclasses import dataclass
from typing import Any, Callable

import numpy as np

from ._errors import InputError

VARIABLES = set("x y z t v w vx vy vz material k s r x1 y1 z1 x2 y2 z2 "
                "group energy_low energy_high speed".split())


@dataclass
class Function:
    """What the compiled code needs of a function. `evaluate` takes one number for each argument."""

    evaluate: Callable[..., float]
    n_arguments: int
    # The variables to pass. There are none if the arguments are unnamed.
    names: list[str]
    # Arguments that have defaults. Each is NaN where the expression has no such variable.
    optional_names: set[str]

    @property
    def is_unnamed(self) -> bool:
        return len(self.names) < self.n_arguments


def as_number(result: Any, path: str) -> float:
    if type(result) is float:
        return result
    array = np.asarray(result)
    if array.size != 1 or array.dtype.kind not in "biuf":
        raise InputError(f"{path}: the function gave {result!r}, not a real number", path)
    return float(array.item())


def unnamed(function: Callable[..., Any], count: int, path: str) -> Function:
    return Function(lambda *values: as_number(function(*values), path), count, [], set())


def describe(function: Callable[..., Any], path: str) -> Function:
    """Finds out how to call `function`, which is the value of the parameter `path`."""
    inner = function.pyfunc if isinstance(function, np.vectorize) else function
    if isinstance(inner, np.ufunc):
        return unnamed(function, inner.nin, path)
    try:
        arguments = list(inspect.signature(inner).parameters.values())
    except ValueError:
        arguments = None
    if arguments is None or any(one.kind == one.VAR_POSITIONAL for one in arguments):
        raise InputError(f"{path}: the function's arguments must be named after the variables, "
                         "as in lambda x, t: …", path)
    positional = [one.name for one in arguments
                  if one.kind == one.POSITIONAL_ONLY and one.default is one.empty]
    # The x of math.exp says nothing about the variable that is meant.
    if positional and inspect.isbuiltin(inner):
        return unnamed(function, len(positional), path)
    named = [one for one in arguments if one.kind not in (one.POSITIONAL_ONLY, one.VAR_KEYWORD)
             and (one.default is one.empty or one.name in VARIABLES)]
    keywords = [one.name for one in named]
    optional = {one.name for one in named if one.default is not one.empty}

    def evaluate(*values: float) -> float:
        given = dict(zip(keywords, values[len(positional):]))
        for name in optional:
            if math.isnan(given[name]):
                del given[name]
        return as_number(function(*values[:len(positional)], **given), path)

    return Function(evaluate, len(positional + keywords), positional + keywords, optional)

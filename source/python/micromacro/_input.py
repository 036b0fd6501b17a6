"""Turns dictionaries, functions and arrays into the assignments of a parameter file."""

import csv
import inspect
import io
import numbers
import os
from typing import Any, Callable, Iterable, Mapping, Optional, Union

import numpy as np

from ._errors import InputError

Path = Union[str, "os.PathLike[str]"]
Parameters = Union[Path, Mapping[str, Any]]

VARIABLES = set("x y z t v w vx vy vz material k s r x1 y1 z1 x2 y2 z2".split())
# Their items have the form name = value.
NAMED_LISTS = ("model/constants", "output/integrals")


def folded(names: Iterable[str]) -> str:
    return "/".join(" ".join(name.replace("_", " ").lower().split()) for name in names)


def is_list(value: Any) -> bool:
    return (isinstance(value, Iterable) and not isinstance(value, (str, bytes))
            and getattr(value, "ndim", 1) > 0)


def table_columns(table: Any) -> Optional[dict[Any, Any]]:
    """Of a data frame, a dictionary of arrays or a structured array."""
    if hasattr(table, "columns") and hasattr(table, "index"):
        table = table.reset_index() if table.index.name else table
        return {name: table[name] for name in table.columns}
    if isinstance(table, Mapping):
        return dict(table)
    if isinstance(table, np.ndarray) and table.dtype.names:
        return {name: table[name] for name in table.dtype.names}
    return None


class Input:
    """A file, and then values that override it."""

    def __init__(self, parameters: Parameters, changes: Optional[Mapping[str, Any]] = None):
        self.file = b""
        self.values: list[tuple[list[str], list[bytes]]] = []
        self.functions: dict[str, tuple[Callable[..., float], int]] = {}
        self.tables: dict[str, str] = {}
        if isinstance(parameters, Mapping):
            self.add_section([], parameters)
        elif not os.fspath(parameters):
            raise InputError("the name of the parameter file is empty")
        else:
            self.file = os.fsencode(parameters)
        self.add_section([], changes or {})

    def sets(self, path: str) -> bool:
        return any(folded(names) == path.lower() for names, _ in self.values)

    def add_section(self, section: list[str], entries: Mapping[str, Any]) -> None:
        for key, value in entries.items():
            names = section + str(key).split("/")
            path = "/".join(names)
            if folded(names) == "model/tables":
                several = is_list(value) and table_columns(value) is None
                texts = [self.table_name(table) for table in (value if several else [value])]
            elif isinstance(value, Mapping) and folded(names) in NAMED_LISTS:
                texts = [f"{name} = {self.text(path, item)}" for name, item in value.items()]
            elif isinstance(value, Mapping):
                self.add_section(names, value)
                continue
            else:
                texts = [self.text(path, item) for item in (value if is_list(value) else [value])]
            self.values.append((names, [os.fsencode(text) for text in texts or [""]]))

    def text(self, path: str, value: Any) -> str:
        if isinstance(value, (str, bytes, os.PathLike)):
            return os.fsdecode(value)
        if isinstance(value, (bool, np.bool_)):
            return "true" if value else "false"
        if isinstance(value, numbers.Integral):
            return str(int(value))
        if isinstance(value, numbers.Real):
            return repr(float(value))
        if callable(value):
            return self.call_of(path, value)
        if is_list(value) and not isinstance(value, Mapping):
            return ", ".join(self.text(path, item) for item in value)
        if getattr(value, "ndim", None) == 0:
            return self.text(path, value.item()) if np.isrealobj(value) else self.text(path, None)
        raise InputError(f"{path}: {value!r} is not a text, a real number, a function or a list",
                         path)

    def call_of(self, path: str, function: Callable[..., Any]) -> str:
        """The expression that calls it with the variables that its arguments are named after."""
        try:
            arguments = list(inspect.signature(function).parameters.values())
        except ValueError:
            arguments = None
        if arguments is None or any(one.kind in (one.POSITIONAL_ONLY, one.VAR_POSITIONAL)
                                    for one in arguments):
            raise InputError(f"{path}: the function's arguments must be named after the variables, "
                             "as in lambda x, t: …", path)
        names = [one.name for one in arguments if one.kind != one.VAR_KEYWORD
                 and (one.default is one.empty or one.name in VARIABLES)]

        def evaluate(*values: float) -> float:
            result = function(**dict(zip(names, values)))
            if type(result) is float:
                return result
            if np.ndim(result) != 0 or np.asarray(result).dtype.kind not in "biuf":
                raise InputError(f"{path}: the function gave {result!r}, not a real number", path)
            return float(result)

        name = f"python_{len(self.functions) + 1}"
        self.functions[name] = (evaluate, len(names))
        return f"{name}({', '.join(names)})"

    def table_name(self, table: Any) -> str:
        key = "Model/Tables"
        if isinstance(table, (str, os.PathLike)):
            return os.fspath(table).replace(",", "\\,")
        columns = table_columns(table)
        if columns is None:
            raise InputError(f"{key}: a table is a path, a data frame, a dictionary of arrays or a "
                             "structured array, so that its columns have names", key)
        cells = [[self.text(key, cell) for cell in np.ravel(np.asarray(column))]
                 for column in columns.values()]
        if len({len(column) for column in cells}) != 1:
            raise InputError(f"{key}: a table needs columns of one length", key)
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows([list(columns), *zip(*cells)])
        name = f"python table {len(self.tables) + 1}"
        self.tables[name] = text.getvalue()
        return name

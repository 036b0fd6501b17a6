"""Turns dictionaries, functions and arrays into the assignments of a parameter file."""

import csv
import io
import numbers
import os
import re
from typing import Any, Callable, Iterable, Mapping, Optional, Union

import numpy as np

from ._errors import InputError
from ._functions import Function, describe
from ._library import is_by_material, material_tables
from ._mesh import as_gmsh_file

Path = Union[str, "os.PathLike[str]"]
Parameters = Union[Path, Mapping[str, Any]]

# The items of these lists have the form name = value.
NAMED_LISTS = ("model/constants", "output/integrals", "output/wall integrals",
               "groups/materials")
# The items of these have the form strength @ place.
PLACED_LISTS = ("model/point sources", "beam/pencils")
# These keys take one function of position or time, which an array does not define.
COEFFICIENTS = re.compile("model/(scattering|absorption|source|initial condition)"
                          "|boundary/(.* )?(inflow|beam)|beam/current|collision/.*/anisotropy"
                          "|groups/temperature|output/tally")


def folded(names: Iterable[str]) -> str:
    return "/".join(" ".join(name.replace("_", " ").lower().split()) for name in names)


def is_list(value: Any) -> bool:
    return (isinstance(value, Iterable) and not isinstance(value, (str, bytes))
            and not callable(value) and getattr(value, "ndim", 1) > 0)


def table_columns(table: Any) -> Optional[dict[Any, Any]]:
    """The columns of a data frame, a dictionary of arrays or a structured array."""
    if hasattr(table, "columns") and hasattr(table, "index"):
        table = table.reset_index() if table.index.name else table
        return {name: table[name] for name in table.columns}
    if isinstance(table, Mapping):
        return dict(table)
    if isinstance(table, np.ndarray) and table.dtype.names:
        return {name: table[name] for name in table.dtype.names}
    return None


def tables_of(value: Any) -> list[Any]:
    """The single tables and paths in a value that may be a list of them, or arrays by material."""
    if is_by_material(value):
        return [table for name, arrays in value.items() for table in material_tables(name, arrays)]
    if is_list(value) and table_columns(value) is None:
        return [table for item in value
                for table in (tables_of(item) if is_by_material(item) else [item])]
    return [value]


class Input:
    """A file, and then values that override it."""

    def __init__(self, parameters: Parameters, changes: Optional[Mapping[str, Any]] = None):
        self.file = b""
        self.values: list[tuple[list[str], list[bytes]]] = []
        self.functions: dict[str, Function] = {}
        # The contents of tables and meshes, by the names that stand for them.
        self.files: dict[str, Union[str, bytes]] = {}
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
            if folded(names) in ("model/tables", "groups/library"):
                texts = [self.table_name(path, table) for table in tables_of(value)]
            elif folded(names) == "mesh/file" and not isinstance(value, (str, bytes, os.PathLike)):
                texts = ["python mesh"]
                self.files[texts[0]] = as_gmsh_file(value)
            elif isinstance(value, Mapping) and folded(names) in NAMED_LISTS:
                texts = [f"{name} = {self.text(path, item)}" for name, item in value.items()]
            elif is_list(value) and folded(names) in PLACED_LISTS:
                texts = [self.placed_text(path, item) for item in value]
            elif isinstance(value, Mapping):
                self.add_section(names, value)
                continue
            else:
                texts = [self.text(path, item) for item in (value if is_list(value) else [value])]
            if len(texts) > 1 and COEFFICIENTS.fullmatch(folded(names)):
                raise InputError(
                    f"{path}: an array does not say where its values lie; give it as a table, such "
                    "as 'Model/Tables': {'x': points, 'values': array} or with 'thickness' for "
                    "layers, and set this key to 'values'", path)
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

    def placed_text(self, path: str, item: Any) -> str:
        """The text of a pair of a strength and a place."""
        if isinstance(item, str):
            return item
        if not is_list(item) or len(parts := list(item)) != 2:
            raise InputError(f"{path}: give a list of pairs (strength, place)", path)
        return " @ ".join(self.text(path, part) for part in parts)

    def call_of(self, path: str, function: Callable[..., Any]) -> str:
        """The expression that calls `function` with the variables that it asks for."""
        name = f"python_{len(self.functions) + 1}"
        self.functions[name] = describe(function, path)
        return f"{name}({', '.join(self.functions[name].names)})"

    def table_name(self, key: str, table: Any) -> str:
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
        rows = [list(columns), *zip(*cells)]
        # In quotes, a cell cannot be taken for a comment.
        has_signs = any(re.search(r"#|^\s*(%|!|//)", str(cell)) for row in rows for cell in row)
        csv.writer(text, lineterminator="\n",
                   quoting=csv.QUOTE_ALL if has_signs else csv.QUOTE_MINIMAL).writerows(rows)
        name = f"python table {sum(name.startswith('python table') for name in self.files) + 1}"
        self.files[name] = text.getvalue()
        return name

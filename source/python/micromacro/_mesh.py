"""Turns a meshio mesh or plain arrays into the bytes of a binary Gmsh file."""

from dataclasses import dataclass, field
from typing import Any, Mapping, NoReturn, Optional

import numpy as np

from ._errors import InputError

KEY = "Mesh/File"
# Gmsh's type and the dimension for each of meshio's types.
TYPES = {
    "vertex": (15, 0), "line": (1, 1), "line3": (8, 1), "line4": (26, 1), "triangle": (2, 2),
    "triangle6": (9, 2), "triangle10": (21, 2), "quad": (3, 2), "quad8": (16, 2),
    "quad9": (10, 2), "quad16": (36, 2), "tetra": (4, 3), "tetra10": (11, 3), "tetra20": (29, 3),
    "wedge": (6, 3), "wedge15": (18, 3), "wedge18": (13, 3), "wedge40": (90, 3),
    "hexahedron": (5, 3), "hexahedron20": (17, 3), "hexahedron27": (12, 3),
    "hexahedron64": (92, 3)}
CORNER_TYPES = {(1, 2): "line", (2, 3): "triangle", (2, 4): "quad", (3, 4): "tetra",
                (3, 6): "wedge", (3, 8): "hexahedron"}
# meshio has VTK's order of the nodes for these. Each list gives its node for each of Gmsh's.
HEXAHEDRON_EDGES = [*range(9), 11, 16, 9, 17, 10, 18, 19, 12, 15, 13, 14]
GMSH_ORDERS = {"tetra10": [*range(8), 9, 8],
               "wedge15": [*range(7), 8, 12, 7, 13, 14, 9, 11, 10],
               "hexahedron20": HEXAHEDRON_EDGES,
               "hexahedron27": [*HEXAHEDRON_EDGES, 24, 22, 20, 21, 23, 25, 26]}
# The names of cell data that hold ids, in small letters and without signs.
ID_ARRAYS = ["material", "materials", "materialid", "materialids", "matid", "gmshphysical",
             "cellentityids", "meditref", "region", "regionid", "blockid", "attribute"]
ARRAY_KEYS = ["points", "cells", "materials", "faces", "boundaries"]


def refuse(cause: str) -> NoReturn:
    raise InputError(f"{KEY}: {cause}", KEY)


def whole_numbers(values: Any, what: str) -> Any:
    array = np.asarray(values)
    if array.dtype.kind not in "biuf" or np.any(array != np.floor(array)) \
            or np.any(np.abs(array.astype(float)) >= 2**31 - 1):
        refuse(f"{what} must be whole numbers below 2^31")
    return array.astype(np.int32)


@dataclass
class GmshLists:
    points: Any
    # Each has a type of meshio's, the nodes of some elements, and the group of each of those.
    blocks: list[tuple[str, Any, Any]] = field(default_factory=list)
    # The number of each named group, by its dimension and its name.
    numbers: dict[tuple[int, str], int] = field(default_factory=dict)
    # Those among them that had only a name.
    counted: set[tuple[int, str]] = field(default_factory=set)

    def add(self, kind: str, nodes: Any, groups: Any) -> None:
        if kind not in TYPES:
            refuse(f"it has cells of the type {kind!r}; use triangles, quadrilaterals, tetrahedra, "
                   "prisms or hexahedra, of order 1 to 3")
        nodes = whole_numbers(nodes, "the nodes of the cells")
        if nodes.size > 0 and (nodes.min() < 0 or nodes.max() >= len(self.points)):
            refuse(f"a cell has a node that is not among the points 0 to {len(self.points) - 1}")
        groups = whole_numbers(groups, "the ids").ravel()
        if len(groups) not in (1, len(nodes)):
            refuse(f"there are {len(groups)} ids for {len(nodes)} cells or faces")
        if len(nodes) > 0:
            self.blocks.append((kind, nodes, np.broadcast_to(np.maximum(groups, 0), len(nodes))))

    def number_of(self, dimension: int, name: str) -> int:
        """The number of a named group. A new one comes after those in use."""
        if (dimension, name) not in self.numbers:
            taken = [groups.max() for kind, _, groups in self.blocks if TYPES[kind][1] == dimension]
            taken += [number for (own, _), number in self.numbers.items() if own == dimension]
            self.numbers[dimension, name] = max(taken, default=0) + 1
            self.counted.add((dimension, name))
        return self.numbers[dimension, name]

    def as_bytes(self) -> bytes:
        def section(name: str, count: int, body: bytes) -> bytes:
            return f"${name}\n{count}\n".encode() + body + f"\n$End{name}\n".encode()

        def listed(keys: Any) -> bytes:
            return "\n".join(f'{own} {self.numbers[own, name]} "{" ".join(name.splitlines())}"'
                             for own, name in sorted(keys)).encode(errors="replace")

        nodes = np.zeros(len(self.points), [("tag", "<i4"), ("place", "<f8", 3)])
        nodes["tag"] = np.arange(len(nodes)) + 1
        nodes["place"][:, :self.points.shape[1]] = self.points
        elements = b""
        for kind, indices, groups in self.blocks:
            ordered = indices[:, GMSH_ORDERS[kind]] if kind in GMSH_ORDERS else indices
            rows = np.column_stack([np.ones_like(groups), groups, ordered + 1])
            elements += np.concatenate([[TYPES[kind][0], len(rows), 1],
                                        rows.ravel()]).astype("<i4").tobytes()
        numbered = set(self.numbers) - self.counted
        return (b"$MeshFormat\n2.2 1 8\n\1\0\0\0\n$EndMeshFormat\n"
                + section("PhysicalNames", len(numbered), listed(numbered))
                + section("MicromacroSets", len(self.counted), listed(self.counted))
                + section("Nodes", len(nodes), nodes.tobytes())
                + section("Elements", sum(len(block[1]) for block in self.blocks), elements))


def lists_with(points: Any) -> GmshLists:
    array = np.asarray(points)
    if array.ndim != 2 or array.shape[1] not in (2, 3) or array.dtype.kind not in "iuf":
        refuse("the points must be an array with a row of 2 or 3 coordinates for each")
    return GmshLists(array.astype(float))


def from_arrays(arrays: Mapping[str, Any]) -> GmshLists:
    if not {"points", "cells"} <= set(arrays) <= set(ARRAY_KEYS):
        refuse("a dictionary must have 'points' and 'cells', and may have 'materials', 'faces' and "
               f"'boundaries'; this one has {list(arrays)}")
    if ("faces" in arrays) != ("boundaries" in arrays):
        refuse("give both the 'faces' and their 'boundaries', or neither")
    lists = lists_with(arrays["points"])
    dimension = 3 if np.any(lists.points[:, 2:] != lists.points[:1, 2:]) else 2
    for own, key, ids_key in [(dimension, "cells", "materials"),
                              (dimension - 1, "faces", "boundaries")]:
        if key not in arrays:
            continue
        rows = arrays[key]
        try:
            sizes = np.array([len(row) for row in rows])
        except TypeError:
            refuse(f"the {key} must have a row of corners for each")
        ids = np.ravel(arrays.get(ids_key, 0))
        if len(ids) not in (1, len(sizes)):
            refuse(f"there are {len(ids)} {ids_key} for {len(sizes)} {key}")
        if ids.dtype.kind in "UO":
            ids = np.array([lists.number_of(own, str(name)) for name in ids])
        for size in np.unique(sizes):
            if (own, size) not in CORNER_TYPES:
                refuse(f"one of the {key} has {size} corners, in {dimension} dimensions")
            chosen = np.flatnonzero(sizes == size)
            lists.add(CORNER_TYPES[own, size], [rows[k] for k in chosen],
                      np.broadcast_to(ids, len(sizes))[chosen])
    return lists


def ids_of(mesh: Any) -> Optional[list[Any]]:
    """The ids of each block: from data with a usual name, or else from the only whole numbers."""
    by_name = {"".join(filter(str.isalnum, name.lower())): data
               for name, data in mesh.cell_data.items()}
    usual = [by_name[name] for name in ID_ARRAYS if name in by_name]
    whole = [data for name, data in by_name.items()
             if name != "gmshgeometrical" and np.asarray(data[0]).dtype.kind in "iu"
             and np.size(data[0]) == len(data[0])]
    if usual or len(whole) == 1:
        return list((usual or whole)[0])
    # The element blocks of Exodus come as blocks of one type, with nothing else to tell them by.
    kinds = [block.type for block in mesh.cells]
    if len(set(kinds)) < len(kinds) and not mesh.cell_sets and not mesh.cell_data:
        return list(range(1, len(kinds) + 1))
    return None


def from_meshio(mesh: Any) -> GmshLists:
    lists = lists_with(mesh.points)
    block_ids = ids_of(mesh) or [0] * len(mesh.cells)
    for block, ids in zip(mesh.cells, block_ids):
        lists.add(block.type, block.data, ids)
    for name, value in mesh.field_data.items():
        if np.shape(value) == (2,) and np.asarray(value).dtype.kind in "iu":
            lists.numbers[abs(int(value[1])), name] = abs(int(value[0]))
    for name, members in mesh.cell_sets.items():
        for block, ids, chosen in zip(mesh.cells, block_ids, members):
            if name.startswith("gmsh:") or chosen is None or len(chosen) == 0:
                continue
            number = lists.number_of(TYPES[block.type][1], name)
            # A cell is listed once for each of its groups.
            chosen = np.asarray(chosen, int)
            is_new = np.broadcast_to(np.ravel(ids), len(block.data))[chosen] != number
            lists.add(block.type, block.data[chosen[is_new]], number)
    for name, chosen in mesh.point_sets.items():
        lists.add("vertex", np.reshape(chosen, (-1, 1)), lists.number_of(0, str(name)))
    return lists


def as_gmsh_file(mesh: Any) -> bytes:
    if isinstance(mesh, Mapping):
        return from_arrays(mesh).as_bytes()
    if isinstance(mesh, (tuple, list)) and 2 <= len(mesh) <= len(ARRAY_KEYS):
        return from_arrays(dict(zip(ARRAY_KEYS, mesh))).as_bytes()
    if hasattr(mesh, "points") and hasattr(mesh, "cell_sets"):
        return from_meshio(mesh).as_bytes()
    refuse("give a path, a meshio mesh, or a dictionary with the arrays 'points' and 'cells'")

"""The kinds of cell in results.h5, as the maps draw them."""

import itertools
from dataclasses import dataclass
from typing import Any

import numpy as np

# The corners around each point of a triangle or a tetrahedron of degree 2, in VTK's order.
CORNER_SETS = {2: ["0", "1", "2", "01", "12", "02", "012"],
               3: ["0", "1", "2", "3", "01", "12", "02", "03", "13", "23", "012", "013", "123",
                   "023", "0123"]}


@dataclass
class Cell:
    """Indices into the mesh points of one cell."""

    # Triangles or tetrahedra between neighbouring points, which fill the cell.
    simplices: Any
    corners: Any
    # Pairs of indices into `corners`.
    edges: Any
    # In the plane, the points once around the cell.
    rim: Any


def simplex(dimension: int, n_points: int) -> Cell:
    """Degree 2 is cut along each way from a corner over an edge and a face to the centre."""
    corners = np.arange(dimension + 1)
    edges = np.array(list(itertools.combinations(corners, 2)))
    if n_points == len(corners):
        return Cell(corners[None], corners, edges, corners)
    parts = [[CORNER_SETS[dimension].index("".join(sorted(order[:k + 1]))) for k in corners]
             for order in itertools.permutations("0123"[:len(corners)])]
    return Cell(np.array(parts), corners, edges, np.array([0, 3, 1, 4, 2, 5]))


def hypercube(dimension: int, n_points: int) -> Cell:
    """It is cut into Kuhn's simplices between neighbouring points."""
    n = round(n_points**(1 / dimension)) - 1
    lattice = np.arange(n_points).reshape([n + 1] * dimension)
    parts = np.concatenate([
        np.stack([lattice[tuple(slice(int(axis in order[:k]), n + (axis in order[:k]))
                                for axis in range(dimension))].ravel()
                  for k in range(dimension + 1)], -1)
        for order in itertools.permutations(range(dimension))])
    edges = [(a, a | 1 << axis) for a in range(2**dimension) for axis in range(dimension)
             if not a & 1 << axis]
    rim = np.hstack([lattice[0], lattice[:, -1], lattice[-1, ::-1], lattice[::-1, 0]])
    return Cell(parts, lattice[(slice(None, None, n),) * dimension].ravel(), np.array(edges), rim)


def cell_of(dimension: int, n_points: int) -> Cell:
    """No quadrilateral or hexahedron has as many points as a triangle or a tetrahedron."""
    is_simplex = n_points in (dimension + 1, len(CORNER_SETS[dimension]))
    return (simplex if is_simplex else hypercube)(dimension, n_points)

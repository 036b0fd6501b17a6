"""Mesh files of triangles and tetrahedra, and of a lattice of pins."""

import itertools
import subprocess
from pathlib import Path
from typing import Any, Sequence

import numpy as np

# Gmsh's type of element, by its dimension and its number of corners.
GMSH_TYPES = {(1, 2): 1, (2, 3): 2, (2, 4): 3, (3, 4): 4}


def as_gmsh(dimension: int, places: Any, cells: Sequence[Any], materials: Any,
            faces: Sequence[tuple[int, Any]] = (), digits: int = 17) -> str:
    """`faces` are pairs of a boundary id and the corners."""
    rows = [(dimension - 1, *face) for face in faces]
    rows += [(dimension, material, cell) for material, cell in zip(materials, cells)]
    elements = [f"{k + 1} {GMSH_TYPES[own, len(corners)]} 2 {tag} {tag} "
                + " ".join(str(corner + 1) for corner in corners)
                for k, (own, tag, corners) in enumerate(rows)]
    nodes = [f"{k + 1} " + " ".join(f"{x:.{digits}g}" for x in [*place, 0][:3])
             for k, place in enumerate(places)]
    return "\n".join(["$MeshFormat", "2.2 0 8", "$EndMeshFormat", "$Nodes", str(len(nodes)), *nodes,
                      "$EndNodes", "$Elements", str(len(elements)), *elements, "$EndElements", ""])


def simplex_box(dimension: int, n: int, shift: float, seed: int = 1) -> str:
    """The unit box in Kuhn's simplices, whose vertices move by up to `shift` of a cell and come in
    any order. The sides have the ids 1, 2, …, and the cells the materials 1 to 3 at random."""
    random = np.random.default_rng(seed)
    indices = np.array(list(itertools.product(range(n + 1), repeat=dimension)))
    places = (indices + shift * random.uniform(-1, 1, indices.shape) * (indices % n != 0)) / n
    strides = (n + 1)**np.arange(dimension)[::-1]
    cells = [random.permutation(first + np.cumsum([0, *order]))
             for first in np.flatnonzero(np.all(indices < n, axis=1))
             for order in itertools.permutations(strides)]
    faces = [(2 * axis + end + 1, face) for cell in cells
             for face in itertools.combinations(cell, dimension)
             for axis, end in itertools.product(range(dimension), (0, 1))
             if all(indices[corner, axis] == end * n for corner in face)]
    return as_gmsh(dimension, places, cells, random.integers(1, 4, len(cells)), faces)


def pin_lattice(n_pins: int, digits: int = 17) -> str:
    """A square of pins of pitch 1.26, each with 12 quadrilaterals of fuel (material 1) and 8 of
    water (material 2). The sides at x = 0 and y = 0 have the id 1."""
    pitch, radius = 1.26, 0.54
    angles = np.arange(8) * np.pi / 4
    circle = np.stack([np.cos(angles), np.sin(angles)], -1)
    square = np.round(circle)
    pin = np.vstack([[0, 0], 0.45 * radius * (square + circle) / 2, radius * circle,
                     pitch / 2 * square])
    quads = [(0, 1 + k, 2 + k, 1 + (k + 2) % 8) for k in range(0, 8, 2)]
    quads += [(ring + k, ring + 8 + k, ring + 8 + (k + 1) % 8, ring + (k + 1) % 8)
              for ring in (1, 9) for k in range(8)]
    centres = pitch * (np.array(list(np.ndindex(n_pins, n_pins))) + 0.5)
    every = (centres[:, None] + pin).reshape(-1, 2)
    _, first, index = np.unique(np.round(every * 1e6).astype(int), axis=0, return_index=True,
                                return_inverse=True)
    places = np.where(np.abs(every[first]) < 1e-9, 0, every[first])
    cells = index.reshape(len(centres), -1)[:, quads].reshape(-1, 4)
    faces = [(1, cell[1:3]) for cell in cells if np.any(np.all(places[cell[1:3]] == 0, axis=0))]
    return as_gmsh(2, places, cells, ([1] * 12 + [2] * 8) * len(centres), faces, digits)


def mesh_by_gmsh(path: Path, shape: str, size: float, sides: int = 1, least: float = 0) -> Path:
    """Gmsh's simplices of a `shape` such as "Sphere(1) = {0, 0, 0, 1}"."""
    dimension = 2 if shape.startswith(("Rectangle", "Disk")) else 3
    kinds = ["Curve", "Surface", "Volume"][dimension - 2:]
    script = path.with_suffix(".geo")
    script.write_text(
        f'SetFactory("OpenCASCADE"); {shape}; Physical {kinds[1]}(1) = {{1}};\n'
        f"Physical {kinds[0]}(2) = {{1:{sides}}}; Mesh.MeshSizeMax = {size};\n"
        f"Mesh.MeshSizeMin = {least};\n")
    subprocess.run(["gmsh", f"-{dimension}", script, "-o", path], check=True, capture_output=True)
    return path

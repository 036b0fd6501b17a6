"""Meshes, directions and reference problems for two and three dimensions."""

import itertools
from typing import Any

import numpy as np

import exact

SIDES = ("left", "right", "bottom", "top", "back", "front")
# The corners of a cell in Gmsh's order.
CORNERS = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)]


def walls(kind: str, dimension: int = 2, **others: str) -> dict[str, Any]:
    return {"dimension": dimension, **dict.fromkeys(SIDES[:2 * dimension], kind), **others}


def distorted_box(dimension: int, n: int, shift: float, seed: int = 1) -> str:
    """A Gmsh file of the unit box, whose vertices move by up to `shift` of a cell. The sides have
    the ids 1, 2, …, and the cells the materials 1 to 3 at random."""
    random = np.random.default_rng(seed)
    indices = list(itertools.product(range(n + 1), repeat=dimension))
    tags = {index: k + 1 for k, index in enumerate(indices)}
    places = np.array(indices, float)
    places += shift * random.uniform(-1, 1, places.shape) * (places % n != 0)
    elements: list[str] = []

    def add(kind: int, group: int, first: Any, axes: list[int]) -> None:
        steps = np.array(CORNERS)[:2**len(axes), :len(axes)] @ np.eye(dimension, dtype=int)[axes]
        nodes = " ".join(str(tags[tuple(first + step)]) for step in steps)
        elements.append(f"{len(elements) + 1} {kind} 2 {group} {group} {nodes}")

    for cell in itertools.product(range(n), repeat=dimension):
        add({2: 3, 3: 5}[dimension], random.integers(1, 4), cell, list(range(dimension)))
        for axis, end in itertools.product(range(dimension), (0, 1)):
            if cell[axis] == end * (n - 1):
                add({2: 1, 3: 3}[dimension], 2 * axis + end + 1,
                    cell + end * np.eye(dimension, dtype=int)[axis],
                    [other for other in range(dimension) if other != axis])
    nodes = [f"{k + 1} " + " ".join(repr(float(x)) for x in [*place / n, 0][:3])
             for k, place in enumerate(places)]
    return "\n".join(["$MeshFormat", "2.2 0 8", "$EndMeshFormat", "$Nodes", str(len(nodes)), *nodes,
                      "$EndNodes", "$Elements", str(len(elements)), *elements, "$EndElements", ""])


def directions(order: int) -> tuple[Any, Any]:
    """Gauss cosines times even azimuths."""
    cosines, weights = exact.gauss(order)
    z, angle = np.meshgrid(cosines, (np.arange(2 * order) + 0.5) * np.pi / order, indexing="ij")
    v = np.stack([np.sqrt(1 - z**2) * np.cos(angle), np.sqrt(1 - z**2) * np.sin(angle), z], -1)
    return v.reshape(-1, 3), np.repeat(weights, 2 * order) / (2 * order)


def wave_amplitude(epsilon: float, time: float, wave: Any, order: int = 4) -> Any:
    """Of ρ, from an isotropic wave with this wave vector."""
    v, w = directions(order)
    return exact.amplitude(epsilon, time, 1, v @ wave, w, exact.one_group(w, w))


def ones_where(*squares: tuple[float, float, float, float]) -> str:
    return " + ".join(f"(x > {a})*(x < {b})*(y > {c})*(y < {d})" for a, b, c, d in squares)


# Azmy's quadrants, and their mean densities by particle Monte Carlo.
AZMY = dict(**walls("vacuum", left="reflecting", bottom="reflecting"), x_right=10, y_top=10,
            steady="true", quadrature="double-gauss", source="(x < 5)*(y < 5)",
            scattering="if(max(x, y) < 5, 0.5, 0.1)", absorption="if(max(x, y) < 5, 0.5, 1.9)",
            integrals="; ".join(f"q{k} = {ones_where(square)}/25" for k, square in enumerate(
                [(0, 5, 0, 5), (5, 10, 0, 5), (5, 10, 5, 10)])))
AZMY_MEANS = [1.6849, 0.04053, 0.001768]
# At t = 3.2 (Schotthöfer and Hauck, arXiv:2505.17284, and particle Monte Carlo).
LATTICE_MASS, LATTICE_ABSORPTION = 2.0809, 0.7316


def line_source(order: int, cells: int = 30) -> dict[str, Any]:
    """A quarter of Ganapol's problem, from a Gaussian of variance 9e-4 on each axis."""
    return dict(**walls("vacuum", left="reflecting", bottom="reflecting"), x_right=1.2, y_top=1.2,
                initial="exp(-(x^2 + y^2)/1.8e-3)/(1.8e-3*pi)", times=1, cells=cells, degree=3,
                velocities=order)

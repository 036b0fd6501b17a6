"""The plane C5G7 core of NEA/NSC/DOC(2003)16, from a folder that has its data."""

from pathlib import Path
from typing import Any

import numpy as np

from meshes import as_gmsh
from program import Program, Results

PITCH, RADIUS = 1.26, 0.54
N_PINS, N_FUEL_PINS = 51, 34
K_OF_C5G7 = 1.186550
MATERIALS = {"U": "uo2", "4": "mox43", "7": "mox7", "8": "mox87", "G": "guide_tube",
             "F": "fiss_chamber", ".": "water"}


def pin_cells() -> tuple[Any, Any]:
    """The corners of the 12 quadrilaterals of a pin about 0, and which are inside its octagon. That
    has the area of the disc."""
    angle = np.pi / 4
    circle = np.stack([np.cos(angle * np.arange(1, 9)), np.sin(angle * np.arange(1, 9))], -1)
    rim, box = RADIUS * np.sqrt(angle / np.sin(angle)) * circle, PITCH / 2 * np.round(circle)
    inside = [[[0, 0], rim[k - 1], rim[k], rim[k + 1]] for k in range(0, 8, 2)]
    outside = np.stack([rim, box, np.roll(box, -1, 0), np.roll(rim, -1, 0)], 1)
    return np.concatenate([inside, outside]), np.arange(12) < len(inside)


def core_mesh(layout: list[str]) -> str:
    """The sides at x = 0 and y = 0 have the id 1. The materials are numbered as in MATERIALS."""
    pin, is_inside = pin_cells()
    water = np.array([PITCH * (np.add([[0, 0], [1, 0], [1, 1], [0, 1]], at) - 1) / 2
                      for at in np.ndindex(2, 2)])
    corners, materials = [], []
    for (row, column), letter in np.ndenumerate([list(line) for line in layout]):
        corners.append((water if letter == "." else pin) + PITCH * np.add([column, row], 0.5))
        materials += [len(MATERIALS)] * len(water) if letter == "." else list(
            np.where(is_inside, list(MATERIALS).index(letter) + 1, len(MATERIALS)))
    every = np.concatenate(corners).reshape(-1, 2)
    _, first, index = np.unique(np.round(every * 1e6).astype(int), axis=0, return_index=True,
                                return_inverse=True)
    places, cells = np.where(np.abs(every[first]) < 1e-9, 0, every[first]), index.reshape(-1, 4)
    edges = np.stack([cells, np.roll(cells, -1, 1)], -1).reshape(-1, 2)
    mirrors = edges[np.any(np.all(places[edges] == 0, axis=1), axis=1)]
    return as_gmsh(2, places, cells, materials, [(1, edge) for edge in mirrors])


def c5g7(program: Program, folder: Path) -> dict[str, Any]:
    layout = (folder / "c5g7_layout.txt").read_text().split()
    return dict(dimension=2, mesh=program.write("core.msh", core_mesh(layout)), degree=2,
                velocities="4, 16", solver_tolerance=1e-5,
                reflecting_ids=1, library=folder / "c5g7_xs.csv", eigenvalue="k", check="false",
                materials="; ".join(f"{name} = material == {k + 1}"
                                    for k, name in enumerate(MATERIALS.values())),
                tally="fission", tally_cells=(N_PINS, N_PINS))


def c5g7_errors(run: Results, folder: Path) -> tuple[float, float, float]:
    """That of k in pcm, and the root mean square and the largest of the pin powers' in percent."""
    expected = np.loadtxt(folder / "c5g7_pin_powers.csv", delimiter=",")
    powers = run["tally"][-1, :N_FUEL_PINS, :N_FUEL_PINS][expected > 0]
    errors = 100 * (powers / powers.mean() / expected[expected > 0] - 1)
    return 1e5 * (run.facts["k"] - K_OF_C5G7), np.sqrt(np.mean(errors**2)), np.abs(errors).max()

"""Meshes of meshio, and plain arrays, as Mesh/File."""

import meshio
import numpy as np
import pytest

import micromacro
import scripts
from program import KEYS
from scripts import BY_NAMES, LIT_LAYERS, meshed, two_layers

POINTS = np.array([(x, y) for y in (0, 1) for x in np.linspace(0, 2, 9)])
QUADS = np.array([(k, k + 1, k + 10, k + 9) for k in range(8)])
FACES = [(0, 9), (8, 17), *((k, k + 1) for k in (*range(8), *range(9, 17)))]


def run(mesh, dimension=2, **settings):
    given = dict(LIT_LAYERS, mesh=mesh, dimension=dimension, solver_tolerance=1e-4, **settings)
    return micromacro.run({KEYS[key]: value for key, value in given.items()})


def assert_right_currents(results, walls=("lit", "dark")):
    assert [float(results[f"{wall}_outgoing"]) for wall in walls] == pytest.approx(
        scripts.currents_of_layers(), rel=0.01)


def test_plain_arrays_with_numbers_or_names():
    assert_right_currents(run((POINTS, QUADS, [1] * 4 + [2] * 4, FACES, [11, 12] + [13] * 16)),
                          (11, 12))
    named = dict(points=POINTS, cells=[*QUADS[:7], (7, 8, 17), (7, 17, 16)], faces=FACES,
                 materials=["front"] * 4 + ["back"] * 5,
                 boundaries=["lit", "dark"] + ["sides"] * 16)
    assert_right_currents(run(named, **BY_NAMES))


@pytest.mark.parametrize("cells, options", [
    ("simplices", ["-order", 2]), ("mixed", ["-order", 2, "-format", "msh22"]),
    ("hypercubes", ["-order", 2, "-setnumber", "Mesh.SecondOrderIncomplete", 1])])
def test_a_mesh_of_gmsh_keeps_its_names(tmp_path, cells, options):
    mesh = meshio.read(meshed(tmp_path / "a.msh", two_layers(3, cells), 3, options))
    assert_right_currents(run(mesh, 3, **BY_NAMES))


@pytest.mark.parametrize("ending", ["vtu", "xdmf"])
def test_cell_data_give_the_ids(tmp_path, ending):
    mesh = meshio.Mesh(np.pad(POINTS, [(0, 0), (0, 1)]), [("quad", QUADS), ("line", FACES)],
                       cell_data={"zone": [[1] * 4 + [2] * 4, [11, 12] + [13] * 16]})
    mesh.write(tmp_path / f"a.{ending}")
    assert_right_currents(run(meshio.read(tmp_path / f"a.{ending}")), (11, 12))


def test_exodus_has_blocks_and_sets_of_nodes(tmp_path):
    sets = {"lit": [0, 9], "dark": [8, 17], "bottom": list(range(9)), "top": list(range(9, 18))}
    meshio.Mesh(POINTS, [("quad", QUADS[:4]), ("quad", QUADS[4:])],
                point_sets={name: np.array(nodes) for name,
                            nodes in sets.items()}).write(tmp_path / "a.e")
    assert_right_currents(run(meshio.read(tmp_path / "a.e"), inflow_ids="lit",
                              reflecting_ids="bottom, top"))


def test_a_function_that_is_missed_draws_a_warning():
    with pytest.warns(micromacro.SolverWarning, match="Boundary/Inflow: the solution is 0"):
        run((POINTS, QUADS, [1] * 4 + [2] * 4, FACES, [11, 12] + [13] * 16),
            inflow=lambda y: abs(y - 0.3) < 0.01)


@pytest.mark.parametrize("mesh, words", [
    (dict(points=POINTS), "must have"), ((POINTS, QUADS + 1), "not among the points"),
    ((POINTS, QUADS / 2), "whole numbers"), ((POINTS, QUADS, [1, 2]), "2 materials for 8 cells"),
    ((POINTS.T, QUADS), "2 or 3 coordinates"), ((POINTS * np.nan, QUADS), "not finite"),
    ((POINTS, [range(5)]), "5 corners"), (3, "give a path"),
    (meshio.Mesh(POINTS, [("pyramid", [range(5)])]), "pyramid")], ids=range(9))
def test_bad_arrays_are_refused(mesh, words):
    with pytest.raises(micromacro.InputError, match=f"Mesh/File: .*{words}"):
        run(mesh)

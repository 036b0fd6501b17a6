"""Whole triangles and tetrahedra, hanging nodes, and the refinement to a size."""

import os
import shutil
import subprocess
import sys

import numpy as np
import pytest

import domains
import exact
import meshes
from domains import walls
from program import BUILD, DATA

QUICK = dict(check="false", velocities=4)
MIDDLE = "(abs(x - 0.5) < 0.25)*(abs(y - 0.5) < 0.25)"


def manufactured(epsilon):
    """The problem with the solution f = u − ε v·∇u, for u = 2 + sin(3x + 2y) and σₐ = 0.5."""
    along = "(3*vx + 2*vy)"
    f = f"2 + sin(3*x + 2*y) - epsilon*{along}*cos(3*x + 2*y)"
    return dict(**QUICK, epsilon=epsilon, steady="true", quadrature="double-gauss", absorption=0.5,
                source=f"0.5*({f}) + {along}^2*sin(3*x + 2*y)"), f


def error_of(run):
    """The relative L² error of ρ, by the weights of the nodes."""
    u = 2 + np.sin(3 * run["x"] + 2 * run["y"])
    return np.sqrt(run["node_masses"] @ (run.density - u)**2 / (run["node_masses"] @ u**2))


def solve_on_box(program, epsilon, dimension=2, **mesh):
    problem, f = manufactured(epsilon)
    inflows = {f"Boundary/{side.title()} inflow": f for side in domains.SIDES[:2 * dimension]}
    return program.solve(**problem, **walls("inflow", dimension), **inflows, **mesh)


def expect_row(runs, errors, iterations):
    found = [error_of(run) for run in runs]
    counts = [run.facts["most_iterations"] for run in runs]
    print(runs[0].facts["cells"], *(f"{e:.1e} ({n})" for e, n in zip(found, counts)))
    assert np.all(np.array(found) < 2 * np.array(errors))
    assert np.all(np.array(counts) <= 1.5 * np.array(iterations))


# The errors and iterations of an independent prototype, for ε = 1, 0.1, 0.01 and 0.
SIMPLEX_TABLE = [
    (2, 0.1, 1, [9.2e-3, 3.4e-3, 1.4e-3, 9.7e-4], [6, 10, 9, 2]),
    (2, 0.05, 1, [2.0e-3, 1.0e-3, 4.4e-4, 2.2e-4], [5, 8, 10, 2]),
    (2, 0.1, 2, [2.4e-4, 3.4e-5, 1.5e-5, 1.1e-5], [6, 8, 10, 2]),
    (2, 0.05, 2, [3.1e-5, 4.7e-6, 2.1e-6, 1.4e-6], [6, 7, 10, 2]),
    (3, 0.2, 1, [7.2e-2, 1.6e-2, 6.9e-3, 5.8e-3], [7, 11, 10, 2]),
    (3, 0.125, 1, [2.7e-2, 7.1e-3, 3.5e-3, 2.9e-3], [6, 11, 10, 2]),
    (3, 0.2, 2, [4.1e-3, 5.5e-4, 3.5e-4, 3.6e-4], [7, 10, 11, 2]),
    (3, 0.125, 2, [1.0e-3, 1.4e-4, 9.0e-5, 9.1e-5], [6, 10, 11, 2])]


@pytest.mark.parametrize("dimension, size, degree, errors, iterations", SIMPLEX_TABLE)
@pytest.mark.slow
def test_whole_simplices_meet_the_prototype(program, dimension, size, degree, errors, iterations):
    shape = {2: "Rectangle(1) = {0, 0, 0, 1, 1}", 3: "Box(1) = {0, 0, 0, 1, 1, 1}"}[dimension]
    mesh = meshes.mesh_by_gmsh(program.directory / "box.msh", shape, size, 2 * dimension, size)
    expect_row([program.solve(**problem, dimension=dimension, mesh=mesh, degree=degree, inflow=f,
                              inflow_ids=2) for problem, f in map(manufactured, [1, 0.1, 0.01, 0])],
               errors, iterations)


# The same for ε = 1, 0.01 and 0, on 8 × 8 squares.
TWICE = f"if({MIDDLE}, 1/32, 1)"
HANGING_TABLE = [("none", 2, [3.8e-4, 1.6e-5, 8.9e-6], [6, 10, 2]),
                 (TWICE, 1, [1.3e-2, 1.7e-3, 1.5e-3], [6, 9, 2]),
                 (TWICE, 2, [4.1e-4, 5.0e-5, 4.2e-5], [6, 10, 2]),
                 (TWICE, 3, [7.9e-6, 1.6e-6, 1.3e-6], [6, 10, 2])]


@pytest.mark.parametrize("size, degree, errors, iterations", HANGING_TABLE)
def test_hanging_nodes_meet_the_prototype(program, size, degree, errors, iterations):
    expect_row([solve_on_box(program, epsilon, cells=8, size=size, degree=degree)
                for epsilon in (1, 0.01, 0)], errors, iterations)


@pytest.mark.parametrize("epsilon", [1, 0.01, 0])
@pytest.mark.parametrize("degree", [1, 2])
@pytest.mark.slow
def test_hanging_nodes_keep_the_order_in_space(program, degree, epsilon):
    errors = [error_of(solve_on_box(program, epsilon, 3, cells=n, degree=degree,
                                    size=f"if({MIDDLE}*(z < 0.5), 0.5/{n}, 1)")) for n in (4, 8)]
    assert exact.orders(f"ε {epsilon}, degree {degree}", errors)[0] > degree


def mesh_of_kind(program, kind, dimension, seed=1):
    """Simplices, or distorted hypercubes that are refined where their material is 2."""
    if kind == "simplices":
        text, size = meshes.simplex_box(dimension, 6 - dimension, 0.2, seed), "none"
    else:
        text = domains.distorted_box(dimension, 6 - dimension, 0.2, seed)
        size = f"if(material == 2, {0.9 / (6 - dimension)}, 1)"
    return dict(dimension=dimension, mesh=program.write("box.msh", text), size=size)


KINDS = [("simplices", 2), ("hanging", 2), ("simplices", 3), ("hanging", 3)]


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("kind, dimension", KINDS)
def test_constants_particles_and_energy(program, kind, dimension, seed):
    random = np.random.default_rng([seed, dimension])
    sigma = 10**random.uniform(-2, 2, 3) * [seed % 2, 1, 1]
    common = dict(**QUICK, **mesh_of_kind(program, kind, dimension, seed), degree=2 - seed,
                  scattering=" + ".join(f"{s}*(material == {k + 1})" for k, s in enumerate(sigma)),
                  kernel="henyey-greenstein", anisotropy=0.6 * seed, solver_tolerance=1e-10,
                  epsilon=10**random.uniform(-3, 0.5))
    sides = list(range(1, 2 * dimension + 1))

    flat = program.solve(**common, initial=3, inflow=3, inflow_ids=sides[:2], step=0.05,
                         reflecting_ids=sides[2:])
    assert exact.distance(flat.density, 3) < 1e-9

    steady = program.solve(**common, steady="true", source="1 + x*vy", absorption="material",
                           reflecting_ids=1, integrals="lost = material")
    leaving = sum(steady[f"{side}_outgoing"][-1] for side in sides[1:])
    lost = steady["integral_mean"][-1, 0] + leaving / common["epsilon"]
    assert lost == pytest.approx(steady["node_masses"].sum(), abs=1e-6)

    step = 10**random.uniform(-3, 0)
    closed = program.solve(**common, reflecting_ids=sides, step=step, times=[step, 2 * step],
                           initial="2 + sin(9*x + 14*y)*(1 + vx)")
    assert closed["mass"] == pytest.approx(closed["mass"][0], rel=1e-7)
    assert np.all(np.diff(closed["energy"]) < 1e-7)


@pytest.mark.parametrize("kind, dimension", KINDS + [("periodic", 2), ("periodic", 3)])
@pytest.mark.slow
def test_ranks_agree_on_a_noisy_path(program, kind, dimension):
    mesh = (dict(dimension=dimension, cells=3, size="if(x + y + z < 0.4, 0.1, 1)")
            if kind == "periodic" else
            {**mesh_of_kind(program, kind, dimension), "reflecting_ids": 1,
             "Boundary/Albedo ids": 2, "Boundary/Albedo": 0.5})
    common = dict(**QUICK, **mesh, epsilon=0.1, noise="fourier", highest_mode=1, realizations=1,
                  initial="2 + cos(2*pi*x)*sin(2*pi*y)", step=0.05, times=0.05,
                  solver_tolerance=1e-11, probes=", ".join(["0.1"] * dimension))
    one = program.solve(**common)
    for ranks in (2, 3):
        other = program.solve(**common, ranks=ranks)
        assert np.array_equal(other["mesh_cells"], one["mesh_cells"])
        for name in ("mean", "flux", "probe_mean", "mass"):
            assert other[name] == pytest.approx(one[name], abs=1e-8)


@pytest.mark.slow
def test_a_pair_of_ranks_sweeps_a_ragged_cut_without_lagging(program):
    common = dict(**QUICK, dimension=3, steady="true", source=1, absorption=1, degree=1,
                  mesh=program.write("box.msh", meshes.simplex_box(3, 6, 0.2)))
    one, two = (program.solve(**common, ranks=n).facts["most_iterations"] for n in (1, 2))
    assert two <= one + 1


@pytest.mark.slow
def test_two_levels_of_diffusion_serve_a_peaked_kernel_in_thin_cells(program):
    run = program.solve(**QUICK, dimension=2, cells=52, left="vacuum", right="vacuum", source=1,
                        steady="true", epsilon=0.05, kernel="henyey-greenstein", anisotropy=0.9)
    # The factors of the whole matrix take 224.
    assert run.facts["most_iterations"] < 1.5 * 224


@pytest.mark.parametrize("epsilon, most", [(1, 10), (0.01, 16), (0, 3)])
@pytest.mark.parametrize("mesh", [dict(**walls("vacuum"), cells=32, degree=3, size=TWICE + "/2"),
                                  dict(dimension=3, refinements=1, degree=2, velocities=2)])
@pytest.mark.slow
def test_two_levels_of_diffusion_give_the_factored_solution(program, mesh, epsilon, most):
    if "cells" not in mesh:
        mesh = dict(mesh, mesh=program.write("box.msh", meshes.simplex_box(3, 3, 0.2)))
    common = dict({**QUICK, **mesh}, steady="true", source="1 + x", absorption=1, epsilon=epsilon,
                  scattering="1 + 9*(x > 0.5)")
    usual, factored = program.solve(**common), program.solve(**common, petsc_options="-pc_type lu")
    print(usual.facts["most_iterations"], factored.facts["most_iterations"])
    assert exact.distance(usual.density, factored.density) < 1e-6 * factored.density.max()
    assert usual.bytes() != factored.bytes() and usual.facts["most_iterations"] <= most


@pytest.mark.parametrize("degree", [1, 2])
@pytest.mark.parametrize("dimension", [2, 3])
def test_vtk_interpolates_simplices_as_we_do(program, dimension, degree):
    mesh = program.write("box.msh", meshes.simplex_box(dimension, 2, 0.2))
    common = dict(**QUICK, dimension=dimension, mesh=mesh, degree=degree, step=0.01, times=0.01,
                  initial="sin(5*x + 3*y*y + 4*z)")
    grid = program.solve(**common).grid(1)
    places, values = grid.interpolated("mean", [0.15, 0.45, 0.1 * (dimension - 2)])
    probes = "; ".join(", ".join(map(repr, place[:dimension])) for place in places)
    ours = program.solve(**common, probes=probes)["probe_mean"][-1]
    assert ours == pytest.approx(values, abs=1e-6)


@pytest.mark.parametrize("dimension", [2, 3])
def test_a_jump_inside_simplices_keeps_its_integral(program, dimension):
    run = program.solve(**QUICK, dimension=dimension, initial="x + y < 0.77", step=0.01, times=0.01,
                        mesh=program.write("box.msh", meshes.simplex_box(dimension, 3, 0.2)))
    assert run["mass"][0] == pytest.approx(0.77**2 / 2, rel=3e-3)


@pytest.mark.parametrize("kind, dimension", KINDS)
def test_no_edge_is_longer_than_the_size(program, kind, dimension):
    sides = list(range(1, 2 * dimension + 1))
    mesh = dict(mesh_of_kind(program, kind, dimension),
                size="if((x - 0.31)^2 + (y - 0.42)^2 + z^2 < 1e-4, 0.02, 1)")
    run = program.solve(**QUICK, **mesh, degree=1, steady="true", source=1, absorption=1,
                        reflecting_ids=sides, refinements=int(kind == "simplices"))
    corners = run["mesh_points"][run["mesh_cells"]]
    is_near = np.linalg.norm(corners.mean(1) - [0.31, 0.42, 0][:dimension], axis=1) < 0.01
    edges = corners[is_near, 1] - corners[is_near, 0]
    assert is_near.any() and np.linalg.norm(edges, axis=1).max() < 0.02
    # A face that had lost its neighbour or its id would be a vacuum wall.
    assert exact.distance(run.density, 1) < 1e-6
    assert run["mass"][-1] == pytest.approx(1, abs=1e-3)


def test_a_slab_is_refined_to_its_size(program):
    run = program.solve(cells=4, size="if(x < 0.25, 0.1, 1)", times=0.01, check="false")
    assert run["x"] == pytest.approx([0, 1 / 16, 2 / 16, 3 / 16, 0.25, 0.5, 0.75])


def test_rounded_coordinates_change_a_lattice_by_their_rounding(program):
    common = dict(**QUICK, dimension=2, steady="true", source="material == 1", absorption=0.3,
                  reflecting_ids=1)
    whole, rounded = (program.solve(**common, mesh=program.write("a.msh", meshes.pin_lattice(9, n)))
                      for n in (17, 6))
    assert rounded["mass"][-1] == pytest.approx(whole["mass"][-1], rel=1e-5)
    # The cells of all pins share their shapes, and so their masses.
    assert len(np.unique(np.round(rounded["node_masses"], 10))) < 400


def test_the_check_sees_the_error_of_simplices(program):
    problem, f = manufactured(0.1)
    run = program.solve(**{**problem, "check": "true"}, dimension=2, degree=1, inflow=f,
                        mesh=program.write("box.msh", meshes.simplex_box(2, 6, 0.2)),
                        inflow_ids=[1, 2, 3, 4])
    assert 0.5 < run.facts["errors"]["mesh"] / error_of(run) < 4


@pytest.mark.parametrize("degree", [1, 2])
@pytest.mark.parametrize("dimension", [2, 3])
def test_the_maps_fill_the_simplices(program, dimension, degree):
    from micromacro._maps import surfaces_of
    from micromacro._results import read_run

    run = read_run(program.solve(
        **QUICK, dimension=dimension, degree=degree, steady="true", source=1,
        mesh=program.write("box.msh", meshes.simplex_box(dimension, 2, 0.2))).directory)
    surface, = surfaces_of(run, [("z", 0.37)])
    places = surface.at_corners(run.arrays["mesh_points"])[:, surface.axes][surface.triangles]
    assert np.abs(np.linalg.det(places[:, 1:] - places[:, :1])).sum() / 2 == pytest.approx(1)


def test_simplices_are_split_where_they_must_be(program):
    common = dict(**QUICK, dimension=2, mesh=DATA / "disc.msh", steady="true", source=1)
    n_points = [program.solve(**common, **more)["mesh_cells"].shape[1]
                for more in ({}, dict(degree=3), dict(simplices="split"))]
    assert n_points == [7, 16, 9]


def test_a_checkpoint_of_version_1_1_finishes_on_split_triangles(program):
    stored = DATA / "triangles-by-1.1"
    shutil.copytree(stored / "begun", program.directory / "out")
    # The second run resumes from the first one's checkpoint, which has today's format.
    program.solve(stored / "disc.prm", output="out", realizations=5, options=["--resume"])
    run = program.solve(stored / "disc.prm", output="out", options=["--resume"])
    assert run.facts["realizations_resumed"] == 5
    expected = np.genfromtxt(stored / "probes.csv", delimiter=",", names=True)
    for column in ("mean", "variance"):
        assert run.table("probes.csv")[column] == pytest.approx(expected[column], rel=1e-7)
    assert "Mesh/Simplices" in program.refusal(stored / "disc.prm", output="out", simplices="whole",
                                               options=["--resume"])


def test_a_checkpoint_of_version_1_1_knows_its_python_functions(tmp_path):
    stored = DATA / "triangles-by-1.1"
    shutil.copytree(stored / "from-python", tmp_path / "out")
    script = """import json, micromacro, sys
micromacro.run(sys.argv[1], {"Model/Initial condition": lambda x, vy: 2 + x * vy,
                             "Model/Source": "1 + vx", "Boundary/Inflow ids": 7,
                             "Boundary/Inflow": "1 + vy"}, output="out", resume=True)
print(json.load(open("out/run.json"))["realizations_resumed"])"""
    printed = subprocess.check_output([sys.executable, "-c", script, stored / "disc.prm"],
                                      env={**os.environ, "PYTHONPATH": str(BUILD / "python")},
                                      cwd=tmp_path)
    assert printed == b"3\n"


SQUARE = [(0, 0), (1, 0), (1, 1), (0, 1), (2, 0), (0.6, 0.2)]


@pytest.mark.parametrize("cells, settings, words", [
    ([(0, 1, 2), (0, 2, 3)], dict(simplices="whole", degree=3), "Mesh/Degree"),
    ([(0, 1, 2, 3), (1, 4, 2)], dict(simplices="whole"), "one kind of cell"),
    ([(0, 1, 2), (0, 1, 4)], {}, "is flat"), ([(0, 1, 2), (0, 2, 5)], {}, "overlaps"),
    ([(0, 1, 2), (0, 1, 2)], {}, "overlaps"), ([(0, 1, 2)], dict(size="x - 0.9"), "Mesh/Size"),
    ([(0, 1, 2, 3)], dict(size="abs(x - 0.3) + abs(y - 0.3)"), "falls to 0"),
    ([(0, 1, 2)], dict(size=1e-6), "Mesh/Size"), ([(0, 1, 2, 3)], dict(size=1e-6), "Mesh/Size"),
    ([(0, 1, 2)], dict(refinements=20), "Mesh/Refinements")])
def test_refusals(program, cells, settings, words):
    mesh = program.write("a.msh", meshes.as_gmsh(2, SQUARE, cells, [1, 1]))
    assert words in program.refusal(dimension=2, mesh=mesh, **settings)

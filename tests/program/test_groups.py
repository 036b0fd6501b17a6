"""Energy groups with fixed sources, steady and in time."""

import numpy as np
import pytest

import exact
from closed_forms import point_density
from domains import walls
from exact import distance
from libraries import Medium, by_group, evolved, layers, one_speed, random_medium, write_tables
from meshes import simplex_box

STEADY = dict(steady="true", check="false")
BARE = dict(left="vacuum", right="vacuum")
SMALL_PLANE = dict(cells=4, degree=2, velocities=4)


@pytest.fixture
def library(program):
    return lambda **media: write_tables(program.directory, **media)


@pytest.mark.parametrize("place", [
    dict(), walls("reflecting"), dict(walls("periodic", 3), cells=2, degree=1),
    dict(walls("reflecting"), simplices="split")], ids=["slab", "plane", "space", "triangles"])
def test_an_infinite_medium_has_the_steady_spectrum_of_its_matrix(program, library, place):
    medium, source = random_medium(1, 4, 1, k=0.95, n_families=2), [1, 0, 0.5, 0]
    run = program.solve(**{"cells": 3, **place}, **STEADY, library=library(fuel=medium),
                        source=by_group(source), integrals="lost = absorption; born = nu_fission")
    expected = medium.steady_density(source)
    assert run.density == pytest.approx(np.outer(expected, np.ones(len(run["x"]))), rel=1e-7)
    born = medium.nu_fission @ expected
    assert run["integral_mean"][-1] == pytest.approx([born + 1.5, born], rel=1e-7)
    assert run["mass"][-1] == pytest.approx(expected.sum(), rel=1e-7)


@pytest.mark.parametrize("case", [
    dict(BARE, steady="true", left_beam=1, left_cosine=0.6),
    dict(left="inflow", left_inflow="v*t", right="reflecting", times=0.3, step=0.05, epsilon=0.1),
    dict(noise="fourier", realizations=3, times=0.1, step=0.02, initial="1 + v*sin(2*pi*x)"),
    dict(walls("vacuum"), **SMALL_PLANE, steady="true", point_sources="1 @ 0.3, 0.4"),
    dict(walls("vacuum", left="reflecting"), **SMALL_PLANE, times=0.2, step=0.05, noise="brownian",
         realizations=2, point_sources="t @ 0.3, 0.4"),
    dict(walls("vacuum"), **SMALL_PLANE, times=0.2, step=0.05, epsilon=0, initial="x*(1 - x)")],
    ids=["beam", "inflow", "noise", "point", "pulse", "diffusion"])
def test_a_library_of_one_group_gives_the_numbers_of_one_speed(program, library, case):
    common = dict(case, source="x < 0.5", check="false", solver_tolerance=1e-11,
                  scheme="implicit", quadrature="double-gauss")
    plain = program.solve(**common, scattering="2 + 2*(x > 0.5)", absorption="0.5 + 0.5*(x > 0.5)",
                          kernel="legendre", moments=0.25)
    run = program.solve(**common, library=library(m=one_speed(2.5, [2, 0.5])),
                        materials="m = 1 + (x > 0.5)")
    for name in ("mean", "variance"):
        assert run[name][:, 0] == pytest.approx(plain[name], rel=1e-7, abs=1e-9)
    for name in ("mass", "energy"):
        assert run[name] == pytest.approx(plain[name], rel=1e-7)


@pytest.mark.parametrize("epsilon", [1, 0.1, 1e-3, 0])
def test_a_wave_meets_its_matrix_exponential(program, library, epsilon):
    medium, start, time = random_medium(2, 3, 2, k=0.8), np.array([1, 0.5, 0]), 0.05
    run = program.solve(library=library(fuel=medium), epsilon=epsilon, velocities=8, degree=5,
                        cells=8, quadrature="gauss", initial=by_group(start) + "*cos(2*pi*x)",
                        times=time, step=time / 100, check="false")
    cosines, weights = np.polynomial.legendre.leggauss(8)
    if epsilon == 0:
        amplitudes = evolved(medium.diffusion_wave(2 * np.pi), start, time)
    else:
        matrix = medium.wave(epsilon, 2 * np.pi, cosines, weights / 2)
        amplitudes = evolved(matrix, np.repeat(start, 8), time).reshape(3, 8) @ weights / 2
    assert distance(run.density, np.outer(amplitudes.real, np.cos(2 * np.pi * run["x"]))) < 1e-5


@pytest.mark.parametrize("epsilon", [1, 0.05])
def test_a_plane_that_depends_on_x_alone_has_the_densities_of_the_slab(program, library, epsilon):
    common = dict(library=library(a=random_medium(3, 3, 2, k=0.7), b=random_medium(4, 3, 1)),
                  materials=layers(("a", 0.5), ("b", 0.5)), source="(group == 1)*(x < 0.25)",
                  epsilon=epsilon, **STEADY, integrals="born = nu_fission; slow = (group == 3)*x")
    slab = program.solve(**common, **BARE, cells=32, degree=4, velocities=32)
    plane = program.solve(**common, **walls("reflecting", **BARE), cells="16, 1", degree=4,
                          velocities=16, quadrature="double-gauss")
    assert plane["integral_mean"][-1] == pytest.approx(slab["integral_mean"][-1], rel=1e-3)


@pytest.mark.parametrize("place", ["slab", "triangles"])
def test_what_is_born_is_absorbed_or_leaves(program, library, place):
    mesh = dict(BARE) if place == "slab" else dict(
        dimension=2, mesh=program.write("box.msh", simplex_box(2, 4, 0.2)), velocities=4)
    run = program.solve(**mesh, **STEADY, source="(group == 2)*(x < 0.4)",
                        library=library(a=random_medium(5, 4, 1, k=1.3), b=random_medium(6, 4)),
                        materials="a = 2*(x < 0.55); b = 1 + x",
                        integrals="lost = absorption; born = nu_fission")
    lost, born = run["integral_mean"][-1]
    table = run.table("boundary.csv")
    leaving = sum(table[name][-1] for name in table.dtype.names if name.endswith("_outgoing"))
    assert lost + leaving == pytest.approx(0.4 + born, rel=1e-6 if place == "slab" else 1e-4)


def test_a_negative_scattering_within_a_group_is_not_clipped(program, library):
    """A transport correction takes the same amount off the total and off the scattering."""
    medium = random_medium(7, 3, k=0.5)
    cut = np.array([1.3, 0, 1.1]) * np.diag(medium.scatter[0])
    corrected = Medium(medium.total - cut, medium.scatter - np.diag(cut), medium.nu_fission,
                       medium.chi, medium.velocity)
    run = program.solve(library=library(fuel=corrected), **STEADY, velocities=8, degree=5, cells=8,
                        quadrature="gauss", source="(group == 1)*cos(2*pi*x)")
    cosines, weights = np.polynomial.legendre.leggauss(8)
    matrix = corrected.wave(1, 2 * np.pi, cosines, weights / 2)
    amplitudes = np.linalg.solve(-matrix, np.repeat([medium.velocity[0], 0, 0], 8)).reshape(3, 8)
    expected = np.outer(amplitudes.real @ weights / 2, np.cos(2 * np.pi * run["x"]))
    assert distance(run.density, expected) < 1e-5


@pytest.mark.parametrize("dimension", [2, 3])
def test_a_point_source_is_seen_in_its_group_and_feeds_the_next(program, library, dimension):
    medium = Medium(np.array([2., 3]), np.array([[[0, 1.5], [0, 0]]]), np.zeros(2), np.zeros(2),
                    np.ones(2))
    at = ", ".join(["0.3", "0.4", "0.5"][:dimension])
    run = program.solve(**walls("vacuum", dimension), **STEADY, cells=4, library=library(m=medium),
                        point_sources=f"(group == 1) @ {at}", probes=at.replace("0.3", "0.9"),
                        integrals="lost = absorption")
    assert run["probe_mean"][-1, 0, 0] == pytest.approx(point_density(dimension, 0.6, 1.2),
                                                        rel=1e-6)
    table = run.table("boundary.csv")
    leaving = sum(table[name][-1] for name in table.dtype.names if name.endswith("_outgoing"))
    assert run["probe_mean"][-1, 1, 0] > 0
    assert run["integral_mean"][-1, 0] + leaving == pytest.approx(1, rel=1e-3)


def test_a_pencil_between_mirrors_has_the_totals_of_a_beam_on_a_slab(program, library):
    common = dict(library=library(m=random_medium(8, 2, 1, k=0.5)), **STEADY,
                  integrals="fast = group == 1; slow = group == 2")
    slab = program.solve(**common, **BARE, left_beam="group == 1", velocities=32, degree=3)
    plane = program.solve(**common, **walls("reflecting", **BARE), velocities=12, cells=8,
                          quadrature="double-gauss", direction="1, 0",
                          pencils="(group == 1) @ 0, 0.3")
    assert plane["integral_mean"][-1] == pytest.approx(slab["integral_mean"][-1], rel=2e-3)


@pytest.mark.parametrize("place", [BARE, dict(walls("vacuum"), **SMALL_PLANE)],
                         ids=["slab", "plane"])
def test_one_brownian_motion_multiplies_each_path_by_its_exponential(program, library, place):
    normals = np.random.default_rng(1).normal(size=(10, 1))
    common = dict(place, library=library(fuel=random_medium(9, 3, 1, k=1.1)), check="false",
                  initial="x*(1 - x)*group", times=0.2, step=0.02)
    quiet = program.solve(**common)
    noisy = program.solve(**common, noise="brownian", interpretation="stratonovich", paths=1,
                          realizations=1, increments=program.write_normals(normals))
    assert distance(noisy["paths"][0, -1], np.exp(0.02**0.5 * normals.sum()) * quiet.density) < 1e-4


def test_a_sample_with_weighted_noise_meets_the_closed_moments(program, library):
    medium, weights, time = random_medium(10, 2, k=0.9), np.array([0.2, 0.6]), 0.5
    run = program.solve(library=library(fuel=medium), cells=2, degree=1, velocities=2, initial=1,
                        noise="brownian", interpretation="stratonovich", realizations=1000,
                        group_weights=by_group(weights), times=time, step=0.025, check="false")
    drift = medium.kinetics() + np.diag(weights**2 / 2)
    mean = evolved(drift, np.ones(2), time)
    squares = evolved(np.kron(drift, np.eye(2)) + np.kron(np.eye(2), drift)
                      + np.diag(np.kron(weights, weights)), np.ones(4), time)[[0, 3]]
    assert run["exact_mean"][-1, :, 0] == pytest.approx(mean, rel=1e-4)
    assert np.all(np.abs(run.density[:, 0] - mean) < 4 * run["standard_error"][-1, :, 0])
    # The variance of 1,000 lognormal values of this width has a standard error of 7 %.
    assert run["variance"][-1, :, 0] == pytest.approx(squares - mean**2, rel=0.28)


@pytest.mark.parametrize("place, tolerance", [
    (BARE, 1e-6), (dict(walls("reflecting", **BARE), y_top=5), 1e-3)], ids=["slab", "plane"])
def test_a_goal_behind_a_shield_meets_its_tolerance(program, library, place, tolerance):
    """The slow particles of an absorber come from the beam alone, and fly straight."""
    medium = Medium(np.array([1., 3]), np.array([[[0, 0.8], [0, 0]]]), np.zeros(2), np.zeros(2),
                    np.ones(2))
    beam = dict(left_beam="group == 1") if place is BARE else dict(
        direction="1, 0", current="(group == 1)/5")
    run = program.solve(**place, **beam, library=library(m=medium), x_right=20, steady="true",
                        integrals="deep = (group == 2)*(x > 14)*(x < 15)", goals="deep",
                        accuracy=tolerance)
    x = 14.5 + exact.gauss()[0] / 2
    expected = 0.8 * np.arctanh(1 / 3) * np.exp(-x) @ exact.gauss()[1]
    assert run["integral_mean"][-1, 0] == pytest.approx(expected, rel=tolerance)
    assert not run.warnings


def test_the_check_sees_a_mesh_that_is_too_coarse_for_one_group(program, library):
    medium = Medium(np.array([1., 200]), np.array([[[0.5, 0.4], [0, 100]]]), np.zeros(2),
                    np.zeros(2), np.ones(2))
    common = dict(BARE, library=library(m=medium), steady="true",
                  source="(group == 1)/100 + 100*(group == 2)*(x < 0.5)")
    fine = program.solve(**common, accuracy=1e-4, probes=0.52)
    coarse = program.solve(**common, cells=4, degree=1, probes=0.52)
    error = np.abs(coarse["probe_mean"] - fine["probe_mean"]).max() / fine.density.max()
    assert error > 0.01 and coarse.facts["errors"]["total"] > error / 3 and coarse.warnings


def test_slow_upscattering_takes_few_rounds(program, library):
    medium = random_medium(11, 20, band=2)
    medium.scatter[0] = (medium.scatter[0] + medium.scatter[0].T) / 2
    medium.total = medium.scatter[0].sum(1) / 0.9995
    run = program.solve(**BARE, **STEADY, library=library(m=medium), x_right=200, cells=40,
                        source="group == 1")
    assert run.facts["most_iterations"] <= 20


@pytest.mark.parametrize("place", [dict(), dict(dimension=2, cells=5), dict(dimension=3, cells=3),
                                   dict(dimension=2, cells=5, simplices="split")])
def test_a_tally_integrates_over_the_cells_of_its_grid_without_groups_too(program, place):
    """The grid does not follow the mesh, and the weight jumps inside the cells of both."""
    dimension = place.get("dimension", 1)
    run = program.solve(**place, initial="2", times=0.01, check="false", tally="x*(x < 0.9)",
                        tally_cells=[4, 3, 2][:dimension])
    edges = np.minimum(np.linspace(0, 1, 5), 0.9)
    shape = [2, 3, 4][3 - dimension:]
    expected = np.broadcast_to(np.diff(edges**2), shape) / np.prod(shape[:-1])
    assert run["tally"][-1] == pytest.approx(expected, rel=2e-3)
    assert list(run.table("tally.csv")["tally"]) == list(run["tally"].ravel())


def test_the_files_have_each_group(program, library):
    medium = random_medium(12, 3, k=0.5)
    run = program.solve(**walls("reflecting"), **SMALL_PLANE, **STEADY, library=library(m=medium),
                        source="group == 1", probes="0.5, 0.5; 0.1, 0.2")
    expected = medium.steady_density([1, 0, 0])
    table = run.table()
    assert table["mean"] == pytest.approx(expected[table["group"].astype(int) - 1], rel=1e-7)
    probes = run.table("probes.csv")
    assert probes["mean"] == pytest.approx(expected[probes["group"].astype(int) - 1], rel=1e-7)
    assert run["probe_mean"][-1] == pytest.approx(np.outer(expected, [1, 1]), rel=1e-7)
    assert run.grid()["mean_2"] == pytest.approx(expected[1], rel=1e-6)
    assert run.grid()["mean"] == pytest.approx(expected.sum(), rel=1e-6)


def test_a_stopped_ensemble_resumes_to_the_same_numbers(program, library):
    common = dict(library=library(fuel=random_medium(13, 2, k=1, n_families=2)), cells=4,
                  start="critical", noise="fourier", times=0.2, step=0.05, check="false")
    whole = program.solve(**common, realizations=48)
    program.solve(**common, realizations=16, output="out")
    resumed = program.solve(**common, realizations=48, output="out", options=["--resume"])
    assert resumed.bytes() == whole.bytes()
    changed = dict(common, library=library(fuel=random_medium(14, 2, k=1, n_families=2)))
    assert "checkpoint" in program.refusal(**changed, realizations=64, output="out",
                                           options=["--resume"])


@pytest.mark.parametrize("case", [
    dict(eigenvalue="k", tally="nu_fission", tally_cells="3, 2"),
    dict(start="critical", noise="brownian", realizations=2, times=0.1, step=0.05),
    dict(steady="true", point_sources="(group == 1) @ 0.3, 0.4", probes="0.8, 0.8")],
    ids=["k", "transient", "point"])
def test_ranks_that_share_a_mesh_agree_with_one(program, library, case):
    common = dict(walls("vacuum", left="reflecting"), **case, cells=6, velocities=4, check="false",
                  library=library(a=random_medium(15, 3, 1, k=2, n_families=1),
                                  b=random_medium(16)),
                  materials="a = 3*(x < 0.5)*(y < 0.5); b = 1", integrals="born = nu_fission")
    one, two = program.solve(**common), program.solve(**common, ranks=2, ranks_per_path=2)
    for name in ["mass", "integral_mean", *["tally"] * ("tally" in case)]:
        assert two[name] == pytest.approx(one[name], rel=1e-6)
    assert distance(np.sort(two.density), np.sort(one.density)) < 1e-6

"""Two and three dimensions, against closed forms, the slab and published values."""

import numpy as np
import pytest
from scipy.special import i0

import domains
import exact
from domains import walls
from program import DATA, PARAMETERS

QUICK = dict(check="false", velocities=4, quadrature="gauss")
PLANE_WAVE = dict(**QUICK, dimension=2, initial="1 + cos(2*pi*(x + y))", order=4)
# The largest errors of an independent prototype on 12 × 12 cells, for the degrees 1 to 3.
WAVE_ERRORS = [(1, 0.3, [3.8e-2, 1.7e-3, 8.1e-5]), (0.1, 0.05, [2.5e-2, 4.2e-4, 5.6e-5]),
               (0.01, 0.05, [1.2e-2, 4.6e-5, 1.8e-5]), (1e-8, 0.05, [8.1e-3, 5.4e-5, 1.1e-6]),
               (0, 0.05, [8.1e-3, 5.4e-5, 1.1e-6])]


def wave_error(run, epsilon, time):
    amplitude = domains.wave_amplitude(epsilon, time, [2 * np.pi, 2 * np.pi, 0])
    return exact.distance(run.density, 1 + amplitude * np.cos(2 * np.pi * (run["x"] + run["y"])))


@pytest.mark.parametrize("epsilon, time, errors", WAVE_ERRORS)
@pytest.mark.slow
def test_a_plane_wave_meets_its_fourier_solution(program, epsilon, time, errors):
    found = [wave_error(program.solve(**PLANE_WAVE, epsilon=epsilon, times=time, step=time / 32,
                                      cells=12, degree=degree), epsilon, time)
             for degree in (1, 2, 3)]
    print(epsilon, *(f"{error:.1e}" for error in found))
    assert np.all(np.array(found) < 2 * np.array(errors))


@pytest.mark.parametrize("epsilon", [1, 0.01, 0])
@pytest.mark.parametrize("degree, shift, n", [(1, 0.15, 3), (2, 0, 2), (2, 0.2, 2)])
@pytest.mark.slow
def test_the_order_in_space_of_three_dimensions(program, epsilon, degree, shift, n):
    time = 0.1 if epsilon == 1 else 0.03
    amplitude = domains.wave_amplitude(epsilon, time, [np.pi] * 3, order=2)
    errors = []
    for refinements in (1, 2):
        run = program.solve(
            dimension=3, mesh=program.write("cube.msh", domains.distorted_box(3, n, shift)),
            reflecting_ids=[1, 2, 3, 4, 5, 6], check="false", velocities=2, quadrature="gauss",
            degree=degree, epsilon=epsilon, times=time, step=time / 3, order=4,
            refinements=refinements,
            initial="1 + cos(pi*x)*cos(pi*y)*cos(pi*z)", solver_tolerance=1e-7)
        wave = np.prod([np.cos(np.pi * run[axis]) for axis in "xyz"], axis=0)
        errors.append(np.sqrt(run["node_masses"] @ (run.density - 1 - amplitude * wave)**2))
    order = exact.orders(f"ε {epsilon}, degree {degree}, shift {shift}", errors)[0]
    # Transport on distorted cells reaches its order one refinement later, which takes too long.
    assert order > degree - (0.3 if (epsilon, shift) == (1, 0.2) else 0)


@pytest.mark.parametrize("epsilon", [1, 0.01, 0])
@pytest.mark.parametrize("dimension, degree", [(2, 4), (3, 1), (3, 3)])
def test_a_constant_stays_constant_on_distorted_cells(program, epsilon, dimension, degree):
    mesh = program.write("box.msh", domains.distorted_box(dimension, 3, 0.2))
    run = program.solve(**QUICK, dimension=dimension, mesh=mesh, degree=degree, epsilon=epsilon,
                        initial=3, inflow=3, inflow_ids=[1, 2, 3], step=0.05,
                        reflecting_ids=list(range(4, 2 * dimension + 1)), scattering="material")
    assert exact.distance(run.density, 3) < 1e-9


EPSILONS = [1, 0.3, 0.1, 0.03, 0.01, 1e-3, 1e-5, 0]
PIPE = domains.ones_where((0, 0.625, 0.25, 0.375), (0.5, 0.625, 0.375, 0.75),
                          (0.625, 1, 0.625, 0.75))
# The prototype's iterations from zero, at EPSILONS.
ITERATIONS = {
    "vacuum": (walls("vacuum"), [6, 7, 7, 9, 9, 6, 3, 1]),
    "periodic": (walls("periodic"), [20, 14, 11, 11, 9, 5, 2, 1]),
    "mirrors": (walls("reflecting"), [20, 14, 11, 11, 9, 5, 2, 1]),
    "peaked": (dict(**walls("vacuum"), kernel="henyey-greenstein", anisotropy=0.9, cells=8,
                    velocities=8), [14, 23, 29, 30, 24, 13, 7, 1]),
    "pipe": (dict(**walls("vacuum"), scattering=f"1 - ({PIPE})"), [6, 8, 10, 14, 22, 31, 11]),
    "voids": (dict(**walls("vacuum"), scattering="sin(4*pi*x)*sin(4*pi*y) > 0"),
              [6, 8, 13, 22, 42, 99, 52])}


@pytest.mark.parametrize("name", ITERATIONS)
@pytest.mark.slow
def test_the_iterations_stay_few_at_any_epsilon(program, name):
    settings, expected = ITERATIONS[name]
    common = dict(**QUICK, cells=16, degree=2, steady="true", source="1 + sin(2*pi*x)*y")
    found = [max(program.solve(**{**common, **settings}, epsilon=epsilon, absorption=alpha)
                 .facts["most_iterations"] for alpha in (100, 0.1))
             for epsilon in EPSILONS[:len(expected)]]
    print(name, found)
    assert np.all(np.array(found) <= 1.5 * np.array(expected))


@pytest.mark.parametrize("source", [dict(source="exp(-9*(x^2 + y^2))"),
                                    dict(point_sources="1 @ 0.2, 0.2", rays=8)])
def test_a_source_in_an_empty_medium_has_a_small_error_of_the_variance(program, source):
    run = program.solve(**walls("reflecting"), **source, initial=0, noise="modes", modes=0.3,
                        times=0.5, step=0.025, cells=6, degree=3, velocities=8, method="mean")
    assert run.facts["errors"]["variance"] < 0.1


@pytest.mark.parametrize("sides", ["reflecting", "periodic"])
def test_thin_cells_of_high_degree_converge_under_a_forward_peak(program, sides):
    run = program.solve(**walls(sides, 3, left="vacuum", right="vacuum"), cells=3, degree=4,
                        velocities=6, steady="true", source="x*y*z", check="false",
                        kernel="henyey-greenstein", anisotropy=0.6)
    assert run.facts["most_iterations"] < 40


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize("medium", [
    dict(epsilon=0.05, scattering="1 + x", absorption=0.5),
    dict(epsilon=0.3, kernel="henyey-greenstein", anisotropy=0.5, left_albedo=0.4),
    dict(epsilon=0.3, kernel="expression", kernel_function="1 + v*w", source="1 + v")])
def test_a_problem_in_x_alone_is_the_slabs(program, dimension, medium):
    common = dict(**medium, left="inflow", left_inflow="1 + v", right="vacuum", steady="true",
                  check="false", quadrature="double-gauss")
    slab = program.solve(**common, cells=40, degree=4, velocities=32, grading="(1 - cos(pi*s))/2",
                         probes="0.3; 0.5; 0.8")
    ones = [1] * (dimension - 1)
    run = program.solve(**common, dimension=dimension, cells=[12, *ones], degree=2, velocities=12,
                        grading="; ".join(["(1 - cos(pi*s))/2"] + ["s"] * len(ones)),
                        probes="; ".join(str(x) + ", 0.3" * len(ones) for x in (0.3, 0.5, 0.8)))
    assert run["probe_mean"] == pytest.approx(slab["probe_mean"], rel=2e-3)


@pytest.mark.slow
def test_the_sample_variance_meets_the_slabs_moments(program):
    common = dict(epsilon=0.2, noise="modes", modes="cos(2*pi*x); 0.5", times=0.1, step=0.025,
                  check="false", cells=6, degree=2)
    slab = program.solve(**{**common, "cells": 12, "degree": 3}, scheme="implicit",
                         method="moments")
    run = program.solve(**{**common, "cells": [6, 1]}, dimension=2, velocities=4,
                        realizations=1500, paths=1500)
    for x in (1 / 6, 0.5):
        samples = run["paths"][:, -1, np.argmin(np.abs(run["x"] - x))]
        error = np.std((samples - samples.mean())**2) / np.sqrt(len(samples))
        assert abs(run.at("variance", x) - slab.at("variance", x)) < 4 * error


@pytest.mark.parametrize("dimension", [2, 3])
def test_one_brownian_motion_multiplies_the_solution(program, dimension):
    normals = np.random.default_rng(3).normal(size=(5, 1))
    common = dict(**QUICK, **walls("vacuum", dimension), cells=3, epsilon=0.1, step=0.02)
    run = program.solve(**common, noise="brownian", amplitude=0.8, realizations=1,
                        increments=program.write_normals(normals))
    factor = np.exp(0.8 * np.sqrt(0.02) * normals.sum())
    assert run.density == pytest.approx(factor * run["exact_mean"][-1] / np.exp(0.032), abs=1e-7)
    # Without noise the steps are not split, which changes their error.
    assert run.density == pytest.approx(factor * program.solve(**common).density, rel=1e-3)


def fourier_covariance(a, b):
    waves = [np.array(k) for k in np.ndindex(5, 5)]
    lengths = [(k - 2, np.linalg.norm(k - 2)) for k in waves]
    return sum(np.cos(2 * np.pi * (a - b) @ k) / (length + 1)**2
               for k, length in lengths if length <= 2)


@pytest.mark.parametrize("settings, covariance", [
    (dict(noise="brownian"), lambda a, b: 1 + 0 * (a - b)[..., 0]),
    (dict(noise="fourier", highest_mode=2), fourier_covariance),
    (dict(noise="modes", modes="x; x*y"),
     lambda a, b: a[..., 0] * b[..., 0] * (1 + a[..., 1] * b[..., 1])),
    (dict(noise="covariance", covariance="exp(-r^2) + x1*x2*y1*y2"),
     lambda a, b: np.exp(-np.sum((a - b)**2, -1)) + np.prod(a * b, -1))])
def test_each_noise_model_has_its_covariance(program, settings, covariance):
    """Nothing moves, so that log ρ is the noise."""
    n = 3000
    run = program.solve(**{**QUICK, "velocities": 2}, **walls("reflecting"), **settings, cells=3,
                        degree=1, epsilon=0, scattering=1e12, initial=1, step=0.1, realizations=n,
                        paths=n)
    nodes = np.stack([run["x"], run["y"]], -1)
    expected = 0.1 * covariance(nodes[:, None], nodes[None])
    errors = np.sqrt((np.outer(*[np.diag(expected)] * 2) + expected**2) / n)
    assert np.all(np.abs(np.cov(np.log(run["paths"][:, -1]).T) - expected) < 4.5 * errors + 1e-9)


@pytest.mark.parametrize("seed", range(12))
def test_particles_balance_and_the_energy_does_not_grow(program, seed):
    random = np.random.default_rng(seed)
    dimension = 3 if seed % 4 == 3 else 2
    sigma = 10**random.uniform(-2, 2, 3) * [seed % 2, 1, 1]
    program.write("media.csv", "material,s,a,g\n" + "".join(
        f"{k + 1},{sigma[k]},{random.uniform(0, 3)},{random.uniform(-0.5, 0.8) * (seed % 3 == 0)}\n"
        for k in range(3)))
    mesh = program.write("box.msh", domains.distorted_box(dimension, 7 - dimension, 0.2, seed))
    common = dict(**QUICK, dimension=dimension, mesh=mesh, degree=random.integers(1, 6 - dimension),
                  tables=program.directory / "media.csv", scattering="s", anisotropy="g",
                  kernel="henyey-greenstein", epsilon=10**random.uniform(-3, 0.5))

    steady = program.solve(**common, steady="true", source="1 + x*vy", absorption="a", inflow=0,
                           reflecting_ids=1, integrals="lost = a")
    leaving = sum(steady[f"{side}_outgoing"][-1] for side in range(2, 2 * dimension + 1))
    lost = steady["integral_mean"][-1, 0] + leaving / common["epsilon"]
    assert lost == pytest.approx(steady["node_masses"].sum(), abs=1e-6)

    step = 10**random.uniform(-3, 0)
    closed = program.solve(**common, reflecting_ids=list(range(1, 2 * dimension + 1)), step=step,
                           times=[step * k for k in range(1, 5)],
                           initial="2 + sin(9*x + 14*y)*(1 + vx)")
    assert closed["mass"] == pytest.approx(closed["mass"][0], rel=1e-6)
    assert np.all(np.diff(closed["energy"]) < 1e-6)


def test_a_disc_of_triangles_diffuses_as_bessel_says(program):
    run = program.solve(**QUICK, dimension=2, mesh=DATA / "disc.msh", epsilon=0, steady="true",
                        absorption=1, inflow_ids=7, inflow=1, degree=2)
    radius = np.hypot(run["x"], run["y"])
    error = exact.distance(run.density, i0(np.sqrt(3) * radius) / i0(np.sqrt(3)))
    print(f"disc: {error:.1e}")
    # The polygon lies up to 2.2e-3 inside the circle, where the slope is 1.1.
    assert error < 3e-3


def test_the_diffusion_limit_has_the_wall_value_of_transport(program):
    run = program.solve(dimension=2, cells=[4, 1], epsilon=0, steady="true", check="false",
                        left="inflow", left_inflow="abs(vx)", right="reflecting",
                        quadrature="double-gauss", velocities=16)
    assert run.at("mean", 0.5) == pytest.approx(0.7104, abs=4e-3)


def test_azmys_quadrants(program):
    run = program.solve(**domains.AZMY, cells=24, degree=3, velocities=20, check="false")
    print("Azmy:", run["integral_mean"][-1])
    assert run["integral_mean"][-1] == pytest.approx(domains.AZMY_MEANS, rel=5e-3)


@pytest.mark.slow
def test_the_lattice(program):
    run = program.solve(PARAMETERS / "lattice.prm", check="false")
    print("lattice:", run["mass"][-1], run["integral_mean"][-1])
    assert run["mass"][-1] == pytest.approx(domains.LATTICE_MASS, rel=3e-4)
    assert run["integral_mean"][-1, 0] == pytest.approx(domains.LATTICE_ABSORPTION, rel=1e-3)


@pytest.mark.parametrize("epsilon, time", [(1, 0.3), (0.01, 0.05)])
@pytest.mark.slow
def test_the_check_knows_the_error(program, epsilon, time):
    run = program.solve(dimension=2, initial=PLANE_WAVE["initial"], epsilon=epsilon, times=time,
                        cells=6)
    truth = 1 + domains.wave_amplitude(epsilon, time, [2 * np.pi, 2 * np.pi, 0], 16) * np.cos(
        2 * np.pi * (run["x"] + run["y"]))
    error = np.sqrt(run["node_masses"] @ (run.density - truth)**2 / (run["node_masses"] @ truth**2))
    assert 0.5 < run.facts["errors"]["total"] / error < 10


@pytest.mark.slow
def test_the_check_sees_ray_effects(program):
    run = program.solve(**domains.line_source(4, cells=16), step=0.02)
    assert run.facts["errors"]["velocities"] > 0.3 and "Velocity/Points" in run.messages


def test_the_check_sees_a_material_that_cuts_cells(program):
    common = dict(**walls("vacuum"), cells=10, steady="true", source=1, epsilon=0.1)
    cut = program.solve(**common, absorption="300*(abs(x - 0.53) < 0.012)")
    assert cut.facts["errors"]["mesh"] > 0.03 and "boundaries of materials" in cut.messages


@pytest.mark.slow
def test_threads_ranks_and_a_kill_do_not_change_the_bytes(program):
    common = dict(**QUICK, dimension=2, cells=4, noise="fourier", realizations=150, step=0.02,
                  probes="0.3, 0.4")
    whole = program.solve(**common)
    assert program.solve(**common, threads=2).bytes() == whole.bytes()
    assert program.solve(**common, ranks=2).bytes() == whole.bytes()
    with program.running("killed", **common):
        pass
    resumed = program.solve(**common, output="killed", options=["--resume"])
    assert resumed.bytes() == whole.bytes()
    assert resumed.bytes("probes.csv") == whole.bytes("probes.csv")
    assert whole.bytes().startswith(b"t,x,y,mean,")


@pytest.mark.parametrize("options", ["-pc_type hypre", "-ksp_type bcgs", "-pc_type jacobi"])
def test_petsc_options_reach_both_solvers(program, options):
    common = dict(**QUICK, **walls("vacuum"), cells=6, epsilon=0.05, step=0.05)
    usual, other = program.solve(**common), program.solve(**common, petsc_options=options)
    assert other.density == pytest.approx(usual.density, abs=1e-6)
    assert other.bytes() != usual.bytes()


@pytest.mark.parametrize("settings", [
    dict(cells=3), dict(**walls("vacuum", left="inflow", top="reflecting"), left_inflow="1 + t*vy",
                        cells=2, size="if(x + y < 0.4, 0.2, 1)", right_albedo=0.5, order=4,
                        kernel="henyey-greenstein", anisotropy=0.5, source="1 + vy"),
    dict(mesh=DATA / "disc.msh", degree=1, epsilon=0, solver_tolerance=1e-12),
    dict(dimension=3, cells=2)])
def test_a_realization_is_the_same_in_any_batch_and_alone(program, settings):
    settings = {**dict(dimension=2, velocities=2, noise="modes", modes="1; x", step=0.05, paths=11,
                       check="false", epsilon=0.3), **settings}
    alone, few, many = (program.solve(**settings, realizations=count)["paths"]
                        for count in (1, 3, 11))
    assert np.array_equal(few, many[:3])
    assert exact.distance(alone[0], many[0]) < 1e-11


def test_a_solve_that_does_not_converge_says_when(program):
    line = program.refusal(dimension=2, step=0.05, petsc_options="-ksp_max_it 1", status=1)
    assert "at t = 0.007" in line and "did not converge" in line


@pytest.mark.parametrize("settings, words", [
    (dict(scheme="smm"), "Time/Scheme"),
    (dict(quadrature="telegraph"), "Velocity/Quadrature"), (dict(degree=5), "Mesh/Degree"),
    (dict(left="vacuum", right="vacuum", left_beam=1), "Boundary/Left beam"),
    (dict(kernel="expression", kernel_function="1 + abs(v*w)"), "Legendre"),
    (dict(mesh=DATA / "disc.msh", inflow_ids=3), "no wall with the id 3"),
    (dict(mesh=DATA / "disc.msh", dimension=3), "dimension"),
    (dict(mesh="gone.msh"), "gone.msh"), (dict(probes="2, 0.5"), "outside"),
    (dict(dimension=3, cells=100, degree=4, velocities=32), "memory")])
def test_refusals(program, settings, words):
    assert words in program.refusal(**{"dimension": 2, **settings})


@pytest.mark.parametrize("old, new, words", [
    ("$EndElements\n", "", "cut off"), ("0.5 0.5 0", "1.5 1.5 0", "the cell at"),
    ("0.5 0.5 0", "0.5 half 0", "number"), ("$Nodes\n9\n1 ", "$Nodes\n9\n10 ", "not defined")])
def test_a_damaged_mesh_is_refused(program, old, new, words):
    text = domains.distorted_box(2, 2, 0)
    assert old in text
    mesh = program.write("a.msh", text.replace(old, new))
    assert words in program.refusal(dimension=2, mesh=mesh)


def test_a_periodic_side_joins_cells_far_thinner_than_the_box(program):
    common = dict(**QUICK, cells=[12, 3], grading="s^12; s", steady="true", source=1, epsilon=0.1,
                  solver_tolerance=1e-11)
    periodic, mirrored = (program.solve(**common, **walls("vacuum", bottom=kind, top=kind))
                          for kind in ("periodic", "reflecting"))
    assert len(periodic["x"]) == 25 * 6 and np.all(np.diff(periodic["x"]) >= 0)
    assert exact.distance(periodic.density[::6], mirrored.density[::7]) < 1e-7


@pytest.mark.parametrize("options", ["-pc_type none", "-PC_TYPE none", "-options_file petsc.txt"])
def test_no_spelling_of_a_preconditioner_leaves_the_system_unsolved(program, options):
    program.write("petsc.txt", "-pc_type none\n")
    # In these units the residual is tiny from the start, unless it is preconditioned.
    run = program.solve(dimension=2, cells=8, x_right=1e-4, y_top=1e-4, epsilon=0, scattering=1e6,
                        initial="1 - cos(2e4*pi*x)", step=1e-4, times=1e-3, check="false",
                        probes="0, 0", petsc_options=options)
    decay = np.exp(-(2e4 * np.pi)**2 / 3e6 * 1e-3)
    assert run["probe_mean"][-1, 0] == pytest.approx(1 - decay, abs=2e-3)


@pytest.mark.slow
def test_an_unrelated_petsc_option_leaves_the_multigrid_alone(program):
    cube = dict(dimension=3, cells=14, degree=1, epsilon=0, step=0.1, check="false",
                initial="exp(sin(2*pi*x) + cos(2*pi*y)*sin(2*pi*z))", y_top=2)
    usual = program.solve(**cube).bytes()
    assert program.solve(**cube, petsc_options="-ksp_max_it 2000").bytes() == usual
    threshold = "-pc_hypre_boomeramg_strong_threshold 0.25"
    assert program.solve(**cube, petsc_options=threshold).bytes() != usual

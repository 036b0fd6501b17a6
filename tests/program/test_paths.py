"""Single paths on replayed noise, against the formulas of the schemes."""

import numpy as np
import pytest

import dense
from exact import distance, fourier_modes, orders

KERNELS = ["one-group", "henyey-greenstein", "fokker-planck", "legendre", "expression"]


def normals(n_steps, n_modes):
    return np.random.default_rng(7).standard_normal((n_steps, n_modes))


def assert_follows_the_formulas(program, problem, scheme):
    xi = normals(20, problem.n_modes)
    reference = dense.SCHEMES[scheme](problem)
    state = reference.path(1e-3, xi)
    run = program.solve(**problem.settings, scheme=scheme, step=1e-3, times=0.02,
                        increments=program.write_normals(xi))
    assert distance(run["x"], problem.x) < 1e-15
    assert distance(run.density, reference.density(state)) < 1e-12
    assert distance(run["exact_mean"][-1], reference.density(reference.path(1e-3, 0 * xi))) < 1e-12
    assert run["energy"][-1] == pytest.approx(reference.energy_weights() @ state**2, rel=1e-12)


@pytest.mark.parametrize("scheme, epsilon", [
    ("smm", 1), ("smm", 1e-2), ("smm", 1e-9), ("smm", 0), ("explicit", 0.7), ("crank-nicolson", 1)])
@pytest.mark.parametrize("kernel, graded, velocities", [
    *((kernel, True, 6) for kernel in KERNELS), ("one-group", False, 5), ("one-group", False, 16),
    ("henyey-greenstein", False, 5), ("henyey-greenstein", False, 16), ("expression", False, 16)])
def test_a_path_follows_the_formulas(program, scheme, epsilon, kernel, graded, velocities):
    problem = dense.Problem(epsilon, kernel, graded, velocities=velocities)
    assert_follows_the_formulas(program, problem, scheme)


@pytest.mark.parametrize("cells, velocities", [(1, 16), (2, 16), (2, 5), (3, 2)])
def test_the_pass_over_g_wraps_around_the_fewest_cells(program, cells, velocities):
    problem = dense.Problem(1, "one-group", False, cells, velocities)
    assert_follows_the_formulas(program, problem, "smm")


@pytest.mark.parametrize("epsilon", [1, 1e-2, 1e-9, 0])
@pytest.mark.parametrize("scheme", [
    dict(scheme="smm"), dict(scheme="smm", petsc_options="-ksp_type gmres -pc_type jacobi"),
    dict(scheme="crank-nicolson"), dict(scheme="implicit", degree=3),
    dict(scheme="implicit", degree=2, left="inflow", left_inflow="v + t", right="reflecting")])
def test_the_two_collision_solvers_agree(program, epsilon, scheme):
    settings = dict(dense.Problem(epsilon, cells=24, velocities=16).settings, **scheme, step=5e-5,
                    times=0.01, increments=program.write_normals(normals(200, 5)))
    by_ksp = program.solve(**settings, solver="petsc")
    settings.pop("petsc_options", None)
    difference = distance(by_ksp.density, program.solve(**settings).density)
    print(f"difference {difference:.1e}")
    assert difference < 1e-11


def test_petsc_makes_a_solve_in_each_step_and_obeys_its_options(program):
    settings = dict(cells=8, kernel="fokker-planck", step=0.01, solver="petsc")

    def n_solves(time):
        process = program.run(**settings, times=time, petsc_options="-ksp_converged_reason")
        return process.stdout.count("Linear solve converged")

    assert n_solves(0.25) - n_solves(0.1) == 15
    assert "DIVERGED_ITS" in program.refusal(
        **settings, petsc_options="-ksp_type richardson -pc_type jacobi -ksp_max_it 1", status=1)


@pytest.mark.slow
def test_a_path_tends_to_the_three_point_limit_scheme(program):
    n, step, xi = 32, 1e-4, normals(300, 7)
    x = np.arange(n) / n
    kappa = 1 / (3 * (2 + np.sin(2 * np.pi * (x + 0.5 / n))))
    modes = fourier_modes(x, 3)
    rho = 1 - np.cos(2 * np.pi * x)
    for row in xi:
        current = kappa * (np.roll(rho, -1) - rho) * n
        rho = (rho * (1 + step * (modes**2).sum(axis=0) / 2 + np.sqrt(step) * row @ modes)
               + step * n * (current - np.roll(current, 1)))
    errors = [distance(rho, program.solve(
        epsilon=epsilon, cells=n, scattering="2 + sin(2*pi*x)", noise="fourier", highest_mode=3,
        step=step, times=0.03, increments=program.write_normals(xi)).density)
        for epsilon in (1e-4, 1e-6, 1e-8, 0)]
    assert np.all(orders("to the limit scheme", errors[:3], ratio=100) > 0.95)
    assert errors[3] < 1e-13


@pytest.mark.parametrize("epsilon", [1, 0.1, 1e-3])
def test_the_telegraph_model_equals_its_form_in_density_and_current(program, epsilon):
    n, xi = 25, normals(80, 1)
    dx = 1 / n
    step = min((dx**2 / 2 + epsilon * dx) / 2, 0.02)
    rho, j = 1 - np.cos(2 * np.pi * np.arange(n) * dx), np.zeros(n)
    for factor in 1 + step / 2 + np.sqrt(step) * xi[:, 0]:
        j = (factor * j + step / (2 * epsilon * dx) * (np.roll(j, -1) - 2 * j + np.roll(j, 1))
             - step / epsilon**2 * (np.roll(rho, -1) - rho) / dx) / (1 + step / epsilon**2)
        rho = factor * rho - step / dx * (j - np.roll(j, 1))
    run = program.solve(epsilon=epsilon, cells=n, quadrature="telegraph", noise="brownian",
                        times=80 * step, increments=program.write_normals(xi))
    assert run.facts["steps"] == 80
    assert distance(run.density, rho) < 1e-12
    assert distance(run["flux"][-1], j) < 1e-11


@pytest.mark.parametrize("interpretation, drift", [("stratonovich", 0), ("ito", -0.5)])
def test_one_brownian_motion_multiplies_the_solution_by_its_exponential(program, interpretation,
                                                                        drift):
    xi = normals(400, 1)
    settings = dict(scheme="implicit", degree=2, cells=8, step=5e-4, times=0.2)
    noisy = program.solve(**settings, noise="brownian", amplitude=0.8,
                          interpretation=interpretation, increments=program.write_normals(xi))
    growth = np.exp(0.8 * np.sqrt(5e-4) * xi.sum() + drift * 0.8**2 * 0.2)
    assert distance(noisy.density, growth * program.solve(**settings).density) < 1e-6


SHARED_PATH = dict(noise="fourier", highest_mode=2, amplitude=0.5, realizations=8, paths=8)


def path_distance(a, b):
    return np.sqrt(np.mean((a["paths"][:, -1] - b["paths"][:, -1])**2))


@pytest.mark.slow
def test_smm_approaches_explicit_on_one_path_at_first_order(program):
    errors = []
    for level in (1, 2, 4, 8):
        settings = dict(SHARED_PATH, cells=50 * level, step=0.005 / level, substeps=8 // level,
                        times=0.3)
        errors.append(path_distance(program.solve(**settings),
                                    program.solve(**settings, scheme="explicit")))
    assert orders("smm - explicit", errors) == pytest.approx(1, abs=0.15)


@pytest.mark.slow
def test_smm_approaches_crank_nicolson_on_one_path_at_second_order(program):
    errors = []
    for level in (1, 2, 4, 8):
        settings = dict(SHARED_PATH, epsilon=1e-8, cells=16 * level, step=8e-4 / level**2,
                        substeps=64 // level**2, times=0.08)
        errors.append(path_distance(program.solve(**settings),
                                    program.solve(**settings, scheme="crank-nicolson")))
    assert orders("smm - crank-nicolson", errors) == pytest.approx(2, abs=0.15)


@pytest.mark.parametrize("scheme, expected", [("smm", 0.5), ("implicit", 1)])
@pytest.mark.slow
def test_the_strong_order_in_the_step(program, scheme, expected):
    def solve(substeps):
        return program.solve(scheme=scheme, cells=8, velocities=4, noise="fourier", highest_mode=2,
                             realizations=1000, paths=1000, times=0.128, step=1e-5 * substeps,
                             substeps=substeps)

    finest = solve(1)
    errors = [path_distance(solve(substeps), finest) for substeps in (400, 200, 100, 50)]
    assert np.mean(orders(f"strong, {scheme}", errors)) == pytest.approx(expected, abs=0.06)

"""Method = moments, and the stability theorems that it lets us test without sampling."""

import numpy as np
import pytest

import dense
import exact
from exact import distance
from program import PARAMETERS


def dense_moments(scheme, step, n_steps):
    """E y and E y yᵀ, from the matrices that the scheme's formulas give column by column."""
    mean = scheme.initial_state()
    second = np.outer(mean, mean)
    no_noise = np.zeros(scheme.p.n_modes)
    for k in range(n_steps):
        def matrix(normals):
            return np.array([scheme.advance(unit, k * step, step, normals) - load
                             for unit in np.eye(len(mean))]).T

        load = scheme.advance(0 * mean, k * step, step, no_noise)
        drift = matrix(no_noise)
        noises = [matrix(unit) - drift for unit in np.eye(len(no_noise))]
        second = (sum(part @ second @ part.T for part in [drift, *noises]) + np.outer(load, load)
                  + np.outer(drift @ mean, load) + np.outer(load, drift @ mean))
        mean = drift @ mean + load
    return mean, second


@pytest.mark.parametrize("scheme, epsilon", [
    ("smm", 1), ("smm", 0.01), ("smm", 0), ("explicit", 0.7), ("crank-nicolson", 0)])
@pytest.mark.parametrize("solver", ["factored", "petsc"])
@pytest.mark.slow
def test_moments_match_a_dense_recursion(program, scheme, epsilon, solver):
    problem = dense.Problem(epsilon)
    reference = dense.SCHEMES[scheme](problem)
    mean, second = dense_moments(reference, 1e-3, 9)
    to_density = np.array([reference.density(unit) for unit in np.eye(len(mean))]).T
    covariance = to_density @ (second - np.outer(mean, mean)) @ to_density.T
    run = program.solve(**problem.settings, scheme=scheme, method="moments", solver=solver,
                        step=1e-3, times=[0.004, 0.009])
    print(f"difference {distance(run['covariance'][-1], covariance):.1e}")
    assert distance(run["covariance"][-1], covariance) < 1e-11
    assert distance(run["variance"][-1], np.diag(covariance)) < 1e-11
    assert distance(run.density, to_density @ mean) < 1e-11
    assert abs(run["energy"][-1] - reference.energy_weights() @ np.diag(second)) < 1e-11


def test_implicit_moments_of_one_brownian_motion_are_log_normal(program):
    run = program.solve(scheme="implicit", degree=3, cells=5, noise="brownian", amplitude=0.7,
                        method="moments", left="vacuum", right="reflecting", times=[0.2, 0.5])
    covariance = np.expm1(0.49 * 0.5) * np.outer(run.density, run.density)
    assert distance(run["covariance"][-1], covariance) < 1e-11


def test_a_tiny_variance_keeps_its_digits(program):
    settings = dict(cells=4, initial=1, noise="brownian", amplitude=1e-10, times=0.5)
    assert program.solve(**settings, method="moments")["variance"][-1] / 0.5e-20 == pytest.approx(1)
    sampled = program.solve(**settings, realizations=20000)["variance"][-1]
    assert sampled / 0.5e-20 == pytest.approx(1, abs=4 * np.sqrt(2 / 20000))


@pytest.mark.parametrize("scheme", [
    dict(scheme="smm"), dict(scheme="explicit"), dict(scheme="crank-nicolson"),
    dict(scheme="implicit", degree=2, left="inflow", left_inflow="1 + t", right="vacuum")])
def test_moments_match_a_large_ensemble(program, scheme):
    n = 40000
    settings = dict(dense.Problem(0.5).settings, **scheme, step=0.004, times=0.1)
    moments = program.solve(**settings, method="moments")
    sample = program.solve(**settings, realizations=n, paths=n)
    deviations = sample["paths"][:, -1] - sample.density
    products = deviations[:, :, None] * deviations[:, None, :]
    standard_errors = products.std(axis=0) / np.sqrt(n)
    assert np.all(np.abs(products.mean(axis=0) - moments["covariance"][-1]) < 4 * standard_errors)
    assert np.all(np.abs(sample.density - moments.density) < 4 * sample["standard_error"][-1])
    assert sample["variance"][-1] == pytest.approx(deviations.var(axis=0, ddof=1), rel=1e-11)
    # The energy is near a square of ρ, so its relative spread is about twice that of ρ.
    spread = 2 * np.sqrt(moments["variance"][-1].sum() / np.sum(moments.density**2) / n)
    assert sample["energy"][-1] == pytest.approx(moments["energy"][-1], rel=4 * spread)


@pytest.mark.parametrize("epsilon, time", [(0.01, 0.1), (1, 0.3)])
@pytest.mark.slow
def test_the_variance_approaches_the_exact_one_on_the_papers_grid(program, epsilon, time):
    reference = exact.paper_moments(epsilon, time)
    # At a small ε, 200 cells would take minutes.
    meshes = (48, 100, 200) if epsilon == 1 else (48, 100)
    gaps = np.array([program.solve(
        PARAMETERS / "paper-kinetic.prm", method="moments", epsilon=epsilon, times=time,
        cells=cells, check="false"
    ).at("variance", reference["x"]) / reference["exact_variance"] - 1 for cells in meshes])
    print(f"gaps in % on {meshes} cells, at x =", reference["x"], *np.round(100 * gaps, 2))
    assert abs(gaps[-1, -1]) < 0.01
    # At one point the errors in space and time can cancel, so the largest gap is compared.
    assert np.all(np.diff(np.abs(gaps).max(axis=1)) < 0)


ROUGH = "sign(sin(977*x^2 + 1)) + cos(40*pi*x) + sign(v)*sin(1234*x^2)"


@pytest.mark.parametrize("epsilon", [1, 0.1, 1e-2, 1e-4, 1e-10])
@pytest.mark.slow
def test_the_telegraph_mean_energy_grows_at_most_exponentially(program, epsilon):
    run = program.solve(epsilon=epsilon, quadrature="telegraph", cells=40, noise="brownian",
                        initial="5 + " + ROUGH, method="moments", times=[0.01, 0.1, 0.5, 1])
    # L = 2 is the rate of the equation itself, since E exp(2β) = exp(2t).
    rates = np.log(run["energy"][1:] / run["energy"][0]) / run["t"][1:]
    print("rates", rates)
    assert np.all(rates <= 2)
    assert rates[-1] > 1.8


@pytest.mark.parametrize("kernel", [
    dict(), dict(kernel="henyey-greenstein", anisotropy=0.8), dict(kernel="fokker-planck"),
    dict(kernel="expression", kernel_function="0.1 + (v + w)^2")])
@pytest.mark.slow
def test_the_mean_energy_has_one_bound_for_all_epsilon(program, kernel):
    noise_variance = 1 + 2 / 4 + 2 / 9 + 2 / 16
    for epsilon in (1, 0.1, 1e-2, 1e-4, 1e-6, 1e-10):
        run = program.solve(**kernel, epsilon=epsilon, cells=20, velocities=6, initial=ROUGH,
                            scattering="2 + sin(2*pi*x)", noise="fourier", highest_mode=3,
                            method="moments", times=[0.002, 0.01, 0.05, 0.3], check="false")
        assert np.all(run["energy"] <= run["energy"][0] * np.exp(2 * noise_variance * run["t"]))


def test_moments_that_would_not_fit_are_refused(program):
    settings = dict(method="moments", noise="brownian")
    small, large = (float(program.check(**settings, cells=cells)["memory"].removesuffix(" MB"))
                    for cells in (100, 200))
    assert large / small == pytest.approx(4, rel=0.05)
    message = program.refusal(**settings, cells=100000, rank="full")
    assert "Ensemble/Rank" in message and "memory" in message


def test_a_slab_whose_covariance_would_not_fit_gets_a_low_rank(program):
    run = program.solve(method="moments", noise="brownian", cells=20000, scheme="implicit",
                        step=0.1, check="false")
    assert run.facts["rank"] == 32
    assert distance(run["variance"][-1], np.expm1(0.1) * run.density**2) < 1e-9

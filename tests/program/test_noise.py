"""The laws of the noise, and what the seed and the options do to a path."""

import numpy as np
import pytest

from exact import distance, fourier_modes
from program import PARAMETERS

X = np.arange(12) / 12


def gram(modes):
    return np.array(modes).T @ np.array(modes)


MODELS = [
    (dict(noise="brownian"), np.ones((12, 12))),
    (dict(noise="fourier", highest_mode=5), gram(fourier_modes(X, 5))),
    (dict(noise="fourier", highest_mode=30), gram(fourier_modes(X, 30))),
    (dict(noise="fourier", highest_mode=3, wavenumber=1), gram(fourier_modes(X, 3, 1))),
    (dict(noise="fourier", highest_mode=1, spectrum="2*k"),
     8 * np.cos(2 * np.pi * (X[:, None] - X))),
    (dict(noise="modes", modes="1; sin(2*pi*x); max(x, 0.5)"),
     gram([1 + 0 * X, np.sin(2 * np.pi * X), np.maximum(X, 0.5)])),
    (dict(noise="covariance", covariance="exp(-4*sin(pi*(x - y))^2)"),
     np.exp(-4 * np.sin(np.pi * (X[:, None] - X))**2)),
    (dict(noise="covariance", covariance="1 + min(x, y)"), 1 + np.minimum(X[:, None], X))]


@pytest.mark.parametrize("model, covariance", MODELS)
def test_the_sample_covariance_is_that_of_the_model(program, model, covariance):
    # One step from ρ = 1 gives the factor A itself.
    n, step, covariance = 20000, 1e-3, 0.25 * covariance
    settings = dict(model, amplitude=0.5, cells=12, velocities=2, initial=1, step=step, times=step)
    factors = program.solve(**settings, realizations=n, paths=n)["paths"][:, -1]
    variance = np.diag(covariance)
    standard_errors = np.sqrt((np.outer(variance, variance) + covariance**2) / n)
    assert np.all(np.abs(np.cov(factors.T) / step - covariance) < 4 * standard_errors)
    moments = program.solve(**settings, method="moments")
    assert distance(moments["covariance"][-1] / step, covariance) < 1e-11
    assert distance(moments.density, 1 + step * variance / 2) < 1e-14


@pytest.mark.parametrize("file, time", [("paper-kinetic.prm", 0.3), ("paper-diffusive.prm", 0.004),
                                        ("telegraph.prm", 0.2), ("layered-anisotropic.prm", 0.1)])
def test_sample_means_lie_within_their_standard_errors(program, file, time):
    run = program.solve(PARAMETERS / file, times=time, realizations=2000)
    assert np.all(np.abs(run.density - run["exact_mean"][-1]) <= 4 * run["standard_error"][-1])
    assert run["standard_error"][-1] == pytest.approx(np.sqrt(run["variance"][-1] / 2000))


SMALL = dict(cells=8, velocities=2, noise="fourier", highest_mode=2, realizations=200, paths=200)


@pytest.mark.slow
def test_two_seeds_share_no_path(program):
    seeds = [0, 1, 2, 2**32, 2**32 + 1, 2**64 - 2, 2**64 - 1]
    ends = np.array([program.solve(**SMALL, seed=seed)["paths"][:, -1, 0] for seed in seeds])
    assert len(np.unique(ends)) == ends.size
    assert distance(np.corrcoef(ends), np.eye(len(seeds))) < 4 / np.sqrt(200)


@pytest.mark.parametrize("scheme", ["smm", "explicit", "crank-nicolson"])
def test_steps_count_on_across_output_times(program, scheme):
    settings = dict(SMALL, scheme=scheme, step=0.005)
    assert distance(program.solve(**settings, times=[0.02, 0.055, 0.1])["paths"][:, -1],
                    program.solve(**settings, times=0.1)["paths"][:, -1]) < 1e-13


def test_substeps_sum_the_rows_of_a_file(program):
    xi = np.random.default_rng(3).standard_normal((30, 5))
    settings = dict(SMALL, step=0.01, times=0.1)
    fine = program.solve(**settings, substeps=3, increments=program.write_normals(xi))
    sums = xi.reshape(10, 3, 5).sum(axis=1) / np.sqrt(3)
    coarse = program.solve(**settings, increments=program.write_normals(sums))
    assert distance(fine.density, coarse.density) < 1e-14
    assert fine.facts["realizations"] == 1


@pytest.mark.parametrize("scheme", ["smm", "implicit", "explicit", "crank-nicolson"])
@pytest.mark.slow
def test_the_ito_mean_is_the_solution_without_noise(program, scheme):
    settings = dict(cells=16, scheme=scheme, step=0.002)
    ito = program.solve(**settings, noise="modes", modes="1 + sin(2*pi*x)", interpretation="ito",
                        realizations=2000)
    assert distance(ito["exact_mean"], program.solve(**settings)["mean"]) < 1e-14
    assert np.all(np.abs(ito["mean"] - ito["exact_mean"]) <= 4 * ito["standard_error"])

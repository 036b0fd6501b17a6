"""Quantiles, and results.h5 as netCDF."""

import numpy as np
import pytest
import xarray
from scipy.stats import norm

LEVELS = [0.05, 0.5, 0.95]
SMALL = dict(cells=8, scheme="implicit", step=0.05, times=0.5, check="false", quantiles=LEVELS,
             probes=0.3, integrals="total = 1")


def test_under_one_brownian_motion_they_are_log_normal(program):
    n = 20000
    run = program.solve(**SMALL, noise="brownian", realizations=n)
    sure = program.solve(**SMALL)
    z = norm.ppf(LEVELS)
    error = np.sqrt(0.5) * np.sqrt(np.multiply(LEVELS, np.subtract(1, LEVELS)) / n) / norm.pdf(z)
    for kind in ("", "probe_", "integral_"):
        ratios = run[kind + "quantiles"][-1] / sure[kind + "mean"][-1]
        assert np.all(np.abs(np.log(ratios).T - np.sqrt(0.5) * z) < 4 * error + 1 / 128)
        assert np.all(sure[kind + "quantiles"][-1] == sure[kind + "mean"][-1])


@pytest.mark.parametrize("n", [1, 2, 37, 1000])
@pytest.mark.parametrize("settings", [dict(initial="1e-200*sin(2*pi*x)"), dict(amplitude=1e-6),
                                      dict(dimension=2, cells=2, velocities=2, probes="0.3, 0.1")])
def test_they_are_the_samples_own_within_the_stated_error(program, n, settings):
    run = program.solve(**{**SMALL, **settings}, noise="fourier", highest_mode=1, realizations=n,
                        paths=n)
    expected = np.quantile(run["paths"], LEVELS, axis=0).swapaxes(0, 1)
    bounds = np.minimum(np.abs(expected) / 128, np.ptp(run["paths"], axis=0)[:, None])
    assert np.all(np.abs(run["quantiles"] - expected) <= bounds)
    assert np.array_equal(run.table("quantiles.csv")["q05"], run["quantiles"][:, 1].ravel())


@pytest.mark.parametrize("n", [2, 3, 10])
def test_the_error_is_relative_where_the_samples_change_sign(program, n):
    levels = np.arange(1, 20) / 20
    run = program.solve(**{**SMALL, "quantiles": levels.tolist()}, initial="sin(2*pi*x)",
                        noise="fourier", highest_mode=2, realizations=n, paths=n)
    assert np.any(np.ptp(np.sign(run["paths"][:, -1]), axis=0) == 2)
    expected = np.quantile(run["paths"][:, -1], levels, axis=0)
    assert np.all(np.abs(run["quantiles"][-1] - expected) <= np.abs(expected) / 128 + 1e-16)


@pytest.mark.slow
def test_threads_ranks_and_a_resume_do_not_change_their_bytes(program):
    common = dict(**SMALL, noise="fourier", highest_mode=2)
    whole = program.solve(**common, realizations=301)
    program.solve(**common, realizations=45, output="part")
    for other in (dict(threads=2), dict(ranks=3), dict(output="part", options=["--resume"])):
        run = program.solve(**common, realizations=301, **other)
        for name in ("quantiles.csv", "probes.csv", "integrals.csv"):
            assert run.bytes(name) == whole.bytes(name)


@pytest.mark.slow
def test_the_sketch_hardly_grows(program):
    sizes = [len(program.solve(**SMALL, noise="brownian", realizations=n).bytes("checkpoint.bin"))
             for n in (10**4, 10**5)]
    assert sizes[1] < 1.3 * sizes[0]


@pytest.mark.parametrize("settings", [dict(quantiles=5), dict(quantiles=0),
                                      dict(quantiles=0.5, method="moments")])
def test_refusals(program, settings):
    assert "Output/Quantiles" in program.refusal(**settings)


def test_xarray_sees_named_axes(program):
    run = program.solve(**SMALL, noise="brownian", paths=2, constants="a=1", scattering="a",
                        sensitivities="a, epsilon")
    with xarray.open_dataset(run.directory / "results.h5") as results:
        assert not any("phony" in axis for axis in results.dims)
        assert results["quantiles"].dims == ("t", "quantile", "x")
        assert results["f"].dims == ("t", "x_f", "v")
        assert all(variable.attrs["long_name"] for variable in results.variables.values())
        assert results["mean"].sel(t=0.5, x=0.25) == run.at("mean", 0.25)
        assert np.array_equal(results["sensitivity"].sel(constant="a"), run["sensitivities/a"])
        assert results["integral_mean"].sel(integral="total").shape == (2,)
        assert "set Quantiles" in results["parameters"].item()

"""Derivatives by Sacado, against central differences of whole runs."""

import numpy as np
import pytest

from exact import distance

VALUES = dict(epsilon=0.3, a=1.5, b=0.4, c=2.0, d=0.6, g=0.5, q=0.8, p=1.2, f=0.7)
MODEL = dict(cells=10, velocities=6, grading="s + 0.05*sin(2*pi*s)", step=0.002,
             scattering="a + twice_b*sin(2*pi*x)", absorption="b^2*(1 + cos(2*pi*x))",
             source="sin(c*(t + 1))*(1 + v)*cos(2*pi*x)", times=[0.02, 0.05], method="mean",
             initial="exp(d*cos(2*pi*x)) + d*v*sin(2*pi*x)", noise="fourier", highest_mode=3,
             amplitude="q", spectrum="(k + 1)^(-p)")
HENYEY_GREENSTEIN = dict(kernel="henyey-greenstein", anisotropy="g")


def settings_at(values):
    constants = [f"{name}={value!r}" for name, value in values.items() if name != "epsilon"]
    return dict(epsilon=values["epsilon"], constants=constants + ["twice_b=2*b"])


@pytest.mark.parametrize("case", [
    dict(HENYEY_GREENSTEIN, scheme="smm"),
    dict(HENYEY_GREENSTEIN, scheme="explicit"),
    dict(HENYEY_GREENSTEIN, scheme="crank-nicolson"),
    dict(scheme="smm", kernel="expression", kernel_function="0.5 + (g - 0.5)*v*w", solver="petsc"),
    dict(scheme="implicit", degree=2, kernel="legendre", moments="g, g^2", noise="covariance",
         covariance="exp(p*cos(2*pi*(x - y)))"),
    dict(HENYEY_GREENSTEIN, scheme="implicit", degree=3, left="inflow", left_inflow="f^2*v + t",
         right="reflecting")])
@pytest.mark.slow
def test_sensitivities_agree_with_central_differences(program, case):
    settings = {**MODEL, **case, "check": "false"}
    run = program.solve(**settings, **settings_at(VALUES), sensitivities=list(VALUES))
    table = run.table("sensitivities.csv")
    assert table.dtype.names == ("t", "x", *VALUES)
    for name, value in VALUES.items():
        above, below = (program.solve(**settings, **settings_at({**VALUES, name: value + shift}))
                        for shift in (1e-4, -1e-4))
        difference = (above["exact_mean"] - below["exact_mean"]) / 2e-4
        size = np.abs(difference).max()
        print(f"{name}: {distance(table[name], difference.ravel()) / max(size, 1e-4):.1e}")
        assert distance(table[name], difference.ravel()) < 1e-5 * size + 1e-10
        assert np.array_equal(table[name], run[f"sensitivities/{name}"].ravel())


def test_the_derivative_of_the_diffusion_limit_has_its_closed_form(program):
    run = program.solve(scheme="implicit", epsilon=0, degree=5, cells=12, step=1e-4,
                        constants="sigma=2", scattering="sigma", sensitivities="sigma")
    exponent = 4 * np.pi**2 * 0.1 / 6
    assert distance(run["sensitivities/sigma"][-1],
                    -exponent / 2 * np.exp(-exponent) * np.cos(2 * np.pi * run["x"])) < 1e-7


@pytest.mark.parametrize("settings, cause", [
    (dict(sensitivities="sigam", constants="sigma=1"), "did you mean 'sigma'"),
    (dict(sensitivities="a", constants="a=1", x_right="a"), "fixed mesh"),
    (dict(sensitivities="a", constants="a=0", scattering="if(a > 0, 2, 1)"), "not differentiable")])
def test_a_derivative_that_does_not_exist_is_refused(program, settings, cause):
    message = program.refusal(**settings)
    assert "Output/Sensitivities" in message and cause in message

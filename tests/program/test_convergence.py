"""The paper's scheme against closed forms and reference values."""

import numpy as np
import pytest

import exact
from exact import distance, orders
from program import PARAMETERS

PAPER_CASES = sorted({(row["epsilon"], row["t"]) for row in exact.PAPER_MOMENTS})
SMOOTHED_PULSE = [0.669425, 0.616743, 0.472670, 0.244214, 0.004990]


@pytest.mark.parametrize("epsilon, time", PAPER_CASES)
@pytest.mark.slow
def test_the_exact_mean_equals_the_reference(program, epsilon, time):
    reference = exact.paper_moments(epsilon, time)
    file = "paper-kinetic.prm" if epsilon == 1 else "paper-diffusive.prm"
    run = program.solve(PARAMETERS / file, epsilon=epsilon, times=time, realizations=2)
    error = distance(run.at("exact_mean", reference["x"]), reference["smm_mean"])
    print(f"error {error:.1e}")
    assert run.facts["steps"] == reference["smm_steps"][0]
    assert error < 1e-10


@pytest.mark.parametrize("scheme, epsilon, time, order", [
    ("smm", 1, 0.3, 1), ("smm", 1e-8, 0.1, 2), ("explicit", 1, 0.3, 1),
    ("crank-nicolson", 0, 0.1, 2)])
@pytest.mark.slow
def test_the_order_against_the_fourier_solution(program, scheme, epsilon, time, order):
    runs = [program.solve(scheme=scheme, epsilon=epsilon, times=time, cells=cells)
            for cells in (50, 100, 200, 400)]
    errors = [distance(run.density, exact.cosine_solution(run["x"], epsilon, time)) for run in runs]
    assert orders(f"{scheme}, epsilon {epsilon}", errors) == pytest.approx(order, abs=0.15)


@pytest.mark.slow
def test_smm_converges_to_the_plane_pulse_at_first_order(program):
    errors = [distance(SMOOTHED_PULSE, program.solve(
        PARAMETERS / "plane-pulse.prm", scheme="smm", degree=1, velocities=32, cells=cells,
        times=1).at("mean", [0, 0.3, 0.6, 0.9, 1.2])) for cells in (800, 1600, 3200, 6400)]
    assert orders("plane pulse", errors) == pytest.approx(1, abs=0.15)


@pytest.mark.slow
def test_implicit_gives_the_plane_pulse(program):
    run = program.solve(PARAMETERS / "plane-pulse.prm")
    error = distance(run.at("mean", [0, 0.3, 0.6, 0.9, 1.2]), SMOOTHED_PULSE)
    print(f"error {error:.1e}")
    assert error < 1e-4


@pytest.mark.parametrize("settings, kappa, gap", [
    (dict(), 1 / 3, 1),
    (dict(quadrature="double-gauss"), 1 / 3, 1),
    (dict(quadrature="telegraph"), 1, 1),
    (dict(kernel="henyey-greenstein", anisotropy=0.99), 1 / 0.03, 0.01),
    (dict(kernel="henyey-greenstein", anisotropy=-0.5, quadrature="double-gauss"), 1 / 4.5, 0.75),
    (dict(kernel="fokker-planck"), 1 / 3, 1),
    (dict(kernel="legendre", moments="0.2, 0.6"), 1 / 2.4, 0.4),
    (dict(kernel="expression", kernel_function="(1 + 0.9*v*w)/2"), 1 / 2.1, 0.7)])
def test_kappa_equals_its_closed_form_and_governs_the_limit(program, settings, kappa, gap):
    run = program.solve(**settings, scattering=2, epsilon=0, cells=20, step=1e-6, times=1e-4)
    assert run.facts["kappa"] == pytest.approx(kappa / 2, rel=1e-12)
    assert run.facts["gamma"] == pytest.approx(gap, rel=1e-12)
    decay = (1 - 1e-6 * kappa / 2 * (40 * np.sin(np.pi / 20))**2)**100
    assert distance(run.density, 1 - decay * np.cos(2 * np.pi * run["x"])) < 1e-12


@pytest.mark.parametrize("settings, step", [
    (dict(epsilon=0.1, scattering="if(x < 0.5, 2, 3)", kernel="henyey-greenstein", anisotropy=0.5),
     (0.5 * 2 * 0.01 / 2 + 0.1 * 0.1) / 2.1),
    (dict(epsilon=0.1, quadrature="telegraph"), (0.01 / 2 + 0.1 * 0.1) / 2),
    (dict(grading="(s + s^2)/2"), (0.055**2 / 2 + 0.055) / 3),
    (dict(noise="brownian", amplitude=3), 0.02 / 9),
    (dict(scheme="explicit", epsilon=0.5, absorption=2, quadrature="telegraph"), 1 / (20 + 4 + 2)),
    (dict(scheme="crank-nicolson", scattering=2), 0.01 * 6)])
def test_the_automatic_step(program, settings, step):
    steps = int(program.check(**settings, cells=10, times=1e4)["steps"])
    assert steps == pytest.approx(1e4 / step, abs=1)

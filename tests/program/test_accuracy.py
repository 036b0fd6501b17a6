"""The error estimate, the tolerance, and numbers at fixed places."""

import numpy as np
import pytest
from scipy.special import expn

import exact
from doubling import Layer, Stack
from exact import distance
from program import PARAMETERS, Results
from random_problems import measure

LIT = dict(quadrature="double-gauss", cells=20, degree=3, initial=0, left="inflow", left_inflow=1,
           right="vacuum", step=2, times=400)
GEOMETRIC = dict(cells=4, initial=1, noise="brownian", times=1, quadrature="telegraph",
                 method="moments")


def reflection(*layers):
    stack = Stack(layers)
    return stack.currents(stack.diffuse)[0]


# The settings, the key that the warning names, the current with its value, and a tolerance.
MISLEADING = {
    "interface in a cell": (
        dict(scattering="if(x < 0.33, 0.1, 5)", absorption="if(x < 0.33, 0, 5)"), "Mesh/Cells",
        "left", lambda: reflection(Layer(0.033, 1), Layer(6.7, 0.5)), 1e-5),
    "thick slab": (dict(scattering=800, absorption=200), "Mesh/Cells",
                   "left", lambda: reflection(Layer(1000, 0.8)), 1e-6),
    "foil": (dict(scattering=0, absorption="if(x > 0.5 && x < 0.502, 500, 0)"), "Mesh/Cells",
             "right", lambda: 2 * expn(3, 1), 1e-3),
    "cone": (dict(left_inflow="(v > 0.99)/(1 - 0.99^2)", scattering=0, absorption=3),
             "Velocity/Points", "right",
             lambda: 2 * (expn(3, 3) - 0.99**2 * expn(3, 3 / 0.99)) / (1 - 0.99**2), 1e-6)}


@pytest.mark.parametrize("case", MISLEADING)
@pytest.mark.slow
def test_a_misleading_run_warns_and_a_tolerance_mends_it(program, case):
    settings, key, side, value, tolerance = MISLEADING[case]
    warning, = program.solve(**LIT | settings).warnings
    assert f"{key}: the error of the mean" in warning and "Accuracy/Tolerance" in warning
    run = program.solve(**LIT | settings, options=["--tolerance", tolerance])
    assert abs(4 * run[side + "_outgoing"][-1] - value()) < tolerance
    assert not run.warnings and run.facts["errors"]["total"] < tolerance


@pytest.mark.parametrize("seed", [*range(10), 120, 190])
@pytest.mark.slow
def test_the_estimate_and_the_tolerance_on_a_random_problem(program, seed):
    ratio, share, _ = measure(program, seed)
    assert 1 / 3 < ratio < 10 and share < 1


@pytest.mark.parametrize("settings, key", [
    (dict(scheme="implicit", degree=4, cells=10, step=0.5, times=0.5, epsilon=0.01,
          initial="cos(2*pi*x)"), "Time/Step"),
    (dict(scheme="implicit", degree=4, cells=10, absorption=150), "Time/Tolerance"),
    (dict(quadrature="telegraph", scattering=0, degree=5, cells=8, step=10, times=100),
     "Time/Step"),
    (dict(quadrature="telegraph", scattering=0, initial="1 + cos(20*pi*x)", times=20),
     "Mesh/Cells"),
    (dict(velocities=2, times=0.5), "Velocity/Points")])
def test_the_warning_names_the_key_at_fault(program, settings, key):
    warning, = program.solve(**settings).warnings
    assert f"warning: {key}: the error of the mean" in warning
    run = program.solve(**settings, check="false")
    assert not run.warnings and run.facts["errors"] is None


@pytest.mark.parametrize("settings", [
    dict(initial=0), dict(times=0), dict(initial="cos(2*pi*x)", degree=5, cells=12, epsilon=0,
                                         times=[0.1, 50], accuracy=1e-6),
    dict(initial="exp(-(x - 0.5)^2/0.005)", left="vacuum", right="vacuum", degree=4, cells=30),
    dict(left="vacuum", right="vacuum", degree=3, cells=10, epsilon=0, initial="1 - cos(2*pi*x)"),
    dict(initial="1e-200*(2 + cos(2*pi*x))")])
def test_nothing_to_measure_raises_no_alarm(program, settings):
    assert not program.solve(**settings).warnings


def test_the_variance_estimate_on_the_papers_grid(program):
    run = program.solve(PARAMETERS / "paper-kinetic.prm", times=0.3)
    print(run.facts["errors"])
    assert 0.04 / 3 < run.facts["errors"]["variance"] < 0.1


def test_the_variance_estimate_under_large_noise(program):
    run = program.solve(**GEOMETRIC, amplitude=3)
    error = 1 - run["variance"][-1, 0] / (np.exp(18) - np.exp(9))
    print(error, run.facts["errors"])
    assert run.facts["errors"]["variance"] == pytest.approx(error, rel=0.3)
    run = program.solve(**GEOMETRIC, amplitude=3, scheme="smm", accuracy=1e-6)
    assert "the scheme is implicit, not smm" in run.warnings[0]
    assert run["variance"][-1] == pytest.approx(np.exp(18) - np.exp(9), rel=1e-6)


def test_the_variance_tolerance_shortens_steps_that_the_mean_does_not_need(program):
    # An Ornstein-Uhlenbeck process, but for the square of the weak noise.
    settings = dict(GEOMETRIC, amplitude=0.01, absorption=30, source=30, interpretation="ito")
    assert "the error of the variance" in program.solve(**settings, scheme="implicit").warnings[0]
    run = program.solve(**settings, accuracy=1e-3, variance_accuracy=2e-3)
    assert run["variance"][-1] == pytest.approx(1e-4 / 60, rel=2e-3)


@pytest.mark.slow
def test_the_variance_tolerance_resolves_the_noise(program):
    run = program.solve(PARAMETERS / "paper-diffusive.prm", times=0.1, method="moments",
                        scheme="auto", velocities=8, accuracy=1e-3, probes="0; 0.5")
    expected = exact.paper_moments(0.01, 0.1)["exact_variance"][[0, -1]]
    assert run["probe_variance"][-1] == pytest.approx(expected, rel=1e-2)


@pytest.mark.slow
def test_a_chosen_discretization_repeats_and_resumes(program):
    settings = dict(LIT, left_inflow="t < 0.5", times=[1, 3], accuracy=1e-2, noise="modes",
                    epsilon=0.1, modes="0.3*x", realizations=40, probes=0.3,
                    integrals="total = 1")
    first = program.solve(**settings)
    assert program.solve(first.directory / "parameters.prm", threads=2).bytes() == first.bytes()
    program.solve(**dict(settings, realizations=21), output="out")
    resumed = program.solve(**settings, output="out", options=["--resume"], ranks=2)
    assert resumed.facts["realizations_resumed"] == 21
    assert all(resumed.bytes(name) == first.bytes(name)
               for name in ("statistics.csv", "probes.csv", "integrals.csv"))


@pytest.mark.slow
def test_a_tolerance_out_of_reach_leaves_the_best_result(program):
    process = program.run(**dict(LIT, left_inflow="if(t < 0.01, 100, 0)", times=10), x_right=20,
                          scattering=0, accuracy=1e-3, output="out")
    assert process.returncode == 1
    assert "Accuracy/Tolerance: 0.001 was not met" in process.stderr and "front" in process.stderr
    run = Results(program.directory / "out")
    assert run.facts["tolerance_met"] is False and run["mass"][-1] == pytest.approx(0.25, rel=1e-3)


def test_the_layer_of_an_inflow_that_depends_on_v_is_seen_at_epsilon_zero(program):
    settings = dict(left="inflow", left_inflow="v", right="reflecting", epsilon=0, steady="true",
                    probes=0.5)
    given = program.solve(**settings)
    assert given.facts["errors"]["total"] > abs(given["probe_mean"][0, 0] / 0.710446 - 1) / 2
    assert program.solve(**settings, accuracy=1e-5)["probe_mean"][0, 0] == pytest.approx(
        0.710446, rel=1e-5)


DETECTORS = dict(probes="0.123; 1", integrals="left part = 2*(x < 0.31); total = 1")


def detector_values(epsilon, time):
    wave = 1 - exact.cosine_solution(0, epsilon, time)
    return ([1 - wave * np.cos(2 * np.pi * 0.123), 1 - wave],
            [0.62 - wave * np.sin(0.62 * np.pi) / np.pi, 1])


def test_probes_and_integrals_are_held_to_the_tolerance(program):
    run = program.solve(**DETECTORS, epsilon=0.1, accuracy=1e-8)
    probes, integrals = detector_values(0.1, 0.1)
    assert run["probe_mean"][-1] == pytest.approx(probes, rel=1e-8)
    assert run["integral_mean"][-1] == pytest.approx(integrals, rel=1e-8)
    assert run.table("probes.csv").dtype.names == run.table().dtype.names
    assert np.array_equal(run.table("probes.csv")["mean"], run["probe_mean"].ravel())
    lines = run.bytes("integrals.csv").decode().splitlines()
    assert lines[0] == "t,name,mean,variance,standard_error,exact_mean"
    assert lines[3] == f"0.1,left part,{run['integral_mean'][1, 0]!r},0,0,{lines[3].split(',')[2]}"


@pytest.mark.parametrize("scheme", ["smm", "explicit", "crank-nicolson", "implicit"])
@pytest.mark.parametrize("method", ["monte-carlo", "moments", "mean"])
def test_probes_and_integrals_with_every_method(program, scheme, method):
    epsilon = 0 if scheme == "crank-nicolson" else 1
    run = program.solve(**DETECTORS, scheme=scheme, epsilon=epsilon, method=method, cells=50,
                        noise="brownian", interpretation="ito", realizations=800, check="false")
    for kind, expected in zip(("probe", "integral"), detector_values(epsilon, 0.1)):
        mean, variance, error, exact_mean = (run[f"{kind}_{name}"][-1] for name in (
            "mean", "variance", "standard_error", "exact_mean"))
        assert distance(exact_mean, expected) < 0.01
        assert np.all(np.abs(mean - exact_mean) <= 4 * error)
        if method == "mean":
            assert np.all(np.isnan(variance))
        else:
            # The paper's schemes are of first order, which shows where the density is small.
            assert distance(variance, np.expm1(0.1) * exact_mean**2) < np.max(variance) * (
                0.03 if method == "moments" and scheme != "explicit" else 0.3)


@pytest.mark.parametrize("settings, words", [
    (dict(probes="1.5"), "Output/Probes: x = 1.5 is outside the mesh"),
    (dict(probes="0,5"), "decimal comma"), (dict(integrals="x <= 1"), "name = weight"),
    (dict(integrals="+a = 1"), "is not a name"), (dict(integrals="a = 1; a = 2"), "twice"),
    (dict(integrals="a = t"), "'t' is unknown"), (dict(accuracy=0), "Accuracy/Tolerance: 0 is not"),
    (dict(order=3), "Time/Order"), (dict(kernel="legendre", moments="1, 0.5"), "starts at chi_1"),
    (dict(kernel="legendre", moments="2.1, 2.45"), "2l + 1")])
def test_bad_input(program, settings, words):
    assert words in program.refusal(**settings)

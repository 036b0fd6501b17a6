"""The implicit scheme: orders in space and time, walls, and its automatic step."""

import numpy as np
import pytest

import exact
from exact import distance, orders
from program import PARAMETERS

# The errors of a SciPy prototype of the method on 32 cells, for degrees 1 to 4.
PROTOTYPE_ERRORS = {(1, 0.3): [1.8e-2, 6.0e-4, 3.6e-5, 1.6e-7],
                    (0.01, 0.1): [2.8e-3, 1.8e-6, 7.0e-7, 1.2e-9],
                    (1e-8, 0.1): [1.1e-3, 7.1e-7, 3.9e-9, 2.2e-11],
                    (0, 0.1): [1.1e-3, 7.1e-7, 3.9e-9, 2.2e-11]}


def space_error(program, epsilon, time, matrix=None, **settings):
    """Richardson's extrapolation removes the time error."""
    coarse, fine = (program.solve(**settings, scheme="implicit", epsilon=epsilon, times=time,
                                  step=time / steps) for steps in (500, 1000))
    return distance((4 * fine.density - coarse.density) / 3,
                    exact.cosine_solution(fine["x"], epsilon, time, matrix))


@pytest.mark.parametrize("degree", [1, 2, 3, 4])
@pytest.mark.parametrize("epsilon, time", PROTOTYPE_ERRORS)
@pytest.mark.slow
def test_the_error_in_space(program, epsilon, time, degree):
    errors = [space_error(program, epsilon, time, cells=n, degree=degree) for n in (16, 32)]
    assert orders(f"epsilon {epsilon}, degree {degree}", errors)[0] > degree - 0.2
    assert 0.5 < errors[1] / PROTOTYPE_ERRORS[epsilon, time][degree - 1] < 2


@pytest.mark.parametrize("degree", [5, 6])
@pytest.mark.slow
def test_the_highest_degrees_on_a_graded_mesh(program, degree):
    kernel = exact.by_eigenvalues(lambda n: 0.5**n - 1, *exact.gauss())
    errors = [space_error(program, 1, 0.3, kernel, cells=n, degree=degree, anisotropy=0.5,
                          grading="s + 0.08*sin(2*pi*s)", kernel="henyey-greenstein")
              for n in (8, 16)]
    assert orders(f"degree {degree}", errors)[0] > degree - 0.5


DRIVEN = {
    "free": dict(),
    "noise": dict(noise="fourier", highest_mode=2, method="mean"),
    "source": dict(source="(1 + v) * sin(20*t) * cos(2*pi*x)"),
    "inflow": dict(left="inflow", left_inflow="(1 + v) * sin(10*t)^2", right="vacuum", initial=0),
    "inflow and noise": dict(left="inflow", left_inflow="sin(10*t)^2", right="reflecting",
                             initial=0, noise="brownian", method="mean")}


@pytest.mark.parametrize("epsilon", [1, 1e-2, 1e-8, 0])
@pytest.mark.parametrize("case", DRIVEN)
@pytest.mark.slow
def test_the_order_in_time(program, epsilon, case):
    densities = [program.solve(**DRIVEN[case], scheme="implicit", epsilon=epsilon, cells=8,
                               degree=3, times=0.2, step=0.2 / steps).density
                 for steps in (320, 640, 1280, 2560)]
    changes = [distance(a, b) for a, b in zip(densities, densities[1:])]
    assert orders(f"{case}, epsilon {epsilon}", changes) == pytest.approx(2, abs=0.1)


@pytest.mark.parametrize("tolerance", [1e-3, 1e-6])
@pytest.mark.parametrize("epsilon", [1, 1e-2, 0])
def test_the_automatic_step_meets_its_tolerance(program, epsilon, tolerance):
    run = program.solve(scheme="implicit", epsilon=epsilon, cells=24, degree=5, tolerance=tolerance)
    error = distance(run.density, exact.cosine_solution(run["x"], epsilon, 0.1)) / run.density.max()
    assert run.facts["error_estimate"] / 5 < error < run.facts["error_estimate"] < tolerance
    assert "relative error" in run.messages


def test_the_automatic_step_resolves_the_noise(program):
    run = program.solve(scheme="implicit", cells=4, noise="brownian", amplitude=10, method="mean",
                        interpretation="ito")
    assert run.facts["step"] * 100 <= 0.02 * (1 + 1e-12)


@pytest.mark.slow
def test_the_papers_diffusive_case_in_twenty_steps(program):
    reference = exact.paper_moments(0.01, 0.1)
    run = program.solve(PARAMETERS / "paper-diffusive-implicit.prm", method="moments", times=0.1)
    mean_error = distance(run.at("mean", reference["x"]), reference["exact_mean"])
    variance_error = distance(run.at("variance", reference["x"]) / reference["exact_variance"], 1)
    print(f"mean {mean_error:.1e}, variance {variance_error:.2%}")
    assert run.facts["steps"] == 20
    assert mean_error < 1.2e-4
    assert variance_error < 0.003


@pytest.mark.parametrize("thickness, absorption, reflected, transmitted", [
    (1, 0, 0.446594, 0.553406), (1, 0.1, 0.352712, 0.474746), (2, 0.1, 0.437147, 0.265581)])
def test_reflection_and_transmission_of_slabs(program, thickness, absorption, reflected,
                                              transmitted):
    run = program.solve(PARAMETERS / "slab.prm", x_right=thickness, scattering=1 - absorption,
                        absorption=absorption)
    last = run.table("boundary.csv")[-1]
    found = [4 * last["left_outgoing"], 4 * last["right_outgoing"]]
    print(f"R {found[0]:.7f}, T {found[1]:.7f}")
    assert distance(found, [reflected, transmitted]) < 2e-6


def test_a_thick_slab_gives_milnes_length(program):
    run = program.solve(PARAMETERS / "slab.prm", epsilon=0.01, scattering=1, absorption=0)
    inside = np.abs(run["x"] - 0.5) < 0.3
    slope = np.polyfit(run["x"][inside], run.density[inside], 1)[0]
    length = (-1 / slope - 1) / 0.02
    print(f"Milne's length {length:.6f}")
    assert length == pytest.approx(0.710446, abs=1e-3)


STEADY = dict(scheme="implicit", quadrature="double-gauss", cells=8, degree=3, initial=0, step=20,
              times=2000)


@pytest.mark.parametrize("epsilon", [1, 0.01])
@pytest.mark.parametrize("right", ["vacuum", "reflecting"])
def test_particles_balance_in_a_steady_slab(program, epsilon, right):
    run = program.solve(**STEADY, epsilon=epsilon, left="inflow", left_inflow="2*v", right=right,
                        grading="s^2", scattering="if(x < 0.25, 0, 3)", absorption=0.4,
                        source="x*(1 + v)", kernel="henyey-greenstein", anisotropy=0.5)
    leaving = run["left_outgoing"][-1] + (right == "vacuum") * run["right_outgoing"][-1]
    assert 1 / 3 + epsilon * 0.5 == pytest.approx(leaving + epsilon * 0.4 * run["mass"][-1],
                                                  abs=5e-11)


@pytest.mark.parametrize("epsilon", [1, 1e-2, 0])
@pytest.mark.parametrize("ends", ["periodic", "reflecting"])
def test_very_long_steps_keep_the_mass(program, epsilon, ends):
    run = program.solve(scheme="implicit", epsilon=epsilon, cells=32, degree=6, grading="s^3",
                        left=ends, right=ends, step=1e3, times=1e4)
    assert run["mass"][-1] == pytest.approx(run["mass"][0], abs=1e-13)


def test_a_void_lets_a_beam_through_and_an_absorber_damps_it(program):
    run = program.solve(**dict(STEADY, cells=32, degree=5), left="vacuum", right="inflow",
                        right_inflow="-v", scattering=0, absorption="if(x < 0.5, 0, 1)")
    v, w = run["v"][8:], run["weights"][8:]
    assert run["left_outgoing"][-1] == pytest.approx(w @ (v**2 * np.exp(-0.5 / v)), abs=1e-9)
    assert abs(run["right_outgoing"][-1]) < 1e-6


def test_a_reflecting_wall_is_a_mirror(program):
    settings = dict(scheme="implicit", degree=5, step=0.005, initial="2 + cos(pi*x) + v*sin(pi*x)")
    whole = program.solve(**settings, x_left=-1, cells=16)
    half = program.solve(**settings, cells=8, left="reflecting", right="reflecting")
    assert distance(half.density[:-1], whole.density[40:]) < 1e-12


def test_the_limit_keeps_the_boundary_layers_effect(program):
    run = program.solve(**STEADY, epsilon=0, left="inflow", left_inflow="v", right="reflecting")
    assert run.at("mean", 0.5) == pytest.approx(17 / 24, abs=1e-3)


def test_an_interface_at_a_cell_end_stays_sharp(program):
    run = program.solve(**STEADY, epsilon=0, left="inflow", left_inflow=1, right="vacuum",
                        scattering="if(x <= 0.5, 1, 9)")
    assert distance(run.density, np.interp(run["x"], [0, 0.5, 1], [1, 0.9, 0])) < 1e-12


@pytest.mark.parametrize("scheme", ["smm", "explicit", "crank-nicolson"])
@pytest.mark.parametrize("wish", [dict(degree=2), dict(left="vacuum", right="reflecting")])
def test_other_schemes_point_to_implicit(program, scheme, wish):
    assert "use Time/Scheme = implicit" in program.refusal(scheme=scheme, **wish)

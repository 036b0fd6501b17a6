"""Jumps and peaks between the unknowns, the velocities or the steps still count in full."""

import numpy as np
import pytest
from scipy.special import expn

import exact
from exact import distance

SCHEMES = ["smm", "explicit", "crank-nicolson", "implicit"]
QUIET = dict(cells=20, check="false")
LIT = dict(QUIET, degree=3, quadrature="double-gauss", initial=0, left="inflow", left_inflow=1,
           right="vacuum")


def bump(variable, centre, width):
    """Each has the integral 1."""
    offset = f"({variable} - {centre})"
    return [f"if(abs{offset} < {width}, 0.5/{width}, 0)",
            f"({offset}^2 < {width}^2)*0.5/{width}",
            f"max(0, 1 - abs{offset}/{width})/{width}",
            f"exp(-({offset}/{width})^2)/({width}*sqrt(pi))",
            f"0.5/{width}/cosh(min(abs{offset}/{width}, 300))^2",
            f"(sign({offset} + {width}) - sign({offset} - {width}))/(4*{width})",
            f"(floor({offset}/{width}) == 0)/{width}"]


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("shape", range(7))
def test_narrow_data_keep_their_integrals(program, scheme, shape):
    in_x, in_v, in_t = (bump(*where)[shape] for where in (
        ("x", 0.3137, 1e-6), ("v", 0.77, 1e-4), ("t", 0.0123, 1e-7)))
    run = program.solve(**QUIET, scheme=scheme, times=[0.01, 0.02], initial=f"{in_x}*{in_v}",
                        source=f"3*{in_x}*{in_t}")
    assert distance(run["mass"], [0.5, 0.5, 3.5]) < 1e-7


@pytest.mark.parametrize("degree", [1, 2, 5])
@pytest.mark.parametrize("initial, mass", [
    ("if(x > 0.45 && x < 0.55, 10, 0)", 1), ("(x >= 0.45 && x <= 0.55)*10", 1), ("x > 0", 1),
    ("(x < 0.333)*exp(x)", np.expm1(0.333)), ("floor(7*x)", 3), ("sin(40*pi*x) > 0.5", 1 / 3)])
def test_a_jump_on_or_between_nodes_keeps_the_mass(program, degree, initial, mass):
    run = program.solve(**QUIET, degree=degree, initial=initial, times=0)
    assert run["mass"][0] == pytest.approx(mass, rel=1e-11)


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("source, masses", [
    ("t < 1", [1, 1]), ("t <= 1", [1, 1]), ("t >= 1", [0, 2]), ("(t < 1e-3)*2e6*t", [1, 1]),
    ("if(t > 2 && t < 2.01, 100, 0)", [0, 1]),
    ("abs(x - t/4) < 0.001", [0.002 - 2e-6, 0.006 - 2e-6])])
def test_a_source_that_is_switched_adds_what_it_should(program, scheme, source, masses):
    run = program.solve(cells=4, check="false", scheme=scheme, initial=0, source=source,
                        times=[1, 3], step=0.005 if "x" in source else "auto")
    assert distance(run["mass"][1:], masses) < (1e-5 if "x" in source else 1e-11)


def test_a_flash_enters_in_full(program):
    run = program.solve(**dict(LIT, left_inflow="if(t < 0.01, 100, 0)"), x_right=20, scattering=0,
                        times=2, step=0.02)
    assert run["mass"][-1] == pytest.approx(0.25, rel=0.02)


@pytest.mark.parametrize("quadrature, points", [("gauss", 16), ("gauss", 7), ("double-gauss", 8),
                                                ("composite", 12)])
def test_a_cone_brings_in_its_current(program, quadrature, points):
    run = program.solve(**dict(LIT, left_inflow="(v > 0.99)/(1 - 0.99^2)", quadrature=quadrature),
                        velocities=points, steady="true")
    assert run["left_outgoing"][0] + run["right_outgoing"][0] == pytest.approx(0.25, abs=1e-12)


def test_a_foil_keeps_its_optical_depth(program):
    run = program.solve(**dict(LIT, degree=1, cells=2000), scattering=0, steady="true",
                        absorption="if(x > 0.5001 && x < 0.5002, 100, 0)", velocities=32)
    assert 4 * run["right_outgoing"][0] == pytest.approx(2 * expn(3, 0.01), rel=1e-3)


def test_a_layer_inside_a_cell_keeps_its_resistance(program):
    run = program.solve(**LIT, epsilon=0, scattering="if(abs(x - 0.513) < 1e-5, 1e5, 1)",
                        steady="true")
    assert distance(run["flux"], 1 / (3 * (3 - 2e-5))) < 1e-12


def test_data_that_the_mesh_resolves_are_only_sampled(program):
    run = program.solve(**QUIET, initial="exp(-(x - 0.5)^2/0.01) + abs(x - 0.5)", times=0)
    assert distance(run.density, np.exp(-(run["x"] - 0.5)**2 / 0.01) + abs(run["x"] - 0.5)) < 1e-15


@pytest.mark.slow
def test_data_with_too_many_jumps_are_reported(program):
    assert any("Model/Scattering: there are too many jumps" in warning for warning in
               program.solve(**QUIET, scattering="1 + (sin(1e8*x) > 0)").warnings)


@pytest.mark.parametrize("length", [1e-30, 1e-14, 1e20])
@pytest.mark.parametrize("mode", [dict(step=0.5), dict(accuracy=3e-3)])
def test_results_do_not_depend_on_the_units(program, length, mode):
    def solve(unit):
        return program.solve(**dict(LIT, left_inflow=f"1e-9*(t < 3.3*{unit})", check="true"),
                             x_right=unit, scattering=f"if(x < 0.33*{unit}, 1, 8)/{unit}",
                             times=12 * unit, absorption=f"0.1/{unit}",
                             **{key: value * (unit if key == "step" else 1)
                                for key, value in mode.items()})

    usual, odd = solve(1), solve(length)
    assert odd["mass"][-1] / length == pytest.approx(usual["mass"][-1], rel=1e-8)
    assert odd.facts["errors"]["total"] == pytest.approx(usual.facts["errors"]["total"], rel=1e-3)


def test_a_slab_of_almost_no_depth_transmits_everything(program):
    run = program.solve(**LIT, x_right=1e-14, step=2, times=400)
    assert distance([4 * run["left_outgoing"][-1], 4 * run["right_outgoing"][-1]], [0, 1]) < 1e-11
    assert distance(run.density, 0.5) < 1e-10


def test_a_constant_that_moves_a_jump_has_its_derivative(program):
    run = program.solve(**QUIET, degree=2, constants="a=0.3, b=0.04", initial="x < a", step=0.01,
                        source="t < b", sensitivities="a, b")
    masses = np.tile([2, 4], 20) / 120
    assert distance([run[f"sensitivities/{name}"][-1] @ masses for name in "ab"], 1) < 1e-8


@pytest.mark.parametrize("epsilon", [1, 0.01, 0])
def test_order_four_in_time(program, epsilon):
    settings = dict(epsilon=epsilon, degree=6, cells=24, order=4, times=0.4, check="false")
    runs = [program.solve(**settings, step=0.4 / steps) for steps in (8, 16, 32)]
    errors = [distance(run.density, exact.cosine_solution(run["x"], epsilon, 0.4)) for run in runs]
    assert distance(exact.orders(f"epsilon {epsilon}", errors), 4) < 0.15


def test_order_four_with_a_source_that_depends_on_time(program):
    errors = [abs(program.solve(cells=1, order=4, initial=0, absorption=1, source="cos(3*t)",
                                times=1, step=1 / steps).density[0]
                  - (np.cos(3) + 3 * np.sin(3) - np.exp(-1)) / 10) for steps in (16, 32, 64)]
    assert distance(exact.orders("source", errors), 4) < 0.15


def test_outputs_over_six_decades_take_few_steps(program):
    times = [1e-3, 1e-2, 0.1, 1, 10, 100, 1e3]
    run = program.solve(cells=20, degree=3, epsilon=0, times=times)
    assert run.facts["steps"] < 200
    assert distance(run["mean"][1:], [exact.cosine_solution(run["x"], 0, t) for t in times]) < 2e-4


@pytest.mark.parametrize("text, mass", [
    ("max(0, sqrt(0.04 - (x - 0.5)^2))", np.pi * 0.02),
    ("1e12*max(0, sqrt(1e-12 - (x - 0.37)^2))", np.pi / 2),
    ("1e6*(sqrt(1e-12 - (x - 0.37)^2) >= 0)", 2), ("sign(sqrt(x - 0.63))", 0.37),
    ("min(2, 1 + 0*log(x - 0.23))", 1.23)])
def test_an_expression_may_leave_its_domain(program, text, mass):
    assert program.solve(**QUIET, initial=text)["mass"][0] == pytest.approx(mass, rel=1e-4)

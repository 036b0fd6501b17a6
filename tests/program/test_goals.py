"""Goals, the error of each quantity, and the tolerance in two and three dimensions."""

import re

import numpy as np
import pytest
from scipy.special import expn

import photons
import random_domains
from domains import walls
from doubling import Layer, Stack
from exact import distance
from meshes import simplex_box
from program import PARAMETERS, Results

BETWEEN_MIRRORS = dict(**walls("reflecting", left="inflow", right="vacuum"), left_inflow=1,
                       steady="true")
SHIELD = dict(**BETWEEN_MIRRORS, scattering=15, absorption=15, grading="s^3; s", cells="16, 2",
              quadrature="double-gauss")


def slab_currents(depth, albedo):
    """Doubling alone would lose the digits of a small transmission, so the slab is cut in parts."""
    n_parts = min(int(depth / 5), 12)
    stack = Stack([Layer(depth / n_parts, albedo)] * n_parts)
    return np.array(stack.currents(stack.diffuse)) / 4


def test_the_advice_on_a_shield_leads_to_its_transmission(program):
    """The current of 4.5e-14 is far below the error of the field, and the solver's tolerance."""
    warning, = program.solve(**SHIELD).warnings
    tolerance, goals = re.search(r"--tolerance (\S+) with Accuracy/Goals = (.*)", warning).groups()
    assert "right_outgoing" in goals
    run = program.solve(**SHIELD, options=["--tolerance", tolerance], goals=goals)
    error = abs(run["right_outgoing"][0] / slab_currents(30, 0.5)[1] - 1)
    assert error / 3 < run.facts["errors"]["quantities"]["right_outgoing"] < 0.01
    assert re.search(r"right_outgoing: 4\.\d+e-14 \(relative error", run.messages)


@pytest.mark.parametrize("settings, goal, answer", [
    (dict(scattering=990, absorption=10), "left_outgoing", slab_currents(1000, 0.99)[0]),
    (dict(scattering=48, absorption=12), "right_outgoing", slab_currents(60, 0.8)[1]),
    (dict(left="vacuum", scattering=0, absorption=0.01, source=0.01), "mass",
     1 - (0.5 - expn(3, 0.01)) / 0.01),
    (dict(top="vacuum", bottom="vacuum", scattering=0, x_right=10), "right_outgoing",
     (np.sqrt(101) - 10) / 4)], ids=["thick", "deep", "thin", "duct"])
def test_a_goal_meets_its_tolerance_in_the_plane(program, settings, goal, answer):
    run = program.solve(**{**BETWEEN_MIRRORS, **settings}, accuracy=1e-3, goals=goal)
    assert run[goal][0] == pytest.approx(answer, rel=1e-3, abs=0) and run.facts["tolerance_met"]


@pytest.mark.parametrize("family, seed", [
    ("layers", 0), ("layers", 1), ("layers", 2), ("layers", 3), ("spots", 1), ("spots", 3),
    ("points", 1), ("waves", 0), ("waves", 1)])
def test_the_estimate_of_a_goal_on_a_random_domain(program, family, seed):
    outcome = random_domains.try_case(program, family, seed)
    assert outcome.status == 0 and np.all(outcome.errors < outcome.tolerance)
    assert np.all(outcome.estimates > outcome.errors / 3)


def test_a_tolerance_without_goals_holds_the_field(program):
    run = program.solve(dimension=2, epsilon=0, times=0.02, accuracy=1e-3,
                        initial="1 + sin(2*pi*x)*cos(4*pi*y)")
    wave = np.sin(2 * np.pi * run["x"]) * np.cos(4 * np.pi * run["y"])
    assert distance(run.density, 1 + np.exp(-0.02 * 20 * np.pi**2 / 3) * wave) < 2e-3


@pytest.mark.parametrize("has_simplices", [False, True])
def test_the_chosen_mesh_is_the_same_on_any_ranks_and_after_a_resume(program, has_simplices):
    mesh = (dict(dimension=2, mesh=program.write("box.msh", simplex_box(2, 3, 0.1)))
            if has_simplices else walls("vacuum"))
    settings = dict(**mesh, initial="exp(-30*((x - 0.4)^2 + (y - 0.5)^2))", epsilon=0.01,
                    rays="none", velocities=4, times=0.01, noise="modes", modes="x", accuracy=3e-3,
                    variance_accuracy=0.3, probes="0.4, 0.5", goals="probes")
    whole = program.solve(**settings, realizations=3)
    program.solve(**settings, output="out", realizations=2, ranks=2, ranks_per_path=2)
    resumed = program.solve(**settings, output="out", realizations=3, options=["--resume"])
    assert resumed.facts["realizations_resumed"] == 2
    assert resumed.facts["cells"] == whole.facts["cells"] > 18
    assert distance(resumed["variance"], whole["variance"]) < 1e-4


def test_a_limit_on_the_unknowns_leaves_the_best_result(program):
    process = program.run(**SHIELD, accuracy=1e-6, goals="right_outgoing", unknowns=1e5,
                          output="out")
    assert process.returncode == 1 and "past Accuracy/Unknowns" in process.stderr
    run = Results(program.directory / "out")
    assert run.facts["tolerance_met"] is False and 16 * 64 * run.facts["cells"] <= 1e5


VACUUM_SLAB = dict(left="vacuum", right="vacuum", accuracy=1e-6)


def test_a_slab_meets_goals_behind_a_shield(program):
    run = program.solve(**{**VACUUM_SLAB, "left": "inflow"}, left_inflow=1, steady="true",
                        scattering=15, absorption=15, goals="right_outgoing")
    assert run["right_outgoing"][0] == pytest.approx(slab_currents(30, 0.5)[1], rel=1e-6, abs=0)


def test_a_slab_meets_goals_after_a_flash(program):
    """Its front keeps the field from converging."""
    run = program.solve(**{**VACUUM_SLAB, "left": "inflow"}, left_inflow="if(t < 0.01, 100, 0)",
                        x_right=20, scattering=0, absorption=0.5, initial=0, times=2, goals="mass")
    assert run["mass"][-1] == pytest.approx(50 * np.exp(-1) * np.expm1(0.005), rel=1e-6)


def test_a_slab_meets_goals_from_a_thin_source_and_through_a_foil(program):
    width = 1e-6
    run = program.solve(**VACUUM_SLAB, steady="true", scattering=0,
                        source=f"(x > 0.3)*(x < 0.3 + {width})/{width}",
                        absorption=f"0.5 + (x > 0.7)*(x < 0.7 + {width})/{width}",
                        goals="left_outgoing, right_outgoing")
    assert [run["left_outgoing"][0], run["right_outgoing"][0]] == pytest.approx(
        expn(2, [0.15 + width / 4, 1.35 - width / 4]) / 2, rel=1e-6)


@pytest.mark.slow
def test_a_pencil_on_tissue_has_the_reflectance_of_particle_monte_carlo(program):
    """tests/verification has more photons, and so needs no room for their standard error."""
    run = program.solve(PARAMETERS / "pencil.prm")
    assert run.warnings == []
    shares, errors = photons.reflected_into_rings(5, 0.02, 0.8, [2, 3, 5, 7, 10], 100_000, 1)
    assert np.all(np.abs(run["integral_mean"][0] - shares) < 0.02 * shares + 2 * errors)


@pytest.mark.parametrize("settings, cause", [
    (dict(goals="rigth_outgoing"), "right_outgoing"),
    (dict(goals="probes"), "Accuracy/Goals: 'probes' is not"),
    (dict(accuracy=0.01, unknowns=0), "Accuracy/Unknowns: 0 is below 1")])
def test_bad_goals_are_refused(program, settings, cause):
    assert cause in program.refusal(**BETWEEN_MIRRORS, **settings)

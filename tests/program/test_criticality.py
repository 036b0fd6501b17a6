"""The eigenvalues k and α, and transients of a core."""

import re

import numpy as np
import pytest

from domains import walls
from libraries import Medium, evolved, layers, one_speed, random_medium, write_tables
from meshes import pin_lattice
from program import PARAMETERS

BARE = dict(left="vacuum", right="vacuum")
INFINITE = dict(cells=2, degree=1, velocities=2)

# Problems 2, 32 and 45 of Sood, Forster and Parsons (LA-13511): the medium, the width, and the k
# that this rounded width has.
SOOD = {
    "PUa-1-0-SL": (one_speed(0.3264, 0.225216, 3.24 * 0.0816), 3.707444, 0.9999981),
    "PUa-1-1-SL": (one_speed(1, [0.733333, 0.2], 2.5 * 0.266667), 1.54064, 1.0000224),
    "PU-2-0-SL": (Medium(np.array([0.2208, 0.336]), np.array([[[0.0792, 0.0432], [0, 0.23616]]]),
                         np.array([3.1 * 0.0936, 2.93 * 0.08544]), np.array([0.575, 0.425]),
                         np.ones(2)), 3.591204, 1.0000002)}


@pytest.fixture
def library(program):
    return lambda **media: write_tables(program.directory, **media)


def reactor_medium(k):
    """Its speeds are a reactor's, so its kinetics are stiff."""
    medium = random_medium(1, 4, k=k, n_families=3)
    medium.velocity = np.geomspace(1e8, 2e5, 4)
    return medium


@pytest.mark.parametrize("name", SOOD)
def test_a_critical_slab_meets_its_tolerance(program, library, name):
    medium, width, k = SOOD[name]
    run = program.solve(**BARE, library=library(fuel=medium), x_right=width, eigenvalue="k",
                        goals="k", accuracy=1e-6, integrals="born = nu_fission")
    assert run.facts["k"] == pytest.approx(k, abs=1.1e-6) and not run.warnings
    assert run.facts["errors"]["k"] <= 1e-6
    assert run["integral_mean"][-1, 0] == pytest.approx(1, rel=1e-8)


@pytest.mark.parametrize("name, expected, tolerance",
                         [("alpha", -0.00615637, 1e-4), ("k", 0.9900714, 1e-6)])
def test_two_cores_that_hardly_see_each_other_have_the_dominant_mode(program, library, name,
                                                                     expected, tolerance):
    """From Kornreich and Parsons (2005). The second mode lies within 3e-4 of the first."""
    run = program.solve(
        **BARE, x_right=9, eigenvalue=name, goals=name, accuracy=tolerance,
        library=library(fuel=one_speed(1, 0.8, 0.7), wall=one_speed(1, 0.8),
                        gap=one_speed(1, 0.1)),
        materials=layers(("fuel", 1), ("wall", 1), ("gap", 5), ("wall", 1), ("fuel", 1)))
    assert run.facts[name] == pytest.approx(expected, rel=tolerance)


@pytest.mark.parametrize("gap", [10, 30])
def test_the_larger_of_two_far_cores_decides_k(program, library, gap):
    common = dict(BARE, library=library(fuel=one_speed(1, 0.8, 0.3), gap=one_speed(1, 0)),
                  eigenvalue="k", check="false", degree=4)
    alone = program.solve(**common, materials="fuel", x_right=4.25, cells=17)
    both = program.solve(**common, materials=layers(("fuel", 4), ("gap", gap), ("fuel", 4.25)),
                         x_right=8.25 + gap, cells=33 + 4 * gap)
    assert both.facts["k"] == pytest.approx(alone.facts["k"], abs=2e-5)


def test_a_critical_cylinder_meets_its_radius(program, library):
    """Problem 7 of Sood, Forster and Parsons. The circle cuts the cells of a box."""
    run = program.solve(**walls("vacuum", left="reflecting", bottom="reflecting"), x_right=4.3,
                        y_top=4.3, library=library(fuel=one_speed(0.3264, 0.225216, 2.84 * 0.0816)),
                        materials="fuel = x^2 + y^2 < 4.27996^2", eigenvalue="k", goals="k",
                        accuracy=1e-3)
    assert run.facts["k"] == pytest.approx(1, abs=1e-3)
    assert len(run.warnings) == 1 and "void" in run.warnings[0]


def test_the_check_estimates_the_error_of_k(program, library):
    medium, width, k = SOOD["PU-2-0-SL"]
    run = program.solve(**BARE, library=library(fuel=medium), x_right=width, eigenvalue="k",
                        cells=3, degree=1, velocities=4)
    assert 0.5 < run.facts["errors"]["k"] / abs(run.facts["k"] - k) < 4
    assert any(" k" in warning for warning in run.warnings)


@pytest.mark.parametrize("scale", [1e-6, 1e6])
def test_k_does_not_depend_on_the_unit_of_length(program, library, scale):
    common = dict(walls("vacuum"), library=library(fuel=random_medium(2, 3, 1, k=1.4)), cells=4,
                  velocities=4, eigenvalue="k", check="false")
    runs = [program.solve(**common, x_right=8 * unit, y_top=6 * unit, materials=f"fuel = 1/{unit}")
            for unit in (1, scale)]
    assert runs[1].facts["k"] == pytest.approx(runs[0].facts["k"], rel=1e-7)


def test_a_lattice_of_pins_takes_few_rounds(program, library):
    fuel, water = random_medium(3, 5, k=1.5), random_medium(4, 5)
    run = program.solve(dimension=2, mesh=program.write("pins.msh", pin_lattice(8)),
                        reflecting_ids=1,
                        library=library(fuel=fuel, water=water), eigenvalue="k", check="false",
                        materials="fuel = material == 1; water = material == 2", velocities=4,
                        solver_tolerance=1e-7, tally="nu_fission", tally_cells="8, 8")
    assert run.facts["most_iterations"] <= 12
    assert run["tally"][-1].sum() == pytest.approx(1, rel=2e-3)
    assert run["tally"][-1] == pytest.approx(run["tally"][-1].T, rel=1e-4)


def test_takedas_core_meets_the_particle_value(program):
    run = program.solve(PARAMETERS / "takeda.prm", check="false", degree=3)
    assert run.facts["k"] == pytest.approx(0.96263, abs=5e-4)


@pytest.mark.parametrize("k", [1.003, 0.99, 1.02, 0.5, 0])
def test_alpha_is_the_largest_eigenvalue_of_the_kinetics(program, library, k):
    medium = reactor_medium(k)
    run = program.solve(**INFINITE, library=library(fuel=medium), eigenvalue="alpha")
    matrix = medium.kinetics()[:4, :4] if k == 0 else medium.kinetics()
    assert run.facts["alpha"] == pytest.approx(np.linalg.eigvals(matrix).real.max(), rel=1e-5)


@pytest.mark.parametrize("factor, end", [(1.003, 10), (0.99, 10), (1.008, 0.01)])
def test_a_step_in_the_production_meets_the_kinetics(program, library, factor, end):
    medium, times = reactor_medium(1), end * np.array([1e-4, 1e-2, 1])
    run = program.solve(**INFINITE, start="critical", times=list(times), accuracy=2e-5,
                        library=library(before=reactor_medium(1.2),
                                        after=reactor_medium(1.2 * factor)),
                        materials="before = t <= 0; after = t > 0")
    start = np.append(medium.fundamental_mode(), medium.beta / medium.decay) / 1.2
    expected = [evolved(medium.kinetics(factor), start, time)[:4] for time in [0, *times]]
    assert run["mean"][:, :, 0] == pytest.approx(np.array(expected), rel=1e-4)


@pytest.mark.parametrize("place", [BARE, dict(walls("vacuum"), cells=4, velocities=4, y_top=9)],
                         ids=["slab", "plane"])
@pytest.mark.parametrize("start", ["critical", "steady"])
def test_an_undisturbed_core_stays_as_it_is(program, library, place, start):
    run = program.solve(**place, x_right=10, start=start, times="0.001, 10", check="false",
                        library=library(fuel=reactor_medium(1.05), water=random_medium(5, 4, 1)),
                        materials=layers(("fuel", 5), ("water", 5)),
                        source=0 if start == "critical" else "group == 1")
    assert np.abs(run["mean"] - run["mean"][0]).max() < 1e-6 * run["mean"].max()


def test_a_short_visit_of_a_rod_is_not_stepped_over(program, library):
    run = program.solve(**INFINITE, start="critical", times=10,
                        library=library(fuel=one_speed(1, 0.5, 0.5), rod=one_speed(1, 0)),
                        materials="fuel = 1; rod = 300*(abs(t - 3.21) < 0.001)")
    assert run["mass"][-1] / run["mass"][0] == pytest.approx(np.exp(-0.6), rel=1e-3)


def test_a_moving_rod_absorbs_by_the_time_that_it_covers(program, library):
    """The particles are too slow to go anywhere."""
    fuel, rod = one_speed(1, 1), one_speed(1e6, 0)
    fuel.velocity = rod.velocity = np.array([1e-6])
    run = program.solve(library=library(fuel=fuel, rod=rod), materials="fuel = 1; rod = x < t",
                        initial=1, times=1, left="reflecting", right="reflecting", check="false",
                        cells=20, tolerance=1e-4)
    assert run["mass"][-1] == pytest.approx(1 - np.exp(-1), rel=1e-3)


def test_a_supercritical_source_is_refused_with_its_k(program, library):
    for case in (dict(steady="true"), dict(start="steady")):
        message = program.refusal(**INFINITE, **case, library=library(fuel=reactor_medium(1.001)),
                                  source=1)
        assert float(re.search(r"k = ([\d.]+)", message)[1]) == pytest.approx(1.001, abs=1e-6)

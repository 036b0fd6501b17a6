"""Gradients, sensitivities beyond a slab of one speed, and the kinetics parameters. Differences of
whole runs are the reference."""

import numpy as np
import pytest

from domains import walls
from exact import distance
from libraries import Medium, by_group, random_medium, write_tables
from meshes import simplex_box
from program import DATA
from scripts import meshed, sector

STEADY = dict(steady="true", check="false")
SLAB = dict(STEADY, cells=8, degree=3, velocities=8, left="inflow", left_inflow="1 + v",
            right="vacuum", probes=0.63, integrals="part = x*(x > 0.4)",
            wall_integrals="ends = 1 + x")
DOMAIN = dict(STEADY, velocities=4, degree=2, solver_tolerance=1e-12, probes="0.63, 0.3",
              integrals="part = x*(y > 0.4)", wall_integrals="ends = 1 + x*y")
BOX = dict(DOMAIN, **walls("vacuum", left="inflow", bottom="reflecting"), cells=3,
           left_inflow="1 + vy")
TRIANGLES = dict(DOMAIN, dimension=2, mesh="box.msh", inflow_ids=1, inflow=1, reflecting_ids=3)
FORWARD = dict(kernel="henyey-greenstein", anisotropy=0.6)
HANGING = dict(size="if(x + y < 0.6, 0.15, 1)")
CASES = {
    "box": dict(BOX, **FORWARD, **HANGING, right_albedo=0.4, epsilon=0.4),
    "slab": dict(SLAB, **FORWARD, right_albedo=0.3, epsilon=0.5),
    "slab with a mirror and a beam": dict(SLAB, **FORWARD, right="reflecting", left_beam=1,
                                          left_cosine=0.7, left_albedo=0.4, epsilon=0.7),
    "slab with a skew kernel": dict(SLAB, kernel="expression", kernel_function="3 + v + w + v*w"),
    "slab in the limit": dict(SLAB, epsilon=0, degree=1),
    "slab with a drift": dict(SLAB, noise="modes", modes="x", method="mean", epsilon=1e-3),
    "limit": dict(BOX, **HANGING, epsilon=0),
    "thick": dict(BOX, epsilon=1e-3, degree=1),
    "triangles": dict(TRIANGLES, **FORWARD, degree=1),
    "triangles with rays": dict(TRIANGLES, rays="4, 24", epsilon=0.5),
    "rays": dict(BOX, **FORWARD, **HANGING, rays="6, 16", right_albedo=0.4, epsilon=0.6),
    "beam": dict(BOX, **FORWARD, direction="1, -0.4", current="y", right_albedo=0.3, epsilon=0.7),
    "point source": dict(BOX, point_sources="1 @ 0.2, 0.7", rays="4, 16", probes=""),
    "shield": dict(BOX, cells=[12, 2], epsilon=1, thickness=14, source_at="(x < 0.25)"),
    "cube": dict(DOMAIN, **walls("vacuum", 3, back="reflecting"), cells=2, velocities=2, degree=1,
                 probes="0.6, 0.3, 0.4")}
COEFFICIENTS = ("scattering", "absorption", "source")


def shape_of_change(run):
    """It is linear along each axis, so the nodes of any mesh hold it exactly."""
    dimension = run.facts["dimension"]
    return "(1 + 2*x)" + "*(2 - y)" * (dimension > 1), \
        (1 + 2 * run["x"]) * (2 - run["y"] if dimension > 1 else 1)


def values_of(run):
    """The quantities of a run with gradients, as its other datasets have them."""
    values = {"mass": run["mass"][-1], "k": run.facts.get("k")}
    if "probe_mean" in run:
        probes = np.ravel(run["probe_mean"][-1])
        values.update({"probe 1": probes[0]})
        values.update({f"probe 1, group {g + 1}": value for g, value in enumerate(probes)})
    if "integral" in run:
        values.update(zip((name.decode() for name in run["integral"]), run["integral_mean"][-1]))
    return values


def quantities(run, labels):
    values = values_of(run)
    return np.array([values[label] if label in values else run[label][-1] for label in labels])


def assert_gradient(run, name, shape, changed, step=1e-4):
    """`changed` gives the run whose coefficient has changed by a multiple of the `shape`."""
    labels = [label.decode() for label in run["quantity"]]
    expected = (quantities(changed(step), labels) - quantities(changed(-step), labels)) / (2 * step)
    terms = (run[f"gradient_{name}"] * run["node_masses"] * shape).reshape(len(labels), -1)
    sizes = np.abs(terms).sum(1) + 1e-4 * np.abs(run["quantity_value"]) + 1e-300
    errors = np.abs(terms.sum(1) - expected) / sizes
    print(name, dict(zip(labels, np.round(errors, 9))))
    assert errors.max() < 1e-5
    assert run["quantity_value"] == pytest.approx(quantities(run, labels), rel=1e-12)


@pytest.mark.parametrize("case", CASES)
def test_gradients_meet_central_differences(program, case):
    program.write("box.msh", simplex_box(2, 3, 0.2))
    settings = dict(CASES[case])
    given = dict(scattering="1.5 + x/2", absorption=f"{settings.pop('thickness', 1)} + x/4",
                 source=settings.pop("source_at", "1 - x/2"))
    names = ["mass", "part", "ends", "2_outgoing" if "mesh" in settings else "right_outgoing"]
    names += ["probes"] * bool(settings["probes"]) + ["left_direct"] * ("left_beam" in settings)
    run = program.solve(**settings, **given, gradients=names)
    text, shape = shape_of_change(run)
    for name in COEFFICIENTS:
        assert_gradient(run, name, shape, lambda step: program.solve(
            **settings, **{**given, name: f"{given[name]} + {step}*{text}"}))


def test_a_mirror_that_mixes_directions_has_exact_gradients(program):
    mesh = meshed(program.directory / "sector.msh", sector(23, 0.4), 2)
    settings = dict(STEADY, dimension=2, mesh=mesh, reflecting_ids="cuts", velocities=4, source=1,
                    solver_tolerance=1e-12, integrals="part = x^2")
    run = program.solve(**settings, absorption=1, gradients="part")
    text, shape = shape_of_change(run)
    assert_gradient(run, "absorption", shape,
                    lambda step: program.solve(**settings, absorption=f"1 + {step}*{text}"))


def test_the_importance_of_an_infinite_medium_is_the_time_that_a_particle_lives(program):
    run = program.solve(**STEADY, dimension=2, cells=2, absorption=4, source=3, gradients="mass")
    assert distance(run["importance"], 1 / 4) < 1e-8
    assert distance(run["gradient_absorption"], -3 / 16) < 1e-8
    assert np.abs(run["gradient_scattering"]).max() < 1e-8


def only_in_group(medium, group, scatters):
    """A material that only absorbs in one group, or only scatters within it as `medium` does."""
    own = np.arange(medium.n_groups) == group
    scatter = medium.scatter * np.outer(own, own) / medium.scatter[0, group, group] * scatters
    return Medium(1. * own, scatter, 0. * own, medium.chi, medium.velocity)


GROUP_CASES = {
    "box": dict(BOX, **HANGING, right_albedo=0.3),
    "slab": dict(SLAB, left_beam="group == 1", left_cosine=0.6, solver_tolerance=1e-12),
    "rays": dict(BOX, rays="4, 16", direction="1, -0.4", current="group", cells=2, epsilon=0.8),
    "k of a slab": dict(STEADY, eigenvalue="k", cells=8, degree=3, left="reflecting",
                        right="vacuum", solver_tolerance=1e-12),
    "k of a box": dict(STEADY, **walls("vacuum", left="reflecting"), **HANGING, cells=3,
                       eigenvalue="k", velocities=4, solver_tolerance=1e-12)}


@pytest.mark.parametrize("case", GROUP_CASES)
def test_gradients_with_groups_meet_central_differences(program, case):
    medium = random_medium(3, 3, 2, k=0.8, n_families=2)
    library = write_tables(program.directory, fuel=medium, scattering=only_in_group(medium, 1, 1),
                           absorption=only_in_group(medium, 1, 0))
    settings = dict(GROUP_CASES[case], library=library)
    is_mode = "eigenvalue" in settings

    def solve(source=0, gradients="", **steps):
        materials = "; ".join(f"{name} = 0.1 + {steps.get(name, 0)}" for name in COEFFICIENTS[:2])
        return program.solve(**settings, materials=f"fuel = 2 + x; {materials}",
                             gradients=gradients,
                             source=0 if is_mode else f"{by_group([1, 0.2, 0])}*(2 - x) + {source}")

    run = solve(gradients="k" if is_mode else "mass, part, ends, probes, right_outgoing")
    text, shape = shape_of_change(run)
    shape = np.outer([0, 1, 0], shape)
    for name in COEFFICIENTS[:2]:
        assert_gradient(run, name, shape, lambda step: solve(**{name: f"{step}*{text}"}))
    if not is_mode:
        assert_gradient(run, "source", shape, lambda step: solve(f"{step}*{text}*(group == 2)"))


@pytest.mark.parametrize("mesh", [dict(cells=2), dict(dimension=2, cells=2, velocities=2)])
def test_the_kinetics_parameters_of_an_infinite_medium(program, mesh):
    medium = random_medium(5, 4, 1, k=1.2, n_families=3)
    run = program.solve(**mesh, library=write_tables(program.directory, fuel=medium),
                        eigenvalue="k", gradients="k")
    mode = medium.fundamental_mode()
    adjoint = np.linalg.solve(medium.losses().T, medium.nu_fission)
    births = adjoint @ medium.steady_spectrum()
    expected = dict(
        beta_effective=medium.beta @ medium.delayed_spectra @ adjoint / births,
        generation_time=adjoint @ (mode / medium.velocity) / (births * medium.nu_fission @ mode))
    for name, value in expected.items():
        assert run.facts[name] == run[name] == pytest.approx(value, rel=1e-7)
    assert distance(run["importance"][0, :, 0], 1.2**2 * adjoint / births) < 1e-7


@pytest.mark.slow
def test_gradients_are_the_same_on_ranks_and_after_a_finished_checkpoint(program):
    settings = dict(CASES["rays"], cells=4, source=1, absorption=0.5, output="out")
    program.solve(**settings)
    names = ["probe 1", "ends"]
    alone = program.solve(**settings, gradients=names, options=["--resume"])
    shared = program.solve(**dict(settings, output="shared"), gradients=names, ranks=3)
    for name in ("importance", *(f"gradient_{name}" for name in COEFFICIENTS)):
        assert distance(shared[name], alone[name]) < 1e-8


@pytest.mark.parametrize("settings, words", [
    (dict(gradients="mass"), "steady state"), (dict(SLAB, gradients="prt"), "did you mean 'part'"),
    (dict(SLAB, gradients="k"), "is not"),
    (dict(BOX, point_sources="1 @ 0.2, 0.7", gradients="probes"), "closed form"),
    (dict(library="fuel.csv", eigenvalue="k", gradients="mass"), "k alone"),
    (dict(library="fuel.csv", eigenvalue="alpha", gradients="alpha"), "only k")])
def test_gradients_that_do_not_exist_are_refused(program, settings, words):
    write_tables(program.directory, fuel=random_medium(1, k=1.1))
    message = program.refusal(**settings)
    assert "Output/Gradients" in message and words in message


IN_TIME = dict(steady="false", step=0.05, times=[0.05, 0.1], initial="1 + a*x")
SENSITIVE = {
    "box": dict(CASES["box"], **IN_TIME, anisotropy="b", scattering="a + x", right_albedo="b",
                noise="brownian", amplitude="b", method="mean"),
    "disc": dict(STEADY, dimension=2, mesh=DATA / "disc.msh", velocities=2, solver_tolerance=1e-12,
                 source="exp(-a*x)", absorption="b", epsilon=0.5),
    "groups in a slab": dict(SLAB, library="fuel.csv", materials="fuel = a + b*x", epsilon=0.5,
                             solver_tolerance=1e-12),
    "groups in a box": dict(BOX, **IN_TIME, library="fuel.csv", materials="fuel = a + b*x*t",
                            cells=2, epsilon=0.5)}


@pytest.mark.parametrize("case", SENSITIVE)
def test_sensitivities_meet_central_differences(program, case):
    write_tables(program.directory, fuel=random_medium(2, 2, 1, k=0.5))
    settings = SENSITIVE[case]
    values = dict(a=1.3, b=0.4, epsilon=settings["epsilon"])

    def solve(sensitivities="", **changes):
        at = {**values, **changes}
        return program.solve(**{**settings, "epsilon": at["epsilon"]}, sensitivities=sensitivities,
                             constants=f"a={at['a']}, b={at['b']}")

    run = solve(list(values))
    assert run.warnings == []
    for name, value in values.items():
        above, below = (solve(**{name: value + step}).density for step in (1e-4, -1e-4))
        assert distance(run[f"sensitivities/{name}"][-1], (above - below) / 2e-4) < 1e-6
        assert np.array_equal(run.table("sensitivities.csv")[name],
                              run[f"sensitivities/{name}"].ravel())


@pytest.mark.parametrize("absorption, value, slope", [
    ("2 + a", 0, 1), ("2 + a", 1e-12, 1), ("2 + 1e9*a", 0, 1e9), ("2 + 1e-6*a", 0, 1e-6),
    ("2e20*a", 1e-20, 2e20), ("1 + exp(200*(a - 1))", 1, 200), ("2", 1, 0)])
def test_a_sensitivity_is_right_in_any_unit_of_its_constant(program, absorption, value, slope):
    """An infinite medium has ρ = S/σₐ."""
    run = program.solve(**STEADY, dimension=2, cells=2, velocities=2, source=4,
                        absorption=absorption, constants=f"a={value}", sensitivities="a")
    assert run["sensitivities/a"] == pytest.approx(-slope, rel=1e-5, abs=0) and run.warnings == []


def test_a_sensitivity_is_one_sided_where_the_problem_ends(program):
    settings = dict(BOX, absorption=1, constants="a=0")
    run = program.solve(**settings, scattering="a", sensitivities="a")
    densities = [program.solve(**settings, scattering=k * 1e-4).density for k in range(3)]
    assert distance(run["sensitivities/a"][-1], np.array([-1.5, 2, -0.5]) @ densities / 1e-4) < 1e-6


def test_a_sensitivity_follows_a_jump_in_time_and_doubts_one_in_space(program):
    settings = dict(dimension=2, cells=4, velocities=2, initial=0, step=0.01, check="false",
                    constants="a=0.033", sensitivities="a")
    assert distance(program.solve(**settings, source="t < a")["sensitivities/a"][-1], 1) < 1e-6
    run = program.solve(**settings, source="(x - 0.467 > a)*(x < 0.6) + (y + 0.467 + a < 0.5)")
    assert "not smooth" in run.warnings[-1]


def test_a_constant_of_the_mesh_has_no_sensitivity(program):
    message = program.refusal(dimension=2, constants="a=1, b=2*a", y_top="b", sensitivities="a")
    assert "Mesh/Top" in message and "fixed mesh" in message

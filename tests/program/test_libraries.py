"""OpenMC's libraries and tables, with what real files have and what they lack."""

import numpy as np
import pytest

from libraries import Medium, one_speed, openmc_datasets, random_medium, write_openmc, write_tables
from meshes import simplex_box

INFINITE = dict(cells=2, degree=1, velocities=2, check="false")
FUEL = random_medium(1, 3, k=1.2, band=1)
DELAYED = random_medium(2, 3, k=1.001, n_families=2)
IN_PARTS = dict.fromkeys(["prompt-nu-fission", "delayed-nu-fission", "chi-prompt", "chi-delayed"])


def openmc(program, medium=FUEL, changes=None, numbers=None, **attributes):
    return write_openmc(program.directory / "xs.h5",
                        {"fuel/294K": {**openmc_datasets(medium, numbers), **(changes or {})}},
                        len(medium.beta), **attributes)


def k_of(program, library, **settings):
    return program.solve(**{**INFINITE, **settings}, library=library, eigenvalue="k").facts["k"]


@pytest.mark.parametrize("changes", [
    {}, {"total": None}, {"chi": 0.9 * FUEL.chi}, {"absorption": np.ones(3)},
    {"chi": None, "nu-fission": np.outer(FUEL.nu_fission, FUEL.chi)},
    {"scatter_data/multiplicity_matrix": np.full(7, 2.0)}],
    ids=["plain", "no total", "short chi", "other absorption", "matrix", "multiplicity"])
def test_a_library_gives_the_k_of_its_total_and_its_matrix(program, changes):
    assert k_of(program, openmc(program, changes=changes)) == pytest.approx(1.2, abs=1e-8)


@pytest.mark.parametrize("form", ["parts", "old", "matrices", "beta"])
def test_each_form_of_delayed_data_gives_the_same_alpha(program, form):
    medium = Medium(**{**vars(DELAYED), **({"chi_delayed": None} if form == "beta" else {})})
    delayed = np.outer(medium.beta, medium.nu_fission)
    changes = {
        "parts": {"chi": np.ones(3)}, "old": {"delayed-nu-fission": delayed.T},
        "beta": {**IN_PARTS, "beta": medium.beta},
        "matrices": {**IN_PARTS, "chi": None, "nu-fission": None,
                     "prompt-nu-fission": np.outer(medium.nu_fission - delayed.sum(0), medium.chi),
                     "delayed-nu-fission": delayed[..., None] * medium.delayed_spectra[:, None]}}
    run = program.solve(**INFINITE, library=openmc(program, medium, changes[form]),
                        eigenvalue="alpha")
    assert run.facts["alpha"] == pytest.approx(np.linalg.eigvals(medium.kinetics()).real.max(),
                                               rel=1e-5)


@pytest.mark.parametrize("form, count", [("legendre", 1), ("histogram", 200), ("tabular", 5)])
def test_each_form_of_angular_data_gives_the_k_of_its_moments(program, form, count):
    medium = random_medium(3, 2, 1, k=1.5)
    cosines = np.linspace(-1, 1, count) * (1 - (form == "histogram") / count)
    values = (medium.scatter[0][..., None] + 3 * medium.scatter[1][..., None] * cosines) / 2
    numbers = {"legendre": None, "histogram": 2 * values / count, "tabular": values}[form]
    slab = dict(left="vacuum", right="vacuum", x_right=4, cells=4, degree=2, velocities=8)
    assert k_of(program, openmc(program, medium, numbers=numbers, scatter_format=form, order=count),
                **slab) == pytest.approx(
        k_of(program, write_tables(program.directory, fuel=medium), **slab), rel=1e-5)


@pytest.fixture
def with_temperatures(program):
    """Only the production depends on the temperature, so k is linear in it."""
    return write_openmc(program.directory / "xs.h5", {
        f"fuel/{kelvin}K": openmc_datasets(random_medium(1, k=k))
        for kelvin, k in {294: 1.2, 600: 1.1, 1200: 1.05}.items()})


@pytest.mark.parametrize("kelvin, k", [(600, 1.1), (750, 1.0875), (293.6, 1.2), ("auto", 1.2)])
def test_temperatures_are_interpolated(program, with_temperatures, kelvin, k):
    assert k_of(program, with_temperatures, temperature=kelvin) == pytest.approx(k, abs=1e-8)


def test_a_temperature_may_vary_and_must_be_in_the_library(program, with_temperatures):
    run = program.solve(library=with_temperatures, eigenvalue="k", temperature="600 + 600*x",
                        materials="fuel = 1e-4", check="false")
    assert run.facts["k"] == pytest.approx(1.075, abs=1e-6)
    message = program.refusal(library=with_temperatures, eigenvalue="k", temperature="600 + 900*x")
    assert all(part in message for part in ("Groups/Temperature", "xs.h5", "'fuel'", "1200"))


def test_data_for_each_nuclide_add_by_their_densities(program):
    other = random_medium(4, 3)
    library = write_openmc(program.directory / "xs.h5", atomic_weight_ratio=1.0, materials={
        "U235/294K": openmc_datasets(FUEL), "H1/294K": openmc_datasets(other)})
    mixed = Medium(0.02 * FUEL.total + 0.05 * other.total,
                   0.02 * FUEL.scatter + 0.05 * other.scatter,
                   0.02 * FUEL.nu_fission, FUEL.chi, FUEL.velocity)
    assert k_of(program, library, materials="U235 = 0.02; H1 = 0.05") == pytest.approx(
        mixed.k_infinity(), abs=1e-8)


def test_an_empty_group_is_dropped_and_takes_no_source(program):
    def widened(values, axes):
        for axis in axes:
            values = np.insert(values, 1, 0, axis)
        return values

    medium = random_medium(5, 3, k=0.5)
    wide = Medium(*(widened(values, [-2, -1] if values.ndim == 3 else [0])
                    for values in list(vars(medium).values())[:5]))
    common = dict(INFINITE, library=openmc(program, wide), steady="true")
    run = program.solve(**common, source="energy_high > 1e6")
    assert run.density[:, 0] == pytest.approx(widened(medium.steady_density([1, 0, 0]), [0]))
    assert run["energy_low"] == pytest.approx(np.geomspace(1e7, 1e-3, 5)[1:])
    message = program.refusal(**common, source=1)
    assert all(part in message for part in ("Model/Source", "xs.h5", "'fuel'", "group 2 is empty"))


@pytest.mark.parametrize("changes, attributes, settings, cause", [
    ({"total": np.ones(4)}, {}, {}, "'total' has the shape [4]"),
    ({"scatter_data/scatter_matrix": np.ones(5)}, {}, {}, "'scatter_matrix' has the shape [5]"),
    ({"scatter_data/g_max": [2, 3, 4]}, {}, {}, "g_max"),
    ({"scatter_data/g_max": None}, {}, {}, "g_max"),
    ({"chi": None}, {}, {}, "'chi'"),
    ({"chi": np.zeros(3)}, {}, {}, "chi is 0"),
    ({"total": [1, np.nan, 1]}, {}, {}, "in group 2"),
    ({"total": np.array([b"a", b"b", b"c"])}, {}, {}, "'total'"),
    ({}, dict(representation="angle"), {}, "direction"),
    ({}, dict(scatter_shape="[Order][G][G']"), {}, "scatter_shape"),
    ({}, dict(scatter_format="spline"), {}, "spline"),
    ({}, {}, dict(temperature=900), "294"),
    ({}, {}, dict(materials="fuell"), "fuell"),
    ({"inverse-velocity": None}, {}, dict(eigenvalue="alpha"), "speed"),
    (dict.fromkeys(["chi", "nu-fission", "fission"]), {}, {}, "no fission")])
def test_a_bad_library_is_named_with_its_material_and_the_cause(program, changes, attributes,
                                                                settings, cause):
    message = program.refusal(**{"eigenvalue": "k", **settings},
                              library=openmc(program, changes=changes, **attributes))
    assert all(part in message for part in ("xs.h5", "fuel", cause))


def test_a_file_that_is_cut_short_is_refused(program):
    whole = openmc(program).read_bytes()
    for size in (5, 600, len(whole) // 2):
        assert "cut.h5" in program.refusal(library=program.write("cut.h5", whole[:size]))


def test_a_table_may_have_nu_and_fission_and_weights_of_its_own(program):
    table = program.write("xs.csv", "# Made up\nGroup;Total (1/cm);scatter_1;nu;fission;heat\n"
                                    "1;1;0,5;2,5;0,3;7\n")
    run = program.solve(**INFINITE, library=table, eigenvalue="k",
                        integrals="power = heat; fissions = fission; collisions = total")
    assert run.facts["k"] == pytest.approx(1.5)
    assert run["integral_mean"][-1] == pytest.approx(np.array([7, 0.3, 1]) / 0.75)


@pytest.mark.parametrize("text, cause", [
    ("material,group,total,scater_1\nm,1,1,0.5", "scater_1"),
    ("material,group,total,scatter_2\nm,1,1,0.5", "scatter_2"),
    ("material,group,total\nm,1,1\nm,3,1", "no row for group 2"),
    ("material,group,total\nm,1,1\nm,1,1", "twice"),
    ("material,group,total\nm,0,1", "from 1"),
    ("material,group,total\nm,1,abc", "abc"),
    ("material,group,total\nm,1,-1", "-1"),
    ("material,group,total,fission\nm,1,1,0.5", "nu"),
    ("material,group,scatter_1\nm,1,1", "total"),
    ("x,sigma\n0,1", "group")])
def test_a_bad_table_is_named_with_the_cause(program, text, cause):
    message = program.refusal(library=program.write("xs.csv", text), steady="true", source=1)
    assert "xs.csv" in message and cause in message


def test_the_names_of_a_mesh_pick_the_materials(program):
    names = '$PhysicalNames\n3\n2 1 "Fuel"\n2 2 "b"\n2 3 "c"\n$EndPhysicalNames\n$Nodes'
    mesh = program.write("box.msh", simplex_box(2, 3, 0).replace("$Nodes", names))
    common = dict(dimension=2, mesh=mesh,
                  library=write_tables(program.directory, fuel=FUEL, b=random_medium(6)),
                  eigenvalue="k", check="false")
    run = program.solve(**common)
    assert run.facts["k"] == program.solve(
        **common, materials="fuel = material == 1; b = material == 2").facts["k"]
    assert "'c'" in run.messages and "void" in run.messages


@pytest.mark.parametrize("settings, key", [
    (dict(scheme="micro-macro"), "Time/Scheme"),
    (dict(materials="fuel = x - 0.5"), "Groups/Materials"),
    (dict(materials="fuel = 1 + t", steady="true"), "Groups/Materials"),
    (dict(materials="fuel = 0", eigenvalue="k", left="vacuum", right="vacuum"), "Groups/Materials"),
    (dict(eigenvalue="k", source=1), "Model/Source"), (dict(source="energy_low"), "Model/Source"),
    (dict(integrals="a = heat"), "Output/Integrals"), (dict(tally=1, tally_cells=0), "Tally cells"),
    (dict(library="", eigenvalue="k"), "Time/Eigenvalue"),
    (dict(library="", start="critical"), "Time/Start"),
    (dict(library="", source="group"), "Model/Source")])
def test_what_does_not_go_with_groups_is_refused(program, settings, key):
    assert key in program.refusal(**{"library": write_tables(program.directory, fuel=FUEL),
                                     **settings})


def test_cross_sections_beside_a_library_draw_a_warning(program):
    run = program.solve(**INFINITE, library=write_tables(program.directory, fuel=FUEL),
                        eigenvalue="k", scattering=2, kernel="henyey-greenstein")
    assert "Model/Scattering" in run.messages and "Collision/Kernel" in run.messages


def test_one_table_may_hold_materials_of_fewer_groups(program):
    table = program.write("xs.csv", "material,group,total,nu_fission,chi,scatter_1,scatter_2\n"
                                    "a,1,1,0.6,1,0.5,0\nb,1,1,0,1,0.5,0.4\nb,2,1,0.6,0,0,0.5\n")
    assert k_of(program, table, materials="a") == pytest.approx(1.2)
    assert k_of(program, table, materials="b") == pytest.approx(0.96)
    assert "'a' has 1" in program.refusal(library=table, materials="a; b", eigenvalue="k")


@pytest.mark.parametrize("scatter, cause", [(1, "pile up"), (1.1, "multiply")])
def test_a_closed_medium_without_losses_has_no_steady_state(program, scatter, cause):
    assert cause in program.refusal(library=write_tables(program.directory,
                                                         m=one_speed(1, scatter)),
                                    steady="true", source=1)

"""Curved cells, mirrors at any angle, and periodic mesh files."""

import meshio
import numpy as np
import pytest
from scipy import special
from scipy.spatial.transform import Rotation

import scripts
from program import ROOT
from scripts import LIT_LAYERS, meshed, two_layers

ABSORBER = dict(steady="true", check="false", scattering=0, absorption=1, source=1)


def escape_from_cylinder(radius):
    """The share of a uniform source that gets out (Case, de Hoffmann and Placzek 1953)."""
    i0, i1, k0, k1 = (f(radius) for f in (special.i0, special.i1, special.k0, special.k1))
    return 2 * radius / 3 * (2 * (radius * (k1 * i1 + k0 * i0) - 1) + k1 * i1 / radius
                             - k0 * i1 + k1 * i0)


def escape_from_sphere(radius):
    return 3 / (8 * radius**3) * (2 * radius**2 - 1 + (1 + 2 * radius) * np.exp(-2 * radius))


def round_mesh(program, dimension, size, order=2):
    shape = "Disk(1) = {0, 0, 0, 1}" if dimension == 2 else "Sphere(1) = {0, 0, 0, 1}"
    return meshed(program.directory / "round.msh", f'SetFactory("OpenCASCADE"); {shape};\n'
                  f"Mesh.MeshSizeMin = {size}; Mesh.MeshSizeMax = {size};", dimension,
                  ["-order", order])


@pytest.mark.parametrize("dimension, size, order, volume, escape, tolerance", [
    (2, 0.25, 16, np.pi, escape_from_cylinder(1), 1e-3),
    (3, 0.55, 6, 4 * np.pi / 3, escape_from_sphere(1), 1e-2)])
def test_the_escape_from_a_round_absorber(program, dimension, size, order, volume, escape,
                                          tolerance):
    run = program.solve(**ABSORBER, dimension=dimension, mesh=round_mesh(program, dimension, size),
                        velocities=order)
    error = run["0_outgoing"][0] / volume / escape - 1
    print(f"{len(run['material'])} cells, {error:.1e}")
    assert len(run["material"]) < 3000 and abs(error) < tolerance


@pytest.mark.parametrize("refinement", [dict(refinements=1), dict(size="0.1 + abs(x - 1)"),
                                        dict(refinements=1, ranks=2)])
def test_refinement_keeps_the_curved_shape(program, refinement):
    common = dict(dimension=2, mesh=round_mesh(program, 2, 0.8, order=3), degree=3, velocities=4,
                  check="false", initial=1, times=0.1, step=0.1, reflecting_ids=0)
    coarse, fine = program.solve(**common), program.solve(**common, **refinement)
    assert len(fine["material"]) > 1.5 * len(coarse["material"])
    assert fine["node_masses"].sum() == pytest.approx(coarse["node_masses"].sum(), rel=1e-9)
    assert fine["node_masses"].sum() == pytest.approx(np.pi, rel=1e-3)
    assert fine.density == pytest.approx(1, abs=1e-7)


def test_a_curved_cell_that_folds_over_is_made_straighter(program):
    """The Jacobian is positive only if the middle of the long edge lies beyond (1/4, 1/4). The area
    is then above 1/6."""
    mesh = dict(dimension=2, check="false", mesh=program.write("a.inp", (
        "*NODE\n1, 0, 0\n2, 1, 0\n3, 0, 1\n4, 0.5, 0\n5, 0.1, 0.1\n6, 0, 0.5\n"
        "*ELEMENT, TYPE=CPS6\n1, 1, 2, 3, 4, 5, 6\n")))
    run = program.solve(**mesh, initial=1)
    assert "1 of its curved cells" in run.warnings[0] and 1 / 6 < run["node_masses"].sum() < 0.26


def test_only_straight_simplices_stay_whole(program):
    assert "curved" in program.refusal(dimension=2, mesh=round_mesh(program, 2, 0.8),
                                       simplices="whole")
    straight = meshed(program.directory / "a.msh", two_layers(2), 2, ["-order", 2])
    assert program.check(dimension=2, mesh=straight, simplices="whole")


@pytest.mark.parametrize("degrees", [23, 137])
def test_a_wedge_converges_to_its_whole_cylinder(program, degrees):
    mesh = meshed(program.directory / "a.msh", scripts.sector(degrees), 2, ["-order", 2])
    errors = []
    for order in (4, 8, 16):
        run = program.solve(**{**ABSORBER, "check": order == 8}, dimension=2, mesh=mesh,
                            reflecting_ids="cuts", velocities=order)
        escape = run["rim_outgoing"][0] / (degrees * np.pi / 360)
        errors.append(abs(escape / escape_from_cylinder(1) - 1))
        if order == 8:
            estimate = run.facts["errors"]["total"]
    print(errors, estimate)
    assert errors[2] < 1e-3 and errors[2] < errors[0] / 5 and errors[1] < estimate < 0.05


@pytest.mark.parametrize("epsilon", [1, 0.01, 0])
@pytest.mark.parametrize("dimension", [2, 3])
def test_a_curved_mirror_keeps_the_particles(program, dimension, epsilon):
    run = program.solve(dimension=dimension, mesh=round_mesh(program, dimension, 0.9), degree=2,
                        epsilon=epsilon, reflecting_ids=0, steady="true", absorption=2,
                        check="false",
                        source="1 + x*y + x*vy*epsilon", integrals="mass = 1",
                        solver_tolerance=1e-10, velocities=4)
    gained = run["node_masses"] @ (1 + run["x"] * run["y"])
    assert 2 * run["integral_mean"][0][0] == pytest.approx(gained, rel=1e-8)


@pytest.mark.parametrize("dimension, turn", [(2, [0, 0, 0.4]), (3, [0.2, 0.3, 0.4])])
def test_turned_layers_between_mirrors_are_a_slab(program, dimension, turn):
    mesh = meshio.read(meshed(program.directory / "a.msh", two_layers(dimension), dimension))
    mesh.points = Rotation.from_rotvec(turn).apply(mesh.points)
    mesh.write(program.directory / "turned.msh", "gmsh22")
    run = program.solve(**{**LIT_LAYERS, "quadrature": "gauss"}, dimension=dimension,
                        mesh="turned.msh", velocities=16, solver_tolerance=1e-4)
    currents = [run["lit_outgoing"][0], run["dark_outgoing"][0]]
    print(np.divide(currents, scripts.currents_of_layers()) - 1)
    assert currents == pytest.approx(scripts.currents_of_layers(), rel=0.01)


def test_mirrors_far_from_the_origin_have_an_error_estimate(program):
    script = two_layers(2) + "Translate{615000.3, 5846000.7, 0}{Surface{1, 2};}"
    mesh = meshed(program.directory / "a.msh", script, 2)
    run = program.solve(**{**LIT_LAYERS, "check": "true"}, dimension=2, mesh=mesh)
    assert [run["11_outgoing"][0], run["12_outgoing"][0]] == pytest.approx(
        scripts.currents_of_layers(), rel=0.01)
    assert run.facts["errors"]["total"] < 0.03


LINKS = "Periodic Curve{5} = {-1} Translate{0, 1, 0}; Periodic Curve{4} = {-2} Translate{0, 1, 0};"
UNMIRRORED = {key: value for key, value in LIT_LAYERS.items() if key != "reflecting_ids"}


@pytest.mark.parametrize("dimension, cells, links, options, settings", [
    (2, "simplices", LINKS, [], dict(size="0.1 + y")),
    (2, "simplices", LINKS, ["-format", "msh22", "-bin"], dict(refinements=1, ranks=2)),
    (2, "mixed", LINKS, ["-part", 2, "-bin"], dict(size="0.1 + y")),
    (2, "hypercubes", "", [], dict(bottom="periodic", top="periodic")),
    (3, "prisms", "", [], dict.fromkeys(["bottom", "top", "back", "front"], "periodic"))])
def test_periodic_layers_are_a_slab(program, dimension, cells, links, options, settings):
    mesh = meshed(program.directory / "a.msh", two_layers(dimension, cells) + links, dimension,
                  options)
    run = program.solve(**UNMIRRORED, dimension=dimension, mesh=mesh, solver_tolerance=1e-4,
                        **settings)
    assert [run["11_outgoing"][0], run["12_outgoing"][0]] == pytest.approx(
        scripts.currents_of_layers(), rel=0.01)
    assert "sides_outgoing" not in run.table("boundary.csv").dtype.names


@pytest.mark.parametrize("epsilon, settings", [
    (0, dict(size="0.12 + (x > 0.5)/10")), (1, dict(simplices="split", size="0.1 + (y > 0.5)/10")),
    (1, dict(refinements=1, ranks=3))])
def test_a_wave_on_a_hexagonal_lattice(program, epsilon, settings):
    """The wave vector is one of the reciprocal lattice. Without scattering, each direction has a
    closed form."""
    mesh = meshed(program.directory / "a.msh", scripts.hexagon(), 2)
    k = 4 * np.pi / 3
    run = program.solve(dimension=2, mesh=mesh, epsilon=epsilon, scattering=1 - epsilon,
                        absorption=2,
                        source=f"cos({k}*x + 1)", steady="true", check="false", **settings)
    gain = (run["weights"] @ (2 / (4 + (k * run["v"][:, 0])**2)) if epsilon else 1 / (2 + k**2 / 3))
    assert run.density == pytest.approx(gain * np.cos(k * run["x"] + 1), abs=0.02 * gain)


def test_a_periodic_box_of_tetrahedra_is_bisected_alike_on_both_sides(program):
    script = ('SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 1, 1, 1}; Mesh.MeshSizeMin = 0.5;\n'
              "Periodic Surface{2} = {1} Translate{1, 0, 0}; Periodic Surface{4} = {3} "
              "Translate{0, 1, 0}; Periodic Surface{6} = {5} Translate{0, 0, 1};")
    common = dict(dimension=3, mesh=meshed(program.directory / "a.msh", script, 3), degree=1,
                  size="0.15 + x + y + z", epsilon=0, velocities=2)
    report = program.check(**common)
    assert report["periodic by"].count("(") == 3 and "area of wall 0" not in report


def test_a_version_that_loses_the_links_is_refused(program):
    mesh = meshed(program.directory / "a.msh", two_layers(2) + LINKS, 2, ["-format", "msh40"])
    assert "version 4.1" in program.refusal(dimension=2, mesh=mesh)


def test_a_list_of_ids_overrides_the_links_of_the_file(program):
    mesh = meshed(program.directory / "a.msh", two_layers(2) + LINKS, 2)
    report = program.check(**LIT_LAYERS, dimension=2, mesh=mesh)
    assert float(report["area of wall 13 (sides)"]) == 4 and "periodic by" not in report


@pytest.mark.parametrize("script, settings, words", [
    (two_layers(2), dict(top="periodic"), "make both periodic"),
    (two_layers(2) + "Transfinite Curve{5} = 7;", dict(top="periodic", bottom="periodic"),
     "do not match"),
    (two_layers(2), dict(top="periodic", bottom="periodic", reflecting_ids=13), "a list of ids"),
    (scripts.sector(60), dict(left="periodic", right="periodic"), "no plane walls"),
    (scripts.sector(60) + "Periodic Curve{3} = {-1} Rotate{{0, 0, 1}, {0, 0, 0}, a};", {},
     "by a rotation")], ids=range(5))
def test_sides_that_cannot_be_periodic_are_refused(program, script, settings, words):
    mesh = meshed(program.directory / "a.msh", script, 2)
    assert words in program.refusal(dimension=2, mesh=mesh, **settings)


def test_the_tutorial_goes_from_a_script_to_a_result(program):
    section = (ROOT / "doc" / "tutorial.md").read_text().partition("## Draw your own shape")[2]
    script, parameters = [part for part in section.split("\n\n") if part.startswith("    ")][:2]
    meshed(program.directory / "my-rod.msh", script, 2, ["-order", 2])
    run = program.solve(program.write("my-rod.prm", parameters),
                        integrals="lost = if(material == rod, 0.5, 0.05)")
    assert run["integral_mean"][0] + run["0_outgoing"] == pytest.approx(np.pi / 4, rel=1e-3)
    assert not run.warnings

"""The names and the ids of a mesh file, and the faults of its parts."""

import pytest

import meshes
import scripts
from program import DATA
from scripts import BY_NAMES, LIT_LAYERS, meshed, two_layers

OVERLAPPING = ('Physical Surface("whole slab", 3) = {1, 2}; Physical Curve("rim", 14) = {1:6};\n'
               'Physical Curve("Wärme/1", 15) = {3, 4}; Physical Curve("seam", 16) = {7};\n')


def layers(program, more="", options=(), ending="msh"):
    mesh = meshed(program.directory / f"a.{ending}", two_layers(2) + more, 2, options)
    return dict(LIT_LAYERS, dimension=2, mesh=mesh)


def assert_right_currents(run):
    assert [run["lit_outgoing"][0], run["dark_outgoing"][0]] == pytest.approx(
        scripts.currents_of_layers(), rel=0.01)


@pytest.mark.parametrize("ending, options",
                         [("msh", []), ("msh", ["-format", "msh22"]), ("unv", [])])
def test_an_entity_is_in_each_of_its_groups(program, ending, options):
    run = program.solve(**{**layers(program, OVERLAPPING, options, ending), **BY_NAMES},
                        integrals='a = material == "whole slab"; b = (3 == material); '
                                  "c = material == whole_slab && material != Front; "
                                  "d = material == 2; e = x > 1")
    assert_right_currents(run)
    assert not run.warnings
    whole, by_number, *parts = run["integral_mean"][0]
    assert whole == by_number > 2 * parts[0] and parts == pytest.approx([parts[2]] * 3)
    assert run["rim_outgoing"] == pytest.approx(sum(run[f"{id}_outgoing"] for id in (11, 12, 13)))
    assert run["Wärme_1_outgoing"] == run["15_outgoing"] > run["12_outgoing"]


def test_check_prints_the_volumes_and_the_areas(program):
    report = program.check(**layers(program, OVERLAPPING))
    assert {key: float(value) for key, value in report.items() if " of " in key} == {
        "volume of material 1 (front)": 1, "volume of material 2 (back)": 1,
        "volume of material 3 (whole_slab)": 2, "area of wall 11 (lit)": 1,
        "area of wall 12 (dark)": 1, "area of wall 13 (sides)": 4, "area of wall 14 (rim)": 6,
        "area of wall 15 (Wärme_1)": 2}


def test_tables_and_kernels_take_names(program):
    tables = [program.write("m.csv", "# by material\nmaterial,s\nback,0.5\nlead,3\n1,0.9\n"),
              program.write("w.csv", "boundary;f\nlit;1\ndark;0\n")]
    run = program.solve(**{**layers(program, OVERLAPPING), "scattering": "s", "absorption": "1 - s",
                           "inflow_ids": "lit, dark", "inflow": "f"}, tables=tables,
                        kernel="henyey-greenstein", anisotropy="if(material == whole_slab, 0, 0.9)")
    assert_right_currents(run)


def test_each_wall_has_its_own_inflow_and_albedo(program):
    """The box has a key for each side. The second pulse falls between two stages of any step."""
    pulses = ["t < 0.3", "100*(t > 0.512 && t < 0.513)"]
    common = dict(dimension=2, initial=0, times=0.6, check="false", velocities=4)
    cells = [(0, 1, 4, 3), (1, 2, 5, 4)]
    places = [(x, y) for y in (0, 1) for x in (0, 0.5, 1)]
    mesh = program.write("a.msh",
                         meshes.as_gmsh(2, places, cells, [1, 1], [(4, (0, 3)), (9, (2, 5))]))
    by_ids = program.solve(**common, mesh=mesh, inflow_ids="4, 9",
                           inflow=f"if(boundary == 4, {pulses[0]}, {pulses[1]})",
                           **{"Boundary/Albedo": "boundary/10"})
    box = program.solve(**common, cells="2, 1", left="inflow", right="inflow", bottom="vacuum",
                        top="vacuum", left_inflow=pulses[0], right_inflow=pulses[1],
                        left_albedo=0.4, right_albedo=0.9)
    assert by_ids.density == pytest.approx(box.density, abs=1e-6)


@pytest.mark.parametrize("settings, words", [
    (dict(scattering="if(material == 7, 1, 2)"), "no material with the id 7; it has 1 (front), 2"),
    (dict(constants="k = 7", source="k != material"), "Model/Source: the mesh has no material"),
    (dict(size="if(material == 7, 1, 2)"), "Mesh/Size: the mesh has no material"),
    (dict(inflow="boundary == 1"), "Boundary/Inflow: the mesh has no wall with the id 1"),
    ({"Boundary/Albedo": "(boundary == 1)/2"}, "Boundary/Albedo: the mesh has no wall"),
    (dict(kernel="henyey-greenstein", anisotropy="(material == 7)/2"), "no material"),
    (dict(source="material"), "groups overlap"),
    (dict(constants="front = 2", source="material == front"), "means the constant"),
    (dict(left="vacuum"), "without effect")])
def test_a_doubtful_id_is_warned_of(program, settings, words):
    warnings = program.solve(**{**layers(program, OVERLAPPING), **settings}).warnings
    assert len(warnings) == 1 and words in warnings[0]


def test_ids_that_are_all_0_or_only_counted_are_warned_of(program):
    run = program.solve(dimension=2, cells=2, check="false", source="material")
    assert "have the id 0" in run.warnings[0]
    run = program.solve(**{**layers(program, ending="inp"), "inflow_ids": "lit",
                           "reflecting_ids": "sides"})
    assert "2 is taken to be the material back" in run.warnings[0]


@pytest.mark.parametrize("settings, words", [
    (dict(inflow_ids="lid"), "no wall named 'lid'; it has 11 (lit)"),
    (dict(inflow_ids="seam"), "no face on the rim"),
    (dict(reflecting_ids="rim"), "in another list too"),
    (dict(source="material == fuel"), "no material named 'fuel'"),
    (dict(source="2*back"), "compare `material` with it"),
    (dict(source="boundary"), "unknown"),
    (dict(tables="twice.csv"), "overlaps")])
def test_a_wrong_name_is_refused(program, settings, words):
    program.write("twice.csv", "material, s\nback, 1\nwhole slab, 2\n")
    assert words in program.refusal(**{**layers(program, OVERLAPPING), **settings})


def test_a_constant_may_still_be_called_boundary(program):
    run = program.solve(**{**layers(program), "inflow": "boundary/3"}, constants="boundary = 3")
    assert_right_currents(run)


OPEN_CASCADE = 'SetFactory("OpenCASCADE"); Mesh.MeshSizeMax = 0.4;\n'
FAR = 5846000.7


@pytest.mark.parametrize("dimension, parts, words", [
    (2, "Rectangle(1) = {0, 0, 0, 1, 1}; Rectangle(2) = {1, 0.95, 0, 1, 1};", "touch near ("),
    (2, f"Rectangle(1) = {{{FAR}, 0, 0, 1, 1}}; Rectangle(2) = {{{FAR}, 1, 0, 1, 1}};", "touch"),
    (2, "Rectangle(1) = {0, 0, 0, 3, 3}; Disk(2) = {1, 1, 0, 0.01};", "overlap near"),
    (2, "Rectangle(1) = {0, 0, 0, 1, 1}; Rectangle(2) = {0, 0, 0, 1, 1};", "overlap"),
    (2, "Rectangle(1) = {-1, 0, 0, 2, 0.01}; Rectangle(2) = {0.1, -1.1, 0, 0.01, 2};", "overlap"),
    (3, "Box(1) = {0, 0, 0, 1, 1, 1}; Cylinder(2) = {0.5, 0.5, 1, 0, 0, 1, 0.2};", "touch"),
    (3, "Box(1) = {0, 0, 0, 1, 1, 1}; Sphere(2) = {0.5, 0.5, 0.5, 0.2};", "overlap")])
def test_parts_that_are_not_joined_are_refused_and_the_remedy_works(program, dimension, parts,
                                                                    words):
    common = dict(dimension=dimension, velocities=2, steady="true", check="false")
    mesh = meshed(program.directory / "a.msh", OPEN_CASCADE + parts, dimension)
    message = program.refusal(**common, mesh=mesh)
    assert words in message and "Coherence" in message
    assert program.check(**common,
                         mesh=meshed(mesh, f"{OPEN_CASCADE}{parts} Coherence;", dimension))


@pytest.mark.parametrize("cells", [[(0, 1, 4, 3), (1, 2, 7, 6), (6, 7, 5, 4)],
                                   [(0, 1, 4, 3), (1, 2, 5, 8)]], ids=["hanging", "doubled"])
def test_hanging_and_doubled_nodes_are_refused(program, cells):
    places = [(0, 0), (1, 0), (2, 0), (0, 1), (1, 1), (2, 1), (1, 0.5), (2, 0.5), (1, 1)]
    mesh = program.write("a.msh", meshes.as_gmsh(2, places, cells, [1] * 3))
    assert "doubled there, or hang" in program.refusal(dimension=2, mesh=mesh)


@pytest.mark.parametrize("parts", [
    "Rectangle(1) = {0, 0, 0, 1, 1}; Rectangle(2) = {1.001, 0, 0, 1, 1};",
    "Rectangle(1) = {0, 0, 0, 1, 1}; Rectangle(2) = {1, 1, 0, 1, 1};"], ids=["gap", "corner"])
def test_parts_that_are_apart_are_accepted(program, parts):
    report = program.check(dimension=2,
                           mesh=meshed(program.directory / "a.msh", OPEN_CASCADE + parts, 2))
    assert float(report["area of wall 0"]) == 8


def test_a_listing_of_version_1_1_does_not_become_periodic(program):
    listing = program.write("old.prm", "".join(
        f"set Boundary/{side} = periodic\n" for side in ("Left", "Right", "Bottom", "Top"))
        + "set Boundary/Left beam cosine = 1\n")
    run = program.solve(listing, dimension=2, mesh=DATA / "disc.msh", steady="true", source=1,
                        check="false")
    assert run["7_outgoing"] > 3 and "full listing" in run.warnings[0]

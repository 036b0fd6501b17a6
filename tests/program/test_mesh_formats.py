"""Every form in which Gmsh saves a mesh, the files of other programs, and damaged ones."""

import numpy as np
import pytest

import scripts
from scripts import BY_NAMES, LIT_LAYERS, meshed, two_layers

INCOMPLETE = ["-setnumber", "Mesh.SecondOrderIncomplete", 1]
# The ending of the file, the kind of its cells, and Gmsh's options.
FORMS = [
    ("msh", "simplices", []),
    ("msh", "hypercubes", ["-bin"]),
    ("msh", "mixed", ["-format", "msh22"]),
    ("msh", "prisms", ["-format", "msh22", "-bin"]),
    ("msh", "simplices", ["-part", 3, "-part_ghosts"]),
    ("msh", "prisms", ["-part", 2, "-bin"]),
    ("msh", "simplices", ["-part", 2, "-format", "msh22"]),
    ("msh", "simplices", ["-save_all", "-save_parametric"]),
    ("msh", "simplices", ["-save_parametric", "-format", "msh22", "-bin"]),
    ("msh", "mixed", ["-format", "msh1"]),
    ("msh", "simplices", ["-format", "msh3"]),
    ("msh", "simplices", ["-format", "msh40", "-order", 2]),
    ("msh", "simplices", ["-order", 3]),
    ("vtk", "mixed", []),
    ("vtk", "simplices", ["-bin", "-order", 2]),
    ("inp", "mixed", []),
    ("inp", "simplices", ["-order", 2, "-setnumber", "Mesh.SaveGroupsOfNodes", 1]),
    ("unv", "mixed", []),
    ("unv", "simplices", ["-order", 2, "-setnumber", "Mesh.SaveGroupsOfNodes", 1]),
    ("mesh", "simplices", ["-setnumber", "Mesh.SaveElementTagType", 2]),
    ("bdf", "mixed", ["-setnumber", "Mesh.SaveElementTagType", 2])]


def label(value):
    return " ".join(map(str, value)) if isinstance(value, list) else None


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize("ending, cells, options", FORMS, ids=label)
def test_two_layers_agree_with_adding_doubling(program, dimension, ending, cells, options):
    mesh = meshed(program.directory / f"a.{ending}", two_layers(dimension, cells), dimension,
                  options)
    names = BY_NAMES if ending == "inp" else {}
    run = program.solve(**{**LIT_LAYERS, **names}, dimension=dimension, mesh=mesh,
                        solver_tolerance=1e-4)
    walls = ["lit", "dark"] if names else ["11", "12"]
    assert [run[f"{wall}_outgoing"][0] for wall in walls] == pytest.approx(
        scripts.currents_of_layers(), rel=0.01)
    assert not run.warnings


# A quarter of a ring that is turned about the y axis, so that all edges of its cells are curved.
RING = """Point(1) = {2, 0, 0}; Point(2) = {3, 0, 0}; Point(3) = {4, 0, 0};
Line(1) = {2, 3}; Transfinite Curve{1} = 2;
a[] = Extrude{{0, 0, 1}, {2, 0, 0}, Pi/2}{Curve{1}; Layers{3}; %s};
b[] = Extrude{{0, 1, 0}, {0, 0, 0}, Pi/4}{Surface{a[1]}; Layers{2}; %s};
Physical Volume(1) = {b[1]};"""
RECOMBINED = {"hexahedra": ("Recombine;",) * 2, "prisms": ("", "Recombine;"),
              "tetrahedra": ("", "")}


@pytest.mark.parametrize("cells", RECOMBINED)
@pytest.mark.parametrize("ending, options", [
    ("msh", ["-order", 3]), ("msh", ["-order", 3, *INCOMPLETE]),
    *((ending, ["-order", 2, *more]) for ending in ("msh", "vtk", "inp", "unv")
      for more in ([], INCOMPLETE))], ids=label)
def test_each_order_of_the_nodes_gives_the_curved_volume(program, cells, ending, options):
    mesh = meshed(program.directory / f"a.{ending}", RING % RECOMBINED[cells], 3, options)
    report = program.check(dimension=3, mesh=mesh, velocities=2, steady="true", check="false")
    # By Pappus's rule. The straight cells have 7 % less.
    volume = np.pi / 4 * (2 * 3 * np.pi / 4 + 7 / 3)
    assert float(report["volume of material 1"]) == pytest.approx(volume, rel=2e-3)


TWO_SQUARES = "0 0 0\n1 0 0\n3 0 0\n0 1 0\n1 1 0\n3 1 0\n"
VTK_HEAD = ("# vtk DataFile Version 5.1\n\nASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS 6 float\n"
            + TWO_SQUARES)
NUMBERED = "".join(f"{k + 1} {place}\n" for k, place in enumerate(TWO_SQUARES.splitlines()))
WITH_COMMAS = NUMBERED.replace(" ", ", ")
OTHER_FILES = {
    "scalars.vtk": (
        f"{VTK_HEAD}CELLS 3 13\n4 0 1 4 3\n4 1 2 4 5\n2 0 3\nCELL_TYPES 3\n9 8 3\nCELL_DATA 3\n"
        "SCALARS heat double\nLOOKUP_TABLE default\nnan 1 2\n"
        "SCALARS Material int 1\nLOOKUP_TABLE default\n1 2 5\n"),
    "field.vtk": (
        f"{VTK_HEAD}METADATA\nINFORMATION 0\n\nCELLS 4 10\nOFFSETS vtktypeint64\n0 4 8 10\n"
        "CONNECTIVITY vtktypeint64\n0 1 4 3 1 2 5 4 0 3\nCELL_TYPES 3\n9 9 3\n"
        "CELL_DATA 3\nFIELD FieldData 2\nzone 1 3 int\n1 2 -1\nboundary_id 1 3 int\n0 0 5\n"),
    "cubit.inp": (
        f"*HEADING\n** a comment\n*NODE, NSET=ALL\n{WITH_COMMAS}*ELEMENT, TYPE=S4R, ELSET=1\n"
        "7, 1, 2,\n5, 4\n*Element, type=CPE4\n8, 2, 3, 6, 5,\n*Elset, elset=2, generate\n8, 8, 1\n"
        "*ELSET, ELSET=_left\n7\n*SURFACE, NAME=5\n_left, S4\n"),
    "nodes.inp": (
        f"*NODE\n{WITH_COMMAS}*ELEMENT, TYPE=CPS4, ELSET=1\n1, 1, 2, 5, 4\n"
        "*ELEMENT, TYPE=CPS4, ELSET=2\n2, 2, 3, 6, 5\n*NSET, NSET=5\n1, 4\n"),
    "ucd.inp": f"6 3 0 0 0\n{NUMBERED}1 1 quad 1 2 5 4\n2 2 quad 2 3 6 5\n3 5 line 1 4\n",
    # All elements have the same elementary tag, as when meshio writes them.
    "meshio.msh": (
        f"$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n6\n{NUMBERED}$EndNodes\n$Elements\n3\n"
        "1 3 2 1 0 1 2 5 4\n2 3 2 2 0 2 3 6 5\n3 1 2 5 0 1 4\n$EndElements\n")}


@pytest.mark.parametrize("name", OTHER_FILES)
def test_the_files_of_other_programs_keep_their_ids(program, name):
    report = program.check(dimension=2, mesh=program.write(name, OTHER_FILES[name]))
    assert {key: float(value) for key, value in report.items()
            if key.startswith(("cells", "volume", "area"))} == {
        "cells": 2, "volume of material 1": 1, "volume of material 2": 2, "area of wall 0": 7,
        "area of wall 5": 1}


@pytest.mark.parametrize("name, old, new, words", [
    ("meshio.msh", "$Elements\n3", "$Elements\n2", "more entries"),
    ("meshio.msh", "1 3 2 1 0", "1 7 2 1 0", "pyramid"),
    ("meshio.msh", "2 3 2 2 0 2 3 6 5", "2 3 2 1 0 1 2 5 4", "stands twice"),
    ("scalars.vtk", "9 8 3", "9 8 14", "type 14"),
    ("scalars.vtk", "1 2 5\n", "1 2.5 5\n", "whole number"),
    ("field.vtk", "0 4 8 10", "0 4 8 11", "past the end"),
    ("cubit.inp", "8, 8, 1", "8, 4000000000, 1", "element 9"),
    ("cubit.inp", "S4R", "CAX4", "CAX4"),
    ("cubit.inp", "** a comment", "*INCLUDE, INPUT=more.inp", "includes"),
    ("ucd.inp", "2 3 6 5", "2 3 6 500000000", "damaged")])
def test_a_damaged_file_is_refused_with_its_cause(program, name, old, new, words):
    assert old in OTHER_FILES[name]
    mesh = program.write(name, OTHER_FILES[name].replace(old, new))
    assert words in program.refusal(dimension=2, mesh=mesh)


@pytest.mark.parametrize("ending, options", [
    ("msh", ["-bin"]), ("msh", ["-bin", "-format", "msh22"]), ("msh", ["-format", "msh40"]),
    ("vtk", ["-bin"]), ("unv", []), ("mesh", [])], ids=label)
def test_a_file_that_is_cut_off_is_refused(program, ending, options):
    whole = meshed(program.directory / f"a.{ending}", two_layers(2), 2, options).read_bytes()
    mesh = program.write(f"b.{ending}", whole[:len(whole) * 4 // 5])
    assert "cut off" in program.refusal(dimension=2, mesh=mesh)


def test_one_of_several_partitions_is_refused(program):
    meshed(program.directory / "a.msh", two_layers(2), 2, ["-part", 2, "-part_split"])
    assert "one of 2 partitions" in program.refusal(dimension=2, mesh="a_1.msh")


@pytest.mark.parametrize("name, content, words", [
    ("a.exo", b"CDF\x01", "Exodus"), ("a.dat", b"CDF\x02", "Exodus"),
    ("a.xdmf", b"<Xdmf/>", "XDMF"),
    ("a.vtu", b"<VTKFile/>", "VTU")])
def test_formats_for_meshio_are_named_and_not_called_damaged(program, name, content, words):
    message = program.refusal(dimension=2, mesh=program.write(name, content))
    assert words in message and "meshio" in message and "damaged" not in message


@pytest.mark.parametrize("name, before, after", [
    ("a.msh", "", ""), ("a.geo", "", ""), ("a.mesh", "", "End"), ("a.bdf", "", "ENDDATA"),
    ("a.msh", "$NOD\n", "$ENDNOD"), ("a.msh", "$MeshFormat\n4 0 8\n$EndMeshFormat\n", "$End")])
def test_a_script_in_the_place_of_a_mesh_is_not_run(program, name, before, after):
    trace = program.directory / "trace"
    script = f'Printf("run") > "{trace}";\n'
    program.refusal(dimension=2, mesh=program.write(name, before + script + after))
    assert not trace.exists()


def test_a_script_beside_a_mesh_is_not_run(program):
    trace = program.directory / "trace"
    mesh = meshed(program.directory / "a.msh", two_layers(2), 2, ["-format", "msh40"])
    for name in ("a.msh.opt", "mesh.msh.opt", "a.geo", ".gmshrc", ".gmsh-options"):
        program.write(name, f'Printf("run") > "{trace}";\n')
    home = dict.fromkeys(["HOME", "GMSH_HOME", "TMPDIR"], str(program.directory))
    program.check(dimension=2, mesh=mesh, environment=home)
    assert not trace.exists() and not list(program.directory.glob("micromacro-*"))
    # Gmsh itself does run them.
    meshed(program.directory / "b.msh", f'Merge "{mesh}";\n', 2)
    assert trace.exists()

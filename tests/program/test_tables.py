"""Tables, in the forms in which people save them."""

import numpy as np
import pytest

from doubling import Layer, Stack
from exact import distance
from program import Program

CLEAN = "thickness,s,g\n0.25,1.5,0.1\n1.125,2000,0.75\n0.5,0.125,-0.2\n"
SETTINGS = dict(scattering="s", kernel="henyey-greenstein", anisotropy="g", left="inflow",
                left_inflow=1, right="vacuum", steady="true", cells=9, check="false")
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


def with_rows(header, row="{}", text=CLEAN):
    return header + "\n" + "".join(row.format(line) + "\n" for line in text.splitlines()[1:])


VARIANTS = {
    "byte-order mark and CRLF": CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "Latin-1 units": with_rows("Thickness (µm),s [1/µm],g").encode("latin-1"),
    "decimal commas": GERMAN,
    "decimal commas and grouped digits": GERMAN.replace("2000", "2.000,0"),
    "decimal commas in quotes": "".join(
        ",".join(f'"{cell}"' for cell in line.split(";")) + "\n" for line in GERMAN.splitlines()),
    "Excel's separator line": "sep=;\n" + GERMAN,
    "aligned blanks": CLEAN.replace(",", "   ").replace("thickness", "  THICKNESS [ km ]"),
    "numpy.savetxt": "# " + CLEAN.replace(",", " "),
    "a title": "Layer thickness, 2024,,\nMade on,3,May\n,,\n" + CLEAN,
    "a row of units": with_rows("thickness,s,g\nkm,1/km,1"),
    "comments": "# thickness in km\n" + with_rows("thickness,s,g\n% x, y", "{} # a layer\n// no"),
    "empty rows and cells": "\n" + with_rows("thickness,s,g,,", "{},,\n,,,,\n"),
    "text columns": with_rows("material,thickness,s,g,t", '"air,\n""dry""",{},no #1'),
    "an index": with_rows(",thickness,s,g", "7,{}"),
    "names with comment signs": with_rows("name,thickness,s,g", "#1,{}"),
    "rows that are commented out": with_rows("thickness,s,g", "{}\n#1,2,0\n% 1,2,0"),
    "layers of thickness 0": with_rows("thickness,s,g\n0,,", "{}\n0.0,7,0.9"),
    "other letter case": with_rows("THICKNESS,S,G"),
    "an unused column with gaps": with_rows("thickness,s,g,b").replace("0.1\n", "0.1,4\n"),
    "Markdown": with_rows("| thickness | s | g |\n|---|---|---|", "| {} |").replace(",", " | "),
    "other numbers": CLEAN.replace("0.75", "75%").replace("-", "\u2212").replace("2000", "2D3")}


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    program = Program(tmp_path_factory.mktemp("clean"))
    return program.solve(**SETTINGS, tables=program.write("t.csv", CLEAN))


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_variant_gives_the_clean_result(program, clean, variant):
    run = program.solve(**SETTINGS, tables=program.write("t.csv", VARIANTS[variant]))
    assert run.bytes() == clean.bytes() and run.warnings == clean.warnings


@pytest.mark.parametrize("name, separator", [("#304 steel", ","), ("% lead", ";"), ("!a", "\t"),
                                             ("#304", " "), ("//", ",")])
def test_a_row_with_the_tables_columns_is_data(program, clean, name, separator):
    rows = [f"{first},{row}" for first, row in zip(["name", "a", name, "b"], CLEAN.splitlines())]
    text = "\n".join(rows + ["# 2 rows of 3", "# see table 1, 2"]).replace(",", separator)
    run = program.solve(**SETTINGS, tables=program.write("t.csv", text))
    assert run.bytes() == clean.bytes()
    assert f"begins with '{name}' at" in run.warnings[0] and "t.csv:3 has the" in run.warnings[0]
    quoted = program.write("t.csv", text.replace(name + separator, f'"{name}"{separator}'))
    assert program.solve(**SETTINGS, tables=quoted).warnings == clean.warnings


@pytest.mark.parametrize("first", ["#1.4", "# Total"])
def test_a_row_that_was_commented_out_is_a_comment(program, clean, first):
    text = with_rows(f"n,thickness,s,g\n{first},9,9,0", "1.3,{}")
    run = program.solve(**SETTINGS, tables=program.write("t.csv", text))
    assert run.bytes() == clean.bytes() and "t.csv:2 is taken for a comment" in run.warnings[0]


@pytest.mark.parametrize("header, text", [("thickness,Ab,aB,g", "ab"), ("thickness,T,s,g", "t")])
def test_letter_case_counts_where_a_name_is_ambiguous(program, header, text):
    table = program.write("t.csv", header + "\n1,warm,2,0\n")
    line = program.refusal(**dict(SETTINGS, scattering=text), tables=table)
    assert f"'{text}' is unknown" in line


@pytest.mark.parametrize("text", ["max(1, s)", "1 + (s > 0)", "1 + sign(s)"])
def test_no_expression_hides_a_material_without_a_row(program, text):
    plane = dict(dimension=2, cells=2, velocities=2, check="false",
                 tables=program.write("t.csv", "material,s\n1,2\n"))
    assert "no row for the mesh's material 0" in program.refusal(**plane, scattering=text)
    assert program.solve(**plane, scattering=f"material == 0 ? 1 : {text}")["mass"][-1] > 0


def test_layers_are_their_expression_and_give_the_mesh(program, clean):
    same = program.solve(**dict(SETTINGS, scattering="x < 0.25 ? 1.5 : x < 1.375 ? 2000 : 0.125",
                                anisotropy="x < 0.25 ? 0.1 : x < 1.375 ? 0.75 : -0.2"),
                         x_right=1.875, quadrature="double-gauss")
    assert distance(same["f"], clean["f"]) < 1e-10
    assert clean["tables"][0].decode() == CLEAN
    run = program.solve(**dict(SETTINGS, cells="auto", scattering="1/thickness"), x_left=-3,
                        tables=program.write("t.csv", CLEAN), integrals="depth = 1/thickness",
                        right_inflow=1, **{"Boundary/Right": "inflow"})
    assert {-3, -2.75, -1.625, -1.125} <= set(run["vertices"]) and run["x"][-1] == -1.125
    assert run["integral_mean"][0, 0] == pytest.approx(3)


@pytest.mark.parametrize("rows", [slice(None), slice(None, None, -1)])
def test_points_are_joined_by_lines_and_a_repeated_one_is_a_jump(program, rows):
    in_x = program.write("x.csv",
                         "X,f0\n" + "".join(["0,0\n", "0.33,2\n", "0.33,1\n", "2,1\n"][rows]))
    in_t = program.write("t.csv",
                         "t,q\n" + "".join(["0,0\n", "1e-3,2e3\n", "1e-3,0\n", "1,0\n"][rows]))
    run = program.solve(tables=[in_x, in_t], initial="f0", source="q*f0", cells=10)
    assert distance(run["mass"], [1, 2]) < 1e-12


@pytest.mark.parametrize("content, place, words", [
    (CLEAN.replace("2000", ""), 3, "column 's' has no value"),
    (CLEAN.replace(",0.75", ""), 3, "column 'g' has no value"),
    (CLEAN.replace("2000", "thick"), 3, "column 's' has 'thick'"),
    (CLEAN.replace("1.125", "#N/A"), 3, "column 'thickness' has '#N/A'"),
    (CLEAN.replace("0.25", "abc"), 2, "column 'thickness' has 'abc'"),
    (CLEAN.replace("0.25", ""), 2, "column 'thickness' has no value"),
    (CLEAN.replace("1.125", "-1"), 3, "column 'thickness' has -1, and a thickness must not be"),
    ("thickness,s,g\n0,1,0\n", 1, "column 'thickness' is 0 in every row"),
    (CLEAN.replace("1.125", "1e-20"), 3, "double precision loses"),
    (CLEAN.replace("2000", '"2,000"'), 3, "column 's' has '2,000', which could be thousands"),
    (CLEAN.replace("1.5", "1,5"), 2, "with decimal commas"),
    ("x,s,g\n0,1,0\n0.7,1,0\n0.6,1,0\n1,1,0\n", 4, "column 'x' is out of order"),
    ("x,s,g\n0,1,0\n0.7,1,0\n", 3, "column 'x' covers x from 0 to 0.7, but the mesh goes"),
    (with_rows("thickness,s,g,X", "{},1"), 1, "column 'X' is a second key"),
    (with_rows("thickness,s,g,exp", "{},1"), 1, "column 'exp' has the name of"),
    (with_rows("thickness,s,g,s", "{},1"), 1, "column 's' stands twice"),
    (CLEAN.replace("thickness", "depth"), 1, "no header has one of the columns"),
    ("name,thickness,s,g\na,1,1,0\nb,2,1,0\nTotal,3,2,0\n", 4, "a row of totals"),
    ("thickness,s,g\n", 1, "has no rows"),
    ("thickness,s,g\n" + "1,1,0\n" * 100001, None, "limit of 100000 rows")],
    ids=lambda value: str(value)[-30:])
def test_a_bad_table_is_refused_with_file_row_and_column(program, content, place, words):
    message = program.refusal(**SETTINGS, tables=program.write("t.csv", content))
    assert (f"t.csv:{place}: " if place else "t.csv: ") in message and words in message


def test_a_table_must_cover_the_run_and_keep_its_names_to_itself(program):
    table = program.write("t.csv", "t,q\n0,1\n0.05,1\n")
    assert "but the run goes from 0 to 0.1" in program.refusal(tables=table, source="q")
    assert "the column 'q' varies with t" in program.refusal(tables=table, scattering="q")
    assert "has the name of a constant" in program.refusal(tables=table, constants="q=1")
    assert "a column of another table" in program.refusal(tables=[table, table])


def test_a_resumed_run_notices_a_changed_table(program):
    settings = dict(scattering="s", initial=1, noise="brownian", cells=8, output="out")
    program.solve(**settings, tables=program.write("a.csv", CLEAN))
    program.solve(**settings, tables=program.write("moved.csv", CLEAN), options=["--resume"])
    assert "Model/Tables: the checkpoint" in program.refusal(
        **settings, tables=program.write("a.csv", CLEAN.replace("1.5", "1.6")),
        options=["--resume"])


@pytest.mark.slow
def test_a_thousand_layers(program):
    random = np.random.default_rng(1)
    widths, sigmas = random.uniform(0.1, 1, (2, 1000)) * [[1], [0.01]]
    table = program.write("t.csv", "thickness,s\n" + "".join(
        f"{width!r},{sigma!r}\n" for width, sigma in zip(widths, sigmas)))
    run = program.solve(tables=table, scattering="0.9*s", absorption="0.1*s", left="vacuum",
                        right="vacuum", left_beam=1, steady="true", accuracy=1e-3)
    stack = Stack([Layer(widths @ sigmas, 0.9)])
    assert distance([run["left_outgoing"][0], run["right_outgoing"][0]],
                    stack.currents(stack.beam)) < 1e-3

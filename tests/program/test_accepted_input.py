"""Files as people write them give the result of a clean file, to the byte."""

import json
import os
import subprocess

import numpy as np
import pytest
from scipy.special import erf

from exact import distance
from program import Program

CLEAN = """\
subsection Model
  set Epsilon = 0.001
  set Constants = a=0.5, b=1
  set Initial condition = b - a*x^2*(1 - x)^2
end
subsection Collision
  set Kernel = legendre
  subsection Legendre
    set Moments = -0.25, 0.5
  end
end
subsection Mesh
  set Cells = 8
end
subsection Time
  set Output times = 0.01, 0.02
end
"""
TREE = {"Model": {"Epsilon": 1e-3, "Constants": ["a=0.5", "b=1"],
                  "Initial condition": "b - a*x^2*(1 - x)^2"},
        "Collision": {"Kernel": "legendre", "Legendre": {"Moments": [-0.25, 0.5]}},
        "Mesh": {"Cells": 8}, "Time": {"Output times": [0.01, 0.02]}}
XML = """\
<?xml version="1.0" encoding="utf-8"?>
<ParameterHandler>
  <!-- plain names -->
  <Model>
    <Epsilon>1e-3</Epsilon> <Constants>a=0.5, b=1</Constants>
    <Initial condition>b - a*x^2*(1 - x)^2</Initial condition>
  </Model>
  <Collision><Kernel>legendre</Kernel><Legendre><Moments>-0.25, 0.5</Moments></Legendre></Collision>
  <Mesh><Cells><value>8</value></Cells></Mesh>
  <Time><Output times>0.01, 0.02</Output times></Time>
</ParameterHandler>
"""


def changed(old, new, text=CLEAN):
    assert old in text
    return text.replace(old, new)


PRM_VARIANTS = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 big-endian without a mark": CLEAN.encode("utf-16-be"),
    "Latin-1 in a comment": ("# température élevée\n" + CLEAN).encode("latin-1"),
    "CRLF": changed("\n", "\r\n"),
    "tabs": changed(" ", "\t"),
    "no last newline": CLEAN.rstrip(),
    "lower case": CLEAN.lower(),
    "upper case": "".join(line if "a" in line.partition("=")[2] else line.upper()
                          for line in CLEAN.splitlines(keepends=True)),
    "comment that ends in a backslash": changed("  set Cells", "  # from C:\\runs\\\n  set Cells"),
    "trailing comment that ends in a backslash": changed("0.001", "0.001 # C:\\"),
    "continued line": changed("b - a", "b \\\n    - a"),
    "Unicode minus": changed("-", "\u2212"),
    "no-break space": changed(" ", "\u00a0"),
    "Fortran exponent": changed("0.001", "1.d-3"),
    "Python power": changed("^", "**"),
    "constant from a constant": changed("b=1", "b=2*a"),
    "separator at the end": changed("0.02", "0.02,", changed("b=1", "b=1,")),
    "times out of order and repeated": changed("0.01, 0.02", "0.02, 0, 0.01, 2e-2"),
    "the same value twice": CLEAN + "set Mesh/Cells = 8\n",
}
VARIANTS = {name: ("case.prm", content) for name, content in PRM_VARIANTS.items()} | {
    "other extension": ("case.txt", CLEAN),
    "no extension": ("case", CLEAN),
    "spaces and accents in the path": ("mes données/café 1.prm", CLEAN),
    "JSON": ("case.json", json.dumps(TREE)),
    "JSON in UTF-16": ("CASE.JSON", json.dumps(TREE, indent=2).encode("utf-16")),
    "JSON as deal.II writes it": ("case.json", changed(
        '"Output times": [0.01, 0.02]', '"Output_20times": {"value": "0.01, 0.02"}',
        json.dumps(TREE))),
    "XML": ("case.xml", XML),
    "XML as deal.II writes it": ("case.xml", changed("Output times", "Output_20times", XML)),
}


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    program = Program(tmp_path_factory.mktemp("clean"))
    return program.solve(program.write("clean.prm", CLEAN))


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_variant_gives_the_clean_result(program, clean, variant):
    run = program.solve(program.write(*VARIANTS[variant]), output="résultats 1")
    assert run.bytes() == clean.bytes()
    assert not run.warnings


@pytest.mark.slow
def test_a_locale_with_decimal_commas_changes_nothing(program, clean):
    subprocess.run(["localedef", "-i", "de_DE", "-f", "UTF-8", program.directory / "de_DE.UTF-8"],
                   check=True)
    german = dict(LOCPATH=str(program.directory), LC_ALL="de_DE.UTF-8")
    assert subprocess.check_output(["locale", "decimal_point"], env=os.environ | german) == b",\n"
    for environment in (german, dict(LC_ALL="xx_YY.missing")):
        run = program.solve(program.write("case.prm", CLEAN), environment=environment)
        assert run.bytes() == clean.bytes()


def test_files_are_found_beside_the_file_that_names_them(program):
    program.write("a/b/normals.csv", "0.5\n-1\n")
    program.write("a/b/noise.prm", "set Model = brownian\nset Increments file = normals.csv\n")
    file = program.write("a/main.prm", "subsection Noise\n  include b/noise.prm\nend\n")
    run = program.solve(file, initial=1, cells=4, step=0.01, times=0.02)
    assert distance(run.density, (1.005 + 0.05) * (1.005 - 0.1)) < 1e-15


def test_a_file_overrides_what_it_includes(program):
    program.write("base.prm", CLEAN)
    file = program.write("main.prm", "include base.prm\nset Mesh/Cells = 3\n")
    assert len(program.solve(file)["x"]) == 3


@pytest.mark.parametrize("content", [
    "xi_0,xi_1\n0.5,-1.25\n2,0.125\n",
    "\n0.5,-1.25\n\n,\n2,0.125\n\n",
    "a;b\r\n0,5;-1,25\r\n;\r\n2;0,125\r\n",
    '"0,5","-1,25"\n"2","0,125"',
    "0.5\t\u22121.25\n2.d0\t1.25E-1\n".encode("utf-16"),
    "# numpy.savetxt\n 0.5  -1.25\n 2 0.125\n"])
def test_increments_as_spreadsheets_write_them(program, content):
    run = program.solve(noise="modes", modes="1; 2;", increments=program.write("xi.csv", content),
                        initial=1, cells=4, step=0.01, times=0.02, interpretation="ito")
    assert distance(run.density, (1 + 0.1 * (0.5 - 2.5)) * (1 + 0.1 * (2 + 0.25))) < 1e-15


@pytest.mark.parametrize("text, function", [
    ("erf(x) + erfc(2*x)", lambda x: erf(x) + 1 - erf(2 * x)),
    ("-x**2 + 2^-1 + 2^3^2", lambda x: -x**2 + 512.5),
    ("log(1 + x) + ln(2) + log10(100)", lambda x: np.log(2 + 2 * x) + 2),
    ("pow(x, 3) + min(x, 0.3) + epsilon*pi", lambda x: x**3 + np.minimum(x, 0.3) + np.pi),
    ("if(x > 0.2 && x < 0.7, 2, 3)", lambda x: np.where((x > 0.2) & (x < 0.7), 2, 3)),
    ("x < 0.2 | x > 0.7 ? 2 : 3", lambda x: np.where((x < 0.2) | (x > 0.7), 2, 3)),
    ("x < 0.3 || x > 0.6 && x > 0.8", lambda x: (x < 0.3) | (x > 0.8)),
    ("x + x == 1 && 2*x != 3", lambda x: x == 0.5)])
def test_expressions_mean_what_they_do_in_mathematics(program, text, function):
    x = np.arange(8) / 8
    run = program.solve(probes="; ".join(f"({text.replace('x', str(place))})/1024" for place in x),
                        cells=8, times=0)
    assert distance(1024 * run["probe_x"], function(x)) < 1e-13


def test_a_seed_keeps_all_its_64_bits(program):
    a, b = (program.solve(cells=2, noise="brownian", seed=2**64 - k) for k in (1, 2))
    assert a.bytes() != b.bytes()

"""micromacro-plot, and the run script that calls it."""

import re
import subprocess

import pytest

from program import BUILD, PARAMETERS, ROOT

NOISY = dict(cells=10, noise="brownian", times=[0.1, 0.25])


def plot(program, *arguments):
    return subprocess.run([BUILD / "micromacro-plot", *arguments], cwd=program.directory,
                          capture_output=True, text=True)


@pytest.mark.parametrize("name, start", [("a.png", b"\x89PNG"), ("a.PDF", b"%PDF")])
def test_formats(program, name, start):
    program.solve(**NOISY, method="mean", output="out")
    assert plot(program, "out", "--output", name).stdout == name + "\n"
    assert (program.directory / name).read_bytes().startswith(start)


def test_directories_are_overlaid_under_their_own_names(program):
    program.solve(**NOISY, output="_cost $1 or $2^")
    program.solve(**NOISY, method="moments", output="exact")
    assert plot(program, "_cost $1 or $2^", "exact", "--output", "a.svg").stderr == ""
    texts = re.findall(r"<!-- +(.*) -->", (program.directory / "a.svg").read_text())
    assert {"t = 0.1", "t = 0.25", "_cost $1 or $2^", "exact", "95 % confidence band",
            "exact mean"} <= set(texts)


@pytest.mark.parametrize("mesh, option, text", [
    (dict(cells=8), "--modes", "mode 6"),
    (dict(dimension=2, cells=2), "--modes", "mode 6, t = 0.1"),
    (dict(cells=8), "--gradient=mass", "importance: mass"),
    (dict(dimension=3, cells=2, degree=1), "--gradient=mass", "importance: mass, z = 0.5")])
def test_modes_and_gradients_are_drawn(program, mesh, option, text):
    settings = dict(noise="fourier", highest_mode=1, method="moments") if option == "--modes" else \
        dict(steady="true", source="x", absorption=1, gradients="mass")
    program.solve(**mesh, **settings, velocities=2, check="false", output="out")
    assert plot(program, "out", option, "--output", "a.svg").stderr == ""
    assert text in re.findall(r"<!-- +(.*) -->", (program.directory / "a.svg").read_text())
    assert plot(program, "out", option, "--log", "--output", "b.svg").stderr == ""
    assert "10^{-" in (program.directory / "b.svg").read_text()
    assert "has no" in plot(program, "out", "--gradient", "other").stderr


@pytest.mark.slow
def test_the_default_picture_goes_with_the_results_that_it_shows(program):
    program.solve(**NOISY, output="out")
    assert plot(program, "out").stdout == "out/plot.png\n"
    program.solve(**NOISY, output="out")
    assert not (program.directory / "out" / "plot.png").exists()
    mine = program.write("out/plot.png", "mine")
    assert plot(program, "out").returncode == 2
    assert mine.read_text() == "mine"


@pytest.mark.parametrize("arguments, words", [
    (["gone"], "cannot read 'gone/statistics.csv'"), (["cut"], "is not a table"),
    (["cut", "--output", "a.bmp"], "--output")])
def test_bad_input(program, arguments, words):
    program.write("cut/statistics.csv", "t,x,mean,variance,standard_error,exact_mean\n0,0,")
    process = plot(program, *arguments)
    assert process.returncode == 2 and words in process.stderr
    assert len(process.stderr.splitlines()) == 1


@pytest.mark.parametrize("name", ["paper-kinetic", "paper-diffusive"])
@pytest.mark.slow
def test_the_run_script_solves_and_draws(tmp_path, name):
    process = subprocess.run([ROOT / "run", PARAMETERS / f"{name}.prm"], cwd=tmp_path, check=True,
                             capture_output=True, text=True)
    assert process.stderr.endswith(f"picture in output/{name}/plot.png\n")
    assert (tmp_path / "output" / name / "plot.png").stat().st_size > 20000

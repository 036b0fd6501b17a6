"""What a release stored, every later one opens. Add a directory for a new format; change none."""

import shutil
import subprocess

import pytest

from exact import distance
from program import BUILD, DATA, Results

STORED = sorted(str(path.relative_to(DATA)) for path in DATA.glob("format-*/*"))


@pytest.mark.parametrize("name", STORED)
def test_a_stored_checkpoint_resumes(program, name):
    stored = Results(DATA / name)
    file = shutil.copytree(stored.directory, program.directory / "out") / "parameters.prm"
    keys = ("mean", "variance", "f" if stored.facts.get("dimension", 1) == 1 else "flux")
    again = program.solve(file, output="out", options=["--resume"])
    assert again.facts["realizations_resumed"] == stored.facts["realizations"]
    assert all(distance(again[key], stored[key]) < 1e-12 for key in keys)
    assert set(stored.facts) <= set(again.facts)
    if (stored.directory / "quantiles.csv").exists():
        assert again["quantiles"] == pytest.approx(stored["quantiles"], rel=1 / 128)

    # Equal to a new run only if the seed still gives the same paths.
    extended = program.solve(file, output="out", options=["--resume"], realizations=50)
    fresh = program.solve(file, realizations=50)
    assert all(distance(extended[key], fresh[key]) < 1e-11 for key in keys)


def test_a_checkpoint_of_format_1_finishes_on_the_data_and_steps_that_began_it(program):
    """Version 1.0 missed the flash, and took 11/12 of the top hat."""
    stored = Results(DATA / "begun-by-1.0")
    file = shutil.copytree(stored.directory, program.directory / "out") / "parameters.prm"
    for realizations in (20, 30):
        run = program.solve(file, output="out", options=["--resume"], realizations=realizations)
        assert run.facts["steps"] == stored.facts["steps"]
        assert distance(run["exact_mean"], stored["exact_mean"]) < 1e-10
        assert "the error of the mean" in run.warnings[0]
    assert program.solve(file)["mass"][0] == pytest.approx(1)


@pytest.mark.parametrize("name, keys", [
    ("under-way", ["mean"]), ("low-rank-under-way", ["variance", "integral_variance"]),
    ("moments-by-1.1", ["variance", "probe_variance", "integral_variance", "modes"])])
def test_a_stored_run_goes_on_from_its_last_step(program, name, keys):
    file = shutil.copytree(DATA / name, program.directory / "out") / "parameters.prm"
    resumed = program.solve(file, output="out", options=["--resume"])
    assert resumed.facts["stages_resumed"] > 0
    fresh = program.solve(file)
    assert all(distance(resumed[key], fresh[key]) < 1e-8 for key in keys)


@pytest.mark.parametrize("name", STORED)
def test_stored_results_are_plotted(tmp_path, name):
    subprocess.run([BUILD / "micromacro-plot", DATA / name, "--output", tmp_path / "a.png"],
                   check=True)
    assert (tmp_path / "a.png").stat().st_size > 0

"""Nothing is lost in the output directory."""

import os
import resource
import signal

import pytest

from program import ENDLESS, Results

SMALL = dict(cells=10, noise="brownian", realizations=20)


def contents(directory):
    return {path.name: path.read_bytes() for path in directory.iterdir()}


@pytest.mark.parametrize("output", ["file", "file/results", "/proc/results", "/proc/sys"])
def test_a_directory_that_cannot_be_written_is_found_before_the_solve(program, output):
    program.write("file", "mine")
    assert f"Output/Directory: '{output}' cannot be" in program.refusal(**ENDLESS, output=output)
    assert (program.directory / "file").read_text() == "mine"


@pytest.mark.parametrize("room", [1000, 30000, 300000])
def test_a_full_disk_leaves_earlier_results_whole(program, room):
    earlier = contents(program.solve(**SMALL, output="out").directory)
    message = program.refusal(
        cells=400, noise="brownian", paths=20, output="out", status=1,
        before=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)))
    assert "cannot write 'out/" in message
    assert contents(program.directory / "out") == earlier


def test_a_failed_run_leaves_earlier_results_whole(program):
    earlier = contents(program.solve(**SMALL, output="out").directory)
    program.refusal(**SMALL, amplitude=1000, step=0.01, times=10, output="out", status=1)
    assert contents(program.directory / "out") == earlier


def test_a_new_run_removes_the_old_results_and_nothing_else(program):
    program.solve(**SMALL, output="out", paths=2, sensitivities="epsilon", times=[0.1, 0.2, 0.3],
                  scheme="implicit", left="vacuum", right="vacuum")
    mine = {"notes.txt": b"a", "solution-0042.vtu": b"b", "data.csv": b"c", ".hidden": b"d"}
    for name, content in mine.items():
        program.write(f"out/{name}", content)
    now = contents(program.solve(**SMALL, output="out").directory)
    assert set(now) == set(contents(program.solve(**SMALL).directory)) | set(mine)
    assert all(now[name] == content for name, content in mine.items())


@pytest.mark.parametrize("name", ["statistics.csv", "parameters.prm", "checkpoint.bin"])
def test_a_foreign_file_is_not_replaced(program, name):
    program.write(f"out/{name}", "mine")
    assert f"'out/{name}' would be replaced" in program.refusal(**ENDLESS, output="out")
    assert contents(program.directory / "out") == {name: b"mine"}


def test_a_directory_in_use_is_refused_until_its_run_ends(program):
    with program.running(**ENDLESS, output="out") as first:
        assert "in use by another run" in program.refusal(**SMALL, output="out")
        assert first.poll() is None
    assert program.solve(**SMALL, output="out").facts["realizations"] == 20


def test_runs_side_by_side_share_no_temporary_directory(program, monkeypatch):
    shared = program.write("temporary/mine", "").parent
    monkeypatch.setenv("OMPI_MCA_orte_tmpdir_base", str(shared))
    with program.running(**ENDLESS, output="out"):
        assert os.listdir(shared) == ["mine"]


@pytest.mark.slow
def test_a_kill_while_writing_leaves_no_part_of_a_file(program):
    settings = dict(cells=400, times=[k / 1000 for k in range(1, 300)], output="out")
    directory = program.solve(**settings).directory
    earlier = contents(directory)
    with program.running(**settings, initial=2, until=".micromacro-part-solution-0003.vtu") as run:
        os.kill(run.pid, signal.SIGSTOP)
    visible = {name: data for name, data in contents(directory).items() if "-part-" not in name}
    assert visible | {"checkpoint.bin": earlier["checkpoint.bin"]} == earlier
    program.solve(**settings, initial=2)
    assert set(contents(directory)) == set(earlier)
    assert Results(directory).density == pytest.approx(2)

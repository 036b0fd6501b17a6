"""Results do not depend on threads, ranks, instruction sets or interruptions."""

import os
import re
import signal

import numpy as np
import pytest

from exact import distance
from program import INSTRUCTION_SETS

NOISY = dict(noise="fourier", highest_mode=10, cells=24, times=[0.05, 0.1], realizations=107,
             paths=21, source="t*sin(2*pi*x)")
CASES = {
    "smm": NOISY,
    "smm, mirrored kernel": dict(NOISY, kernel="henyey-greenstein", anisotropy=0.6,
                                 scattering="2 + sin(2*pi*x)"),
    "smm, any kernel": dict(NOISY, kernel="expression", kernel_function="3 + v + w", velocities=7),
    "explicit": dict(NOISY, scheme="explicit", grading="s + 0.1*sin(2*pi*s)"),
    "crank-nicolson": dict(NOISY, scheme="crank-nicolson"),
    "implicit": dict(NOISY, scheme="implicit", degree=3, left="inflow", left_inflow="t",
                     right="reflecting", noise="covariance", covariance="exp(-abs(x - y))"),
    "moments": dict(NOISY, method="moments", cells=40)}
RESUME = dict(options=["--resume"], output="out")


@pytest.mark.parametrize("case", CASES)
@pytest.mark.slow
def test_threads_and_ranks_give_the_same_bytes(program, case):
    alone = program.solve(**CASES[case])
    for threads, ranks in ((2, None), (1, 3), (3, 2)):
        run = program.solve(**CASES[case], threads=threads, ranks=ranks)
        assert (run.facts["threads"], run.facts["ranks"]) == (threads, ranks or 1)
        assert run.bytes() == alone.bytes()
        assert run.bytes("history.csv") == alone.bytes("history.csv")
        assert case == "moments" or run.bytes("paths.csv") == alone.bytes("paths.csv")


@pytest.mark.parametrize("case", CASES)
def test_instruction_sets_and_petsc_agree(program, case):
    best = program.solve(**CASES[case])
    runs = [program.solve(**CASES[case], solver="petsc")]
    for name in INSTRUCTION_SETS[:INSTRUCTION_SETS.index(best.facts["instruction_set"])]:
        runs.append(program.solve(**CASES[case], environment={"MICROMACRO_INSTRUCTION_SET": name}))
        assert runs[-1].facts["instruction_set"] == name
    difference = max(distance(run[name], best[name]) for run in runs
                     for name in ("mean", "variance", "f"))
    print(f"difference {difference:.1e}")
    assert difference < 1e-10


@pytest.mark.slow
def test_the_default_threads_are_the_share_of_the_cores(program):
    core = {min(os.sched_getaffinity(0))}
    assert program.solve(threads=None, before=lambda: os.sched_setaffinity(0, core)
                         ).facts["threads"] == 1
    cores = program.solve(threads=None).facts["threads"]
    assert 1 <= cores <= len(os.sched_getaffinity(0))
    assert program.solve(threads=None, ranks=3).facts["threads"] <= max(1, cores // 2)


LONG = {"smm": dict(noise="fourier", times=[0.1, 0.3], realizations=5003, paths=3),
        "implicit": dict(noise="fourier", scheme="implicit", degree=2, cells=32, step=0.002,
                         realizations=5003),
        "moments": dict(noise="fourier", method="moments", cells=100, times=[0.1, 0.5])}


@pytest.mark.parametrize("case", LONG)
@pytest.mark.slow
def test_a_killed_run_resumes_to_the_same_bytes(program, case):
    with program.running(**LONG[case], output="out"):
        pass
    assert not (program.directory / "out" / "run.json").exists()
    resumed = program.solve(**LONG[case], **RESUME, ranks=2)
    assert case == "moments" or 0 < resumed.facts["realizations_resumed"] < 5003
    assert resumed.bytes() == program.solve(**LONG[case]).bytes()


@pytest.mark.parametrize("case", ["smm", "moments"])
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.slow
def test_a_signal_saves_and_exits_with_3(program, number, case):
    with program.running(**LONG[case], output="out", threads=2) as process:
        process.send_signal(number)
        assert process.wait(60) == 3
        assert "--resume" in process.stderr.read()
    assert program.solve(**LONG[case], **RESUME).bytes() == program.solve(**LONG[case]).bytes()


@pytest.mark.slow
def test_a_finished_run_is_extended(program):
    done = 0
    for realizations, threads in ((5, 1), (19, 2), (32, 1), (107, 2), (107, 1)):
        run = program.solve(**dict(NOISY, realizations=realizations), **RESUME, threads=threads)
        assert run.facts["realizations_resumed"] == done
        done = realizations
    whole = program.solve(**NOISY)
    assert (run.bytes(), run.bytes("paths.csv")) == (whole.bytes(), whole.bytes("paths.csv"))


@pytest.mark.parametrize("damage, changes, words", [
    (lambda data: data[:-9], {}, "checksum does not match"),
    (lambda data: data[:999] + bytes([data[999] ^ 1]) + data[1000:], {}, "checksum does not match"),
    (lambda data: b"", {}, "does not begin as a checkpoint"),
    (lambda data: data[:16] + b"\x07" + data[17:], {}, "format version 7"),
    (bytes, dict(epsilon=0.5), "Model/Epsilon: the checkpoint 'out/checkpoint.bin' is from other"),
    (bytes, dict(seed=2), "it has '1', not '2'"),
    (bytes, dict(realizations=50), "already holds 107")])
def test_a_checkpoint_that_does_not_fit_is_refused_and_kept(program, damage, changes, words):
    earlier = program.solve(**NOISY, output="out")
    statistics, damaged = earlier.bytes(), damage(earlier.bytes("checkpoint.bin"))
    program.write("out/checkpoint.bin", damaged)
    assert words in program.refusal(**NOISY | changes, **RESUME)
    assert (earlier.bytes(), earlier.bytes("checkpoint.bin")) == (statistics, damaged)


def test_an_overflow_says_when_and_in_which_realization(program):
    normals = np.zeros((10, 1))
    normals[[3, 6]] = 1e200
    message = program.refusal(noise="brownian", increments=program.write_normals(normals), cells=4,
                              step=0.01, status=1)
    assert message.endswith("stopped being finite at t = 0.07 in realization 0")


@pytest.mark.slow
def test_an_error_on_one_rank_ends_them_all(program):
    # The energy of a rare path overflows. The search is for a seed where that path is on rank 1.
    settings = dict(noise="brownian", cells=1, initial=5e152, times=1, realizations=32)
    for seed in range(200):
        alone = program.run(**settings, seed=seed, amplitude=1.5)
        failed = re.search(r"in realization (\d+)", alone.stderr)
        if failed and int(failed[1]) >= 16:
            break
    process = program.run(**settings, seed=seed, amplitude=1.5, ranks=2)
    assert process.returncode == 1
    assert int(failed[1]) >= 16 and process.stderr.count(alone.stderr) == 1

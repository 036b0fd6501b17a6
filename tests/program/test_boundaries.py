"""Where the program meets other libraries, other ranks and the operating system."""

import fcntl
import math
import signal
import subprocess
import time

import numpy as np
import pytest

from exact import distance
from program import BUILD, ENDLESS, MPIRUN

SMALL = dict(cells=20, scheme="implicit", step=0.05, check="false")
MODELS = BUILD / "tests" / "libmodels.so"


@pytest.mark.parametrize("scattering, value, slope", [
    ("1 + 0.3*a", 1e-11, 0.3), ("1 + 0.3*a", 1e-12, 0.3), ("1 + 0.3*a", -1e-80, 0.3),
    ("2 - exp(-a)", 1e-12, 1), ("1 + 1e-12*a", 1, 1e-12), ("1 + 1e-20*a", 0, 1e-20),
    ("1e6*sqrt(a)", 1e-12, 5e11), ("2*a/(a + 1e-12)", 1e-12, 5e11),
    ("if(a > 1e-6, 2, 1 + a)", 1e-12, 1)])
def test_a_sensitivity_does_not_depend_on_the_size_of_its_constant(program, scattering, value,
                                                                   slope):
    def derivative(text, at):
        run = program.solve(**SMALL, scattering=text, constants=f"a={at}", sensitivities="a")
        return run["sensitivities/a"][-1]

    expected = derivative("a", 1)
    assert distance(derivative(scattering, value) / slope, expected) < 1e-6 * np.abs(expected).max()


def test_a_tiny_constant_that_moves_the_mesh_is_refused(program):
    assert "fixed mesh" in program.refusal(constants="a=1e-20", x_right="1 + a", sensitivities="a")


@pytest.mark.parametrize("solver", ["petsc", "factored"])
@pytest.mark.parametrize("options", [
    "-ksp_type none -pc_type jacobi", "-ksp_type richardson -pc_type sor -ksp_max_it 1",
    "-ksp_type gmres -pc_type jacobi -ksp_rtol 0.1",
    "-pc_type none -ksp_max_it 2 -ksp_convergence_test skip"])
def test_an_unsolved_system_does_not_pass(program, solver, options):
    process = program.run(**SMALL, solver=solver, petsc_options=options)
    assert process.returncode in (1, 2) and "PETSc options" in process.stderr


@pytest.mark.parametrize("name, own, stale, key", [
    ("case.prm", "set Model/Scattering = 1", "set Model/Scattering = 2", "Model/Scattering"),
    ("case.prm", "set Ensemble/Realizations = 40", "set Ensemble/Realizations = 8", "Realizations"),
    ("xi.csv", "1\n1\n", "1\n2\n", "Noise/Increments file"),
    ("t.csv", "x,a\n0,1\n1,1\n", "x,a\n0,1\n1,2\n", "Model/Tables")])
def test_ranks_compare_their_input(program, name, own, stale, key):
    files = {"case.prm": "set Noise/Increments file = xi.csv\nset Model/Tables = t.csv\n",
             "xi.csv": "1\n1\n", "t.csv": "x,a\n0,1\n1,1\n"}
    commands = []
    for node, content in (("first", own), ("second", stale)):
        for file, text in {**files, name: content}.items():
            program.write(f"{node}/{file}", text)
        commands.append(program.command(f"{node}/case.prm", **SMALL, noise="brownian"))
    process = subprocess.run([*MPIRUN, "1", *commands[0], ":", "-np", "1", *commands[1]],
                             cwd=program.directory, capture_output=True, text=True, timeout=100)
    assert process.returncode == 2
    assert f"{key}: the ranks do not have the same input" in process.stderr


def test_a_rank_that_runs_out_of_memory_ends_them_all(program):
    settings = dict(noise="brownian", cells=30000, times=1e-5, paths=200, realizations=200)
    starved = ["prlimit", f"--data={250 << 20}", *program.command(**settings)]
    process = subprocess.run([*MPIRUN, "1", *program.command(**settings), ":", "-np", "1",
                              *starved],
                             cwd=program.directory, capture_output=True, text=True, timeout=100)
    assert process.returncode in (1, 2) and "memory" in process.stderr


def test_a_limit_on_one_process_is_not_shared_by_the_ranks(program):
    settings = dict(noise="brownian", cells=30000, times=1e-5, paths=200, realizations=200)
    assert 1.2 < float(program.check(**settings)["memory"].removesuffix(" GB")) < 1.8
    command = [*MPIRUN, "3", "prlimit", f"--data={3 << 30}",
               *program.command(**settings, options=["--check"])]
    assert subprocess.run(command, cwd=program.directory, capture_output=True).returncode == 0


@pytest.mark.slow
def test_a_hangup_saves_unless_it_is_ignored(program):
    with program.running(**ENDLESS, output="a", launcher=["env", "--default-signal"]) as process:
        process.send_signal(signal.SIGHUP)
        assert process.wait(60) == 3
    with program.running(**ENDLESS, output="b", launcher=["nohup"]) as process:
        process.send_signal(signal.SIGHUP)
        time.sleep(1)
        assert process.poll() is None


def test_the_lock_is_on_a_regular_file(program):
    with program.running(**ENDLESS, output="out"):
        with open(program.directory / "out" / ".micromacro-part-lock", "r+") as file:
            with pytest.raises(BlockingIOError):
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)


@pytest.mark.parametrize("key", ["chi_10", "Max. order", "a_2b", "G", "g", "Größe (m)"])
def test_a_plugin_key_of_any_spelling_can_be_set(program, key):
    settings = {"libraries": MODELS, "kernel": "odd-keys", f"Collision/Odd-Keys/{key}": 0.25}
    run = program.solve(**settings, cells=40)
    share = {"G": 2, "g": 3}.get(key, 1) * 0.25
    assert run.facts["kappa"] == pytest.approx(1 / (3 * (1 - share)))
    assert program.solve(run.directory / "parameters.prm").bytes() == run.bytes()


def test_a_plugin_that_reads_an_undeclared_key_is_told_so(program):
    assert "Collision/Forgetful/Name: it is read but was never declared" in program.refusal(
        libraries=MODELS, kernel="forgetful")


FUNCTIONS = {name: getattr(math, name) for name in (
    "sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh exp log log2 log10 sqrt erf erfc "
    "floor ceil").split()} | {
    "ln": math.log, "abs": abs, "cot": lambda x: 1 / math.tan(x), "sec": lambda x: 1 / math.cos(x),
    "csc": lambda x: 1 / math.sin(x), "sign": np.sign, "rint": lambda x: math.floor(x + 0.5),
    "int": lambda x: math.copysign(math.floor(abs(x) + 0.5), x)}
OF_TWO = {"pow": math.pow, "atan2": math.atan2, "min": min, "max": max, "sum": lambda a, b: a + b,
          "avg": lambda a, b: (a + b) / 2}


def test_every_function_agrees_with_libm(program):
    arguments = [sign * size for size in (1e-17, 1e-5, 0.5, 1, 2.5, 30, 1e7, 3e9)
                 for sign in (1, -1)]
    expected = {"if(3e9, 1, 2)": 1, "if(0.4, 1, 2)": 2, "4294967296 && 1": 1, "0.4 ? 1 : 2": 1}
    calls = [(name, f, (a,)) for name, f in FUNCTIONS.items() for a in arguments]
    for name, function, values in calls + [(name, f, (a, b)) for name, f in OF_TWO.items()
                                           for a in arguments[::3] for b in arguments[4:10]]:
        try:
            value = function(*values)
        except (ValueError, OverflowError):
            continue
        if abs(value) < 1e150:
            expected[f"{name}({', '.join(map(repr, values))})"] = value
    file = program.write("all.prm", "set Output/Integrals = " + "; ".join(
        f"f{k} = {text}" for k, text in enumerate(expected)))
    run = program.solve(file, initial=1, cells=1, times=0)
    np.testing.assert_allclose(run["integral_mean"][0], list(expected.values()), rtol=2e-15)

"""Bad input exits with 2, and one line names the place, the parameter and the cause."""

import resource

import pytest

from program import KEYS

TIME = "subsection Time\n  set Step = 0.001\n"

# The content, the line at fault, and words of the message.
BAD_FILES = {
    "misspelt key": ("subsection Model\n set Epsilom = 1\nend", 2, "did you mean 'Epsilon'"),
    "misspelt subsection": ("\nsubsection Modle\nend", 2, "did you mean 'Model'"),
    "misplaced key": ("set Cells = 4", 1, "did you mean 'Mesh/Cells'"),
    "misspelt choice": (TIME + "set Scheme = implict\nend", 3, "did you mean 'implicit'"),
    "misspelt statement": ("subsecton Time\nend", 1, "did you mean 'subsection'"),
    "set twice": (TIME + "set step = 0.002\nend", 3, "Time/Step: it is set twice"),
    "empty": ("", None, "empty"),
    "only comments": ("# nothing\n\n", None, "empty"),
    "no end": (TIME, 1, "cut off"),
    "cut in a key": (TIME + "set Sch", 3, "cut off"),
    "cut after a backslash": ("set Time/Output times = 0.1, \\\n", 1, "cut off"),
    "one end too many": (TIME + "end\nend", 4, "closes no subsection"),
    "includes itself": ("\ninclude case.prm", 2, "a cycle"),
    "includes nothing": ("include gone.prm", 1, "gone.prm': No such file"),
    "braces": (TIME + "set Scheme = {smm|implicit}\nend", 3, "Time/Scheme: '{smm|implicit}' is in"),
    "not text": (b"\x89HDF\r\n\x1a\n\0\0\0", None, "not a text file"),
    "too long": ("#" * (5 << 20), None, "limit of 4 MiB"),
    "too deep": ("subsection a\n" * 100, 65, "limit of 64"),
    "too many statements": ("set Mesh/Cells = 4\n" * 10001, 10001, "limit of 10000"),
    "JSON misspelt": ('{\n"Mesh": {\n"Cels": 4}}', 3, "did you mean 'Cells'"),
    "JSON twice": ('{"Mesh": {"Cells": 4,\n"Cells": 5}}', 2, "Mesh/Cells: it is set twice"),
    "JSON cut off": ('{\n"Mesh": {"Cells": 4', 2, "cut off"),
    "JSON null": ('{"Mesh": {"Cells": null}}', 1, "Mesh/Cells: null"),
    "JSON empty": ("{}", None, "empty"),
    "JSON too deep": ("[" * 100000, None, "limit"),
    "XML misspelt": ("<Mesh>\n<Cels>4</Cels></Mesh>", 2, "did you mean 'Cells'"),
    "XML cut off": ("<Mesh>\n<Cells>4</Cells>", 2, "cut off"),
    "XML too deep": ("<a>" * 100000, None, "limit"),
}


@pytest.mark.parametrize("case", BAD_FILES)
def test_a_bad_file(program, case):
    content, line, words = BAD_FILES[case]
    name = {"JSON": "case.json", "XML": "case.xml"}.get(case.split()[0], "case.prm")
    message = program.refusal(program.write(name, content))
    assert (f"{name}:{line}: " if line else name) in message
    assert words in message


def test_a_missing_file_and_a_cycle_of_two(program):
    assert "'gone.prm': No such file" in program.refusal("gone.prm")
    program.write("b.prm", "include a.prm")
    assert "b.prm:1: include: a cycle" in program.refusal(program.write("a.prm", "include b.prm"))


EXPRESSION = dict(kernel="expression")
COVARIANCE = dict(noise="covariance", cells=20)

# The key at fault, its value, words of the cause, and other settings.
BAD_VALUES = [
    ("initial", "0,5*x", "decimal comma", {}),
    ("initial", "sin(0,5*x)", "decimal comma", {}),
    ("epsilon", "0,5", "decimal comma", {}),
    ("times", "0,05", "decimal comma", {}),
    ("times", "0,1, 0,2", "decimal comma", {}),
    ("moments", "0,5", "decimal comma", dict(kernel="legendre")),
    ("constants", "a=0,5", "decimal comma", {}),
    ("scattering", "if(x=0.5, 1, 2)", "write '=='", {}),
    ("scattering", "0.2 < x < 0.4", "do not chain", {}),
    ("initial", "rand()", "not be reproducible", {}),
    ("scattering", "1 + t", "the variable 't' is unknown", {}),
    ("initial", "2x", "'*' is missing", {}),
    ("initial", "sin(x", "never closed", {}),
    ("initial", "1 +", "does not parse", {}),
    ("initial", "", "empty", {}),
    ("initial", "1/x", "not finite at x = 0", {}),
    ("absorption", "sqrt(x - 0.5)", "not finite at x = ", {}),
    ("source", "sqrt(0.05 - t)", "not finite at t = ", {}),
    ("spectrum", "1/k", "not finite at k = 0", dict(noise="fourier")),
    ("modes", "1; log(x)", "not finite at x = 0", dict(noise="modes")),
    ("constants", "x=1", "already has a meaning", {}),
    ("constants", "a=1, a=2", "defined twice", {}),
    ("epsilon", "-1", "negative", {}),
    ("epsilon", "0", "needs a positive value", dict(scheme="explicit")),
    ("scattering", "x - 0.5", "negative", {}),
    ("scattering", "x > 0.5", "it is 0 at x = ", dict(epsilon=0)),
    ("kernel_function", "1 + v/2", "asymmetric", EXPRESSION),
    ("kernel_function", "v*w", "negative", EXPRESSION),
    ("kernel_function", "v*w > 0", "no gap", EXPRESSION),
    ("anisotropy", "1", "no gap", dict(kernel="henyey-greenstein")),
    ("moments", "0.5, 1", "no gap", dict(kernel="legendre")),
    ("velocities", "7", "even", dict(quadrature="double-gauss")),
    ("covariance", "abs(x - y) < 0.3", "not positive semi-definite", COVARIANCE),
    ("covariance", "1 + x", "not symmetric", COVARIANCE),
    ("grading", "s + sin(2*pi*s)/2", "does not increase", {}),
    ("grading", "2*s", "from 0 to 1", {}),
    ("x_right", "-1", "greater than Mesh/Left", {}),
    ("left", "vacuum", "both periodic or neither", dict(scheme="implicit")),
    ("increments", "gone.csv", "No such file", dict(noise="brownian")),
    ("step", "0", "not positive", {}),
    ("step", "0.01", "unstable with steps of 0.01; the automatic step is 0.00167", {}),
    ("step", "0.01", "unstable", dict(scheme="explicit")),
    ("times", "-1", "negative", {}),
    ("cells", "2.5", "whole number", {}),
    ("cells", "0", "too small", {}),
    ("seed", "18446744073709551616", "limit", {}),
    ("petsc_options", "-ksp_type gmress", "gmress", dict(solver="petsc")),
    ("petsc_options", "-ksp_typo gmres", "does not use the option", dict(solver="petsc")),
    ("libraries", "libgone.so", "no such file", {}),
    ("initial", "(" * 100 + "1" + ")" * 100, "limit of 64", {}),
    ("initial", "1" + "+1" * 8000, "limit of 16000", {}),
    ("cells", "1e12", "limit of 10000000", {}),
    ("degree", "7", "limit of 6", dict(scheme="implicit")),
    ("velocities", "100000", "limit of 512", {}),
    ("highest_mode", "1e9", "limit of 1000000", dict(noise="fourier")),
    ("cells", "3000", "limit of 4096", dict(noise="covariance")),
    ("step", "1e-20", "limit of 10000000000", {}),
    ("realizations", "1e10", "limit of 4000000000", {}),
    ("cells", "1e7", "of memory", dict(scheme="implicit", degree=6, velocities=512)),
    ("paths", "4e9", "of memory", dict(noise="brownian", realizations="4e9")),
]


@pytest.mark.parametrize("key, value, cause, others", BAD_VALUES,
                         ids=[f"{row[0]}={row[1][:24]}" for row in BAD_VALUES])
def test_a_bad_value(program, key, value, cause, others):
    message = program.refusal(program.write("case.prm", f"\nset {KEYS[key]} = {value}\n"), **others)
    assert f"case.prm:2: {KEYS[key]}: " in message
    assert cause in message
    assert not (program.directory / "output").exists()


@pytest.mark.parametrize("content, words", [
    ("0.1,0.2\n", "too few rows: 1, where 2 steps need 2"),
    ("0.1,0.2\n0.3\n", "xi.csv:2: Noise/Increments file: the row has 1 columns"),
    ("0.1,0.2\n0.3,nan\n", "xi.csv:2: Noise/Increments file: 'nan' is not a finite number")])
def test_bad_increments(program, content, words):
    assert words in program.refusal(noise="modes", modes="1; 2", cells=4, step=0.01, times=0.02,
                                    increments=program.write("xi.csv", content))


@pytest.mark.parametrize("options, words", [
    (["--resum"], "did you mean '--resume'"), (["--threads", "0"], "--threads"),
    (["--set", "Epsilon"], "Subsection/Key=value"), (["other.prm"], "one parameter file")])
def test_a_bad_command_line(program, options, words):
    assert words in program.refusal(options=options, threads=None)


def test_the_memory_at_hand_is_what_the_limits_of_the_process_leave(program):
    def limit_memory():
        resource.setrlimit(resource.RLIMIT_DATA, (1 << 30, 1 << 30))

    message = program.refusal(method="moments", noise="brownian", cells=500, rank="full",
                              before=limit_memory, environment=dict(OPENBLAS_NUM_THREADS="1"))
    assert "Ensemble/Rank" in message and "available" in message


@pytest.mark.parametrize("fault", [
    {"Mesh/Cels": 4}, dict(scattering=-1), dict(step=0.01), dict(output="/dev/null/results"),
    dict(options=["--resum"])])
def test_an_error_is_told_once_under_mpirun(program, fault):
    process = program.run(**fault, ranks=3)
    assert process.returncode == 2
    assert process.stderr.count("micromacro: error: ") == 1
    assert "Stacktrace" not in process.stderr and "MPI_ABORT" not in process.stderr

"""The installed library and program, outside the checkout."""

import platform
import shutil
import subprocess
from pathlib import Path

import pytest

import exact
from program import BUILD, INSTRUCTION_SETS, ROOT, Results

PAPER_MEAN = exact.paper_moments(1, 1)["smm_mean"][-1]


def call(*command, cwd=None):
    process = subprocess.run(command, cwd=cwd, text=True, capture_output=True)
    assert process.returncode == 0, process.stdout + process.stderr
    return process.stdout


def check_paper_case(prefix, directory):
    call(prefix / "bin/micromacro", prefix / "share/micromacro/parameters/paper-kinetic.prm",
         "--set", "Time/Output times=1", "--output", "out", cwd=directory)
    assert Results(directory / "out").at("exact_mean", 0.5) == pytest.approx(PAPER_MEAN, abs=1e-10)
    assert call(prefix / "bin/micromacro-plot", "out", cwd=directory) == "out/plot.png\n"
    assert str(BUILD) not in call("ldd", prefix / "bin/micromacro")


def test_a_moved_prefix_runs_the_paper_and_builds_the_examples(tmp_path):
    call("cmake", "--install", BUILD, "--prefix", tmp_path / "first")
    prefix = (tmp_path / "first").rename(tmp_path / "moved here")
    check_paper_case(prefix, tmp_path)
    assert all(str(ROOT) not in path.read_text() for path in prefix.rglob("*.cmake"))

    call("cmake", "-S", prefix / "share/doc/micromacro/doc/examples", "-B", tmp_path / "examples",
         f"-DCMAKE_PREFIX_PATH={prefix}", "-DCMAKE_CXX_FLAGS=-Wall -Wextra -Werror")
    call("cmake", "--build", tmp_path / "examples")
    report = call("ctest", "--test-dir", tmp_path / "examples", "--verbose")
    print(report)
    assert "0 tests failed out of 4" in report


def test_the_debian_package_runs_the_paper(tmp_path):
    call("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", tmp_path, cwd=tmp_path)
    package, = tmp_path.glob("micromacro_*.deb")
    depends = call("dpkg-deb", "--field", package, "Depends")
    assert all(name in depends for name in ("libdeal.ii-9", "libpetsc", "python3-matplotlib"))
    assert "Inst micromacro" in call("apt-get", "install", "--simulate", "--reinstall", package)
    call("dpkg-deb", "--extract", package, tmp_path / "root")
    check_paper_case(tmp_path / "root" / "usr", tmp_path)


def test_a_project_that_fetches_us_runs_the_paper(tmp_path):
    # A repository of the working tree, so that changes are tested before they are committed.
    repository = tmp_path / "repository"
    for name in ("source", "include"):
        shutil.copytree(ROOT / name, repository / name)
    shutil.copy(ROOT / "CMakeLists.txt", repository)
    git = ["git", "-C", repository, "-c", "user.name=test", "-c", "user.email="]
    call(*git, "init", "--initial-branch=main")
    call(*git, "add", ".")
    call(*git, "commit", "--message=Snapshot", "--no-gpg-sign")

    call("cmake", "-S", Path(__file__).parent / "fetch", "-B", tmp_path / "build",
         f"-DREPOSITORY={repository.as_uri()}")
    call("cmake", "--build", tmp_path / "build", "--target", "paper", "--parallel", "2")
    assert float(call(tmp_path / "build" / "paper")) == pytest.approx(PAPER_MEAN, abs=1e-10)


@pytest.mark.skipif(platform.machine() != "x86_64", reason="there is one instruction set")
@pytest.mark.parametrize("name", ["avx2", "avx512"])
def test_wide_instructions_cannot_leak_into_portable_code(name):
    """The linker keeps any one copy of a weak function, so its name must hold the set's."""
    objects = list((BUILD / "source/CMakeFiles" / f"micromacro_{name}.dir").rglob("*.o"))
    weak = [line for line in call("nm", "--demangle", *objects).splitlines() if " W " in line]
    own = (f"::{name}::", f"InstructionSet){INSTRUCTION_SETS.index(name)}>")
    assert objects and [line for line in weak if not any(mark in line for mark in own)] == []

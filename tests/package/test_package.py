"""The installed library and program, outside the checkout."""

import json
import platform
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import exact
import fetching
from program import BUILD, INSTRUCTION_SETS, ROOT, Results

pytestmark = pytest.mark.slow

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
    mean = call("env", f"PYTHONPATH={prefix}/lib/python3/dist-packages", sys.executable, "-c",
                "import micromacro, sys\n"
                "results = micromacro.run(sys.argv[1], {'Time/Output times': 1})\n"
                "print(results['exact_mean'].sel(t=1, x=0.5).item())",
                prefix / "share/micromacro/parameters/paper-kinetic.prm", cwd=directory)
    assert float(mean) == pytest.approx(PAPER_MEAN, abs=1e-10)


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
    assert "0 tests failed out of 6" in report


def test_a_tutorial_project_works_or_is_told_the_remedy(tmp_path):
    call("cmake", "--install", BUILD, "--prefix", tmp_path / "prefix")
    configure = ["cmake", "-S", Path(__file__).parent / "tutorial", "-B", tmp_path / "build",
                 f"-DCMAKE_PREFIX_PATH={tmp_path / 'prefix'}"]
    debug = subprocess.run(configure, text=True, capture_output=True)
    assert debug.returncode != 0 and "-DCMAKE_BUILD_TYPE=Release" in debug.stderr
    call(*configure, "-DCMAKE_BUILD_TYPE=Release")
    call("cmake", "--build", tmp_path / "build")
    assert float(call(tmp_path / "build" / "paper")) == pytest.approx(PAPER_MEAN, abs=1e-10)


def another_deal(directory, change):
    """The system's deal.II, with a changed description of itself."""
    cache = (BUILD / "CMakeCache.txt").read_text()
    original = Path(re.search(r"deal.II_DIR:PATH=(.*)", cache)[1])
    directory.mkdir()
    (directory / "deal.IIConfig.cmake").write_text(
        f"include({original / 'deal.IIConfig.cmake'})\n{change}\n")
    shutil.copy(original / "deal.IIConfigVersion.cmake", directory)
    return f"-Ddeal.II_DIR={directory}"


def test_the_flags_of_another_deal_are_kept_and_recorded(tmp_path):
    native = another_deal(tmp_path / "deal", 'string(APPEND DEAL_II_CXX_FLAGS " -march=native")')
    call("cmake", "-S", ROOT, "-B", tmp_path / "build", native)
    commands = json.loads((tmp_path / "build" / "compile_commands.json").read_text())
    assert all(("-march=native" in entry["command"]) != entry["file"].endswith("_lanes.cc")
               for entry in commands)

    call("cmake", "--install", BUILD, "--prefix", tmp_path / "prefix")
    host = subprocess.run(["cmake", "-S", ROOT / "doc" / "examples", "-B", tmp_path / "host",
                           native, f"-DCMAKE_PREFIX_PATH={tmp_path / 'prefix'}"],
                          text=True, capture_output=True)
    assert host.returncode != 0 and "micromacro was built with deal.II 9." in host.stderr


def test_a_deal_without_sacado_is_refused(tmp_path):
    option = another_deal(tmp_path / "deal", "set(DEAL_II_TRILINOS_WITH_SACADO OFF)")
    process = subprocess.run(["cmake", "-S", ROOT, "-B", tmp_path / "build", option], text=True,
                             capture_output=True)
    assert process.returncode != 0 and "SACADO" in process.stderr


def test_no_class_with_constraints_in_later_deals_is_declared_by_us():
    for path in [*(ROOT / "include").rglob("*.h"), *(ROOT / "source").rglob("*.h")]:
        assert not re.search(r"class (Triangulation|DoFHandler|Point);", path.read_text()), path


def test_the_run_script_keeps_the_build_in_a_log_and_shows_it_on_failure(tmp_path):
    script = f"source {ROOT}/source/scripts/prepare.sh; build={tmp_path}; logged "
    quiet = subprocess.run(["bash", "-o", "pipefail", "-c", script + "seq 2000"], text=True,
                           capture_output=True)
    assert quiet.stdout + quiet.stderr == "" and (tmp_path / "prepare.log").stat().st_size > 8000
    failed = subprocess.run(["bash", "-o", "pipefail", "-c", script + "ls /no/such"], text=True,
                            capture_output=True)
    assert failed.returncode == 1 and "/no/such" in failed.stderr and "prepare.log" in failed.stderr


def test_the_debian_package_runs_the_paper(tmp_path):
    call("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", tmp_path, cwd=tmp_path)
    package, = tmp_path.glob("micromacro_*.deb")
    depends = call("dpkg-deb", "--field", package, "Depends")
    assert all(name in depends for name in ("libdeal.ii-9", "libpetsc", "python3-matplotlib"))
    assert "Inst micromacro" in call("apt-get", "install", "--simulate", "--reinstall", package)
    call("dpkg-deb", "--extract", package, tmp_path / "root")
    check_paper_case(tmp_path / "root" / "usr", tmp_path)


def test_a_project_that_fetches_us_compiles_its_own_source(tmp_path):
    """`tests/verification/run fetch_content` builds the library too, and runs the program."""
    build = fetching.configure(tmp_path)
    call("make", "-C", build, "paper.o")
    assert (build / "CMakeFiles" / "paper.dir" / "paper.cc.o").exists()


@pytest.mark.skipif(platform.machine() != "x86_64", reason="there is one instruction set")
@pytest.mark.parametrize("name", ["avx2", "avx512"])
def test_wide_instructions_cannot_leak_into_portable_code(name):
    """The linker keeps any one copy of a weak function, so its name must hold the set's."""
    objects = list((BUILD / "source/CMakeFiles" / f"micromacro_{name}.dir").rglob("*.o"))
    weak = [line for line in call("nm", "--demangle", *objects).splitlines() if " W " in line]
    own = (f"::{name}::", f"InstructionSet){INSTRUCTION_SETS.index(name)}>")
    assert objects and [line for line in weak if not any(mark in line for mark in own)] == []

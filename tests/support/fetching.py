"""A CMake project that fetches micromacro."""

import shutil
import subprocess
from pathlib import Path

from program import ROOT


def configure(directory: Path) -> Path:
    """Returns its build directory. It fetches the working tree, with the changes that are not
    committed yet."""
    repository, build = directory / "repository", directory / "build"
    for name in ("source", "include"):
        shutil.copytree(ROOT / name, repository / name)
    shutil.copy(ROOT / "CMakeLists.txt", repository)
    git = ["git", "-C", str(repository), "-c", "user.name=test", "-c", "user.email="]
    for words in (["init", "--initial-branch=main"], ["add", "."],
                  ["commit", "--message=Snapshot", "--no-gpg-sign"]):
        subprocess.run([*git, *words], check=True, stdout=subprocess.DEVNULL)
    # Without optimization, a build takes half the time.
    subprocess.run(["cmake", "-S", ROOT / "tests" / "package" / "fetch", "-B", build,
                    f"-DREPOSITORY={repository.as_uri()}", "-DCMAKE_BUILD_TYPE=None"], check=True)
    return build

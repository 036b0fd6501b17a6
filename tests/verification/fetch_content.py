"""Builds a project that fetches the library through CMake, and runs the paper's case there."""

import subprocess
import sys
import tempfile
from pathlib import Path

import exact
import fetching


def main() -> None:
    with tempfile.TemporaryDirectory() as directory:
        build = fetching.configure(Path(directory))
        subprocess.run(["cmake", "--build", build, "--target", "paper", "--parallel", "2"],
                       check=True)
        mean = subprocess.check_output([build / "paper"])
    error = float(mean) - exact.paper_moments(1, 1)["smm_mean"][-1]
    print(f"from FetchContent, the paper's mean is off by {error:.1e}")
    sys.exit(int(not abs(error) < 1e-10))


if __name__ == "__main__":
    main()

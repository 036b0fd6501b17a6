"""Installs the last commit into a virtual environment, and runs the paper's case there."""

import subprocess
import sys
import tempfile
from pathlib import Path

import exact
from program import PARAMETERS, ROOT

SCRIPT = """import micromacro, sys
results = micromacro.run(sys.argv[1], {'Time/Output times': 1})
micromacro.plot(results)
print(results['exact_mean'].sel(t=1, x=0.5).item())"""


def main() -> None:
    with tempfile.TemporaryDirectory() as directory:
        python = Path(directory) / "bin" / "python"
        subprocess.run([sys.executable, "-m", "venv", "--system-site-packages", directory],
                       check=True)
        subprocess.run([python, "-m", "pip", "install", "--no-index", f"git+{ROOT.as_uri()}"],
                       check=True)
        mean = subprocess.check_output(
            [python, "-I", "-c", SCRIPT, PARAMETERS / "paper-kinetic.prm"], cwd=directory)
    error = float(mean) - exact.paper_moments(1, 1)["smm_mean"][-1]
    print(f"from pip, the paper's mean is off by {error:.1e}")
    sys.exit(int(not abs(error) < 1e-10))


if __name__ == "__main__":
    main()

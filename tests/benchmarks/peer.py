"""The paper's problem in XMDS2."""

import os
import subprocess
from pathlib import Path
from string import Template
from typing import Any

import h5py
import numpy as np

import exact
from timing import seconds_of


class Peer:
    """XMDS2 compiles the steps and the paths into its program."""

    def __init__(self, directory: Path, steps: int, paths: int):
        self.directory = directory
        self.paths = paths
        speeds, weights = (", ".join(map(str, values)) for values in exact.gauss())
        script = Template(Path(__file__).with_name("transport.xmds.in").read_text())
        (directory / "transport.xmds").write_text(
            script.substitute(steps=steps, paths=paths, speeds=speeds, weights=weights))
        # Debian's xmds2 needs Debian's Python.
        subprocess.run(["xmds2", "transport.xmds"], cwd=directory, check=True, capture_output=True,
                       env={**os.environ, "PATH": "/usr/bin:/bin"})

    def seconds_per_path(self, epsilon: float, time: float, amplitude: float = 1) -> float:
        command = ["./transport", f"--epsilon={epsilon}", f"--duration={time}",
                   f"--amplitude={amplitude}"]
        return seconds_of(command, self.directory) / self.paths

    def last_mean(self) -> tuple[Any, Any, Any]:
        """x, the mean density and its standard error."""
        with h5py.File(self.directory / "transport.h5") as file:
            x, mean, error = (np.ravel(file["1"][name])
                              for name in ("x", "mean_result", "stderr_result"))
        return x, mean, error

    def error_without_noise(self, epsilon: float, time: float) -> float:
        self.seconds_per_path(epsilon, time, amplitude=0)
        x, mean, _ = self.last_mean()
        return exact.distance(mean, exact.cosine_solution(x, epsilon, time))

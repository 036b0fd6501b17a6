"""Times and memory of whole processes."""

import os
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Sequence

from program import PARAMETERS, Program, Results

KINETIC = dict(file=PARAMETERS / "paper-kinetic.prm", times=1)
DIFFUSIVE = dict(file=PARAMETERS / "paper-diffusive-implicit.prm", times=0.1)


def report(name: str, numerator: float, denominator: float, unit: str = "s") -> None:
    print(f"{name}: {numerator / denominator:.3g} = {numerator:.4g} / {denominator:.4g} {unit}",
          flush=True)


def seconds_of(command: Sequence[Any], directory: Path, one_core: bool = True) -> float:
    cores = os.sched_getaffinity(0)
    start = time.perf_counter()
    subprocess.run(command, cwd=directory, check=True, capture_output=True,
                   preexec_fn=lambda: os.sched_setaffinity(0, [min(cores)] if one_core else cores))
    return time.perf_counter() - start


@dataclass
class Measurement:
    seconds: float
    megabytes: float
    facts: dict[str, Any]

    @property
    def per_realization(self) -> float:
        return float(self.seconds / self.facts["realizations"])

    @property
    def solve_per_step(self) -> float:
        """For one realization, without the start of the process."""
        return float(self.facts["seconds"] / self.facts["realizations"] / self.facts["steps"])


def measure(program: Program, case: dict[str, Any], repeats: int = 3,
            **changes: Any) -> Measurement:
    """The fastest of a few runs, on one core unless threads or ranks are asked for."""
    command = ["/usr/bin/time", "--format=%M", "--output=peak",
               *program.command(**{**case, **changes}, output="out")]
    runs = []
    for _ in range(repeats):
        seconds = seconds_of(command, program.directory, not {"threads", "ranks"} & set(changes))
        megabytes = 1024e-6 * int((program.directory / "peak").read_text())
        runs.append(Measurement(seconds, megabytes, Results(program.directory / "out").facts))
    return min(runs, key=lambda run: run.seconds)

"""The error estimate and the tolerance on many random problems. Arguments: FIRST END."""

import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

from program import Program
from random_problems import measure


def one(seed: int) -> tuple[float, float, float]:
    with tempfile.TemporaryDirectory() as directory:
        return measure(Program(Path(directory)), seed)


def main() -> None:
    seeds = range(*map(int, sys.argv[1:] or [240]))
    with ProcessPoolExecutor(2) as pool:
        ratios, shares, seconds = np.array(list(pool.map(one, seeds))).T
    print(f"{len(seeds)} problems: estimate over true error from {ratios.min():.2f} to "
          f"{ratios.max():.1f}, median {np.median(ratios):.2f}, "
          f"within 10 in {100 * np.mean(ratios <= 10):.1f} %")
    print(f"true error over tolerance up to {shares.max():.2f}, median {np.median(shares):.2f}; "
          f"median {np.median(seconds):.2f} s, longest {seconds.max():.1f} s")
    sys.exit(int(ratios.min() < 1 / 3 or np.mean(ratios <= 10) < 0.9 or shares.max() > 1))


if __name__ == "__main__":
    main()

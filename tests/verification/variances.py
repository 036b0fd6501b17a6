"""variances.py [FIRST END]: the covariance in low rank against the full one, on seeded problems."""

import sys
import tempfile
from pathlib import Path

import numpy as np

from program import Program
from random_noise import lost_share, random_noisy_problem

RANKS = (4, 12, 32)
TOLERANCES = (1e-2, 1e-3, 1e-4)
# The solver's tolerance hides a smaller loss.
LEAST_LOSS = 1e-6


def main() -> None:
    first, end = map(int, sys.argv[1:]) if sys.argv[1:] else (100, 220)
    ratios, shares = [], []
    for seed in range(first, end):
        with tempfile.TemporaryDirectory() as directory:
            program = Program(Path(directory))
            settings = random_noisy_problem(seed)
            full = program.solve(**settings, rank="full")
            for rank in RANKS:
                run = program.solve(**settings, rank=rank)
                if (error := lost_share(run, full)) > LEAST_LOSS:
                    ratios.append(run.facts["errors"]["rank"] / error)
            for tolerance in TOLERANCES if full.facts["dimension"] > 1 else ():
                run = program.solve(**settings, variance_accuracy=tolerance)
                shares.append(lost_share(run, full) / tolerance)
    print(f"{len(ratios)} estimates over the true loss: least {min(ratios):.2f}, "
          f"median {np.median(ratios):.2f}, greatest {max(ratios):.2f}")
    print(f"{len(shares)} automatic ranks: the loss is at most {max(shares):.2f} of the tolerance")
    sys.exit(0 if min(ratios) > 1 / 3 and max(shares) <= 1 else 1)


if __name__ == "__main__":
    main()

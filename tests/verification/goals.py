"""The estimates of goals on many random problems in two and three dimensions. Arguments: FIRST END,
the seeds of each of the four families. The estimates were calibrated on other seeds."""

import itertools
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

from program import Program
from random_domains import FAMILIES, Outcome, try_case


def one(task: tuple[int, str, bool]) -> Outcome:
    with tempfile.TemporaryDirectory() as directory:
        outcome = try_case(Program(Path(directory)), task[1], task[0], task[2])
    print(outcome, flush=True)
    return outcome


def report(name: str, outcomes: list[Outcome]) -> bool:
    ratios = np.concatenate([outcome.estimates / outcome.errors for outcome in outcomes])
    shares = np.array([outcome.errors.max() / outcome.tolerance for outcome in outcomes])
    seconds = [outcome.seconds for outcome in outcomes]
    n_given_up = sum(outcome.status != 0 for outcome in outcomes)
    print(f"{name}: {len(outcomes)} problems, {len(ratios)} goals; estimate over true error from "
          f"{ratios.min():.2f}, median {np.median(ratios):.1f}, within 10 in "
          f"{100 * np.mean(ratios <= 10):.0f} %; error over tolerance up to {shares.max():.2f}; "
          f"{n_given_up} given up; median {np.median(seconds):.1f} s, longest {max(seconds):.0f} s")
    return bool(ratios.min() >= 1 / 3 and np.mean(ratios <= 10) >= 0.9 and shares.max() <= 1
                and n_given_up == 0)


def report_check(outcomes: list[Outcome]) -> bool:
    """A run warns above an estimate of 1 %."""
    ratios = np.concatenate([outcome.estimates / outcome.errors for outcome in outcomes])
    unwarned = max(outcome.errors.max() for outcome in outcomes if outcome.estimates.max() < 0.01)
    print(f"without a tolerance: estimate over true error {np.median(ratios):.1f} in the median, "
          f"under a third in {100 * np.mean(ratios < 1 / 3):.0f} %, over 10 in "
          f"{100 * np.mean(ratios > 10):.0f} %; largest error without a warning {unwarned:.2g}")
    return bool(unwarned < 0.03)


def main() -> None:
    seeds = range(*map(int, sys.argv[1:] or [100, 138]))
    with ProcessPoolExecutor(2) as pool:
        checked = list(pool.map(one, itertools.product(seeds, FAMILIES, [False])))
        outcomes = list(pool.map(one, itertools.product(seeds, FAMILIES, [True])))
    for family in FAMILIES:
        report(family, [outcome for outcome in outcomes if outcome.family == family])
    sys.exit(not all([report("all", outcomes), report_check(checked)]))


if __name__ == "__main__":
    main()

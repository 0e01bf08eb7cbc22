#!/usr/bin/env python3
"""Random scenarios under Eisenberg-Noe in vectorised NumPy: the baseline for `riskkit scenarios`.

    scenarios.py FOLDER CORRELATION TRIALS [--plain]

FOLDER holds loans.csv (lender, borrower, amount) and banks.csv (bank, external_assets,
external_liabilities, volatility). The output is one JSON object: the summary at the 99% level, and the
seconds of computing, which leave out starting Python and reading the files.

Scenarios are cleared in blocks that fit the processor's cache, by one matrix product a round, and each
leaves its block once it has converged. With --plain, all of them go round together until the last has.
"""

import argparse
import csv
import json
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

TOLERANCE = 1e-12
LEVEL = 0.99
BLOCK = 500


@dataclass(frozen=True)
class System:
    owes: Array  # row i holds what bank i owes each other bank
    external: Array
    debt: Array
    volatility: Array


def read(folder: Path) -> System:
    with (folder / "banks.csv").open() as file:
        banks = list(csv.DictReader(file))
    index = {row["bank"]: i for i, row in enumerate(banks)}
    owes = np.zeros((len(banks), len(banks)))
    with (folder / "loans.csv").open() as file:
        for row in csv.DictReader(file):
            owes[index[row["borrower"]], index[row["lender"]]] += float(row["amount"])
    external, liabilities, volatility = (
        np.array([float(row[name]) for row in banks])
        for name in ("external_assets", "external_liabilities", "volatility")
    )
    return System(owes, external, liabilities + owes.sum(1), volatility)


def deficits(system: System, correlation: float, trials: int, random: np.random.Generator) -> Array:
    """What each bank lacks in each scenario if it is repaid in full, as a share of its debt."""
    sigma = system.volatility
    x = random.standard_normal((trials, len(sigma)))
    x *= sigma * np.sqrt(1 - correlation)
    x += random.standard_normal((trials, 1)) * (sigma * np.sqrt(correlation)) - sigma**2 / 2
    np.exp(x, out=x)
    x *= -system.external / system.debt
    x += 1 - system.owes.sum(0) / system.debt
    return x


def clear(deficit: Array, impact: Array, plain: bool) -> Array:
    """The least write-downs with cut = max(0, deficit + cut @ impact). Assets are positive, so none exceeds 1."""
    result = cuts = np.maximum(deficit, 0)
    rows = np.arange(len(deficit))
    moving = cuts.any(axis=1)
    while moving.any():
        if not plain and not moving.all():
            result[rows[~moving]] = cuts[~moving]
            rows, cuts, deficit = rows[moving], cuts[moving], deficit[moving]
        new = cuts @ impact
        new += deficit
        np.maximum(new, 0, out=new)
        cuts, moving = new, (new - cuts).max(axis=1) > TOLERANCE
    result[rows] = cuts
    return result


def summarise(system: System, correlation: float, trials: int, plain: bool) -> dict[str, float]:
    random = np.random.default_rng(1)
    impact = system.owes / system.debt
    block = trials if plain else BLOCK
    losses, failures = np.empty(trials), 0
    for start in range(0, trials, block):
        cuts = clear(deficits(system, correlation, min(block, trials - start), random), impact, plain)
        losses[start : start + block] = cuts @ system.debt
        failures += int(np.count_nonzero(cuts))
    at_risk = float(np.quantile(losses, LEVEL, method="inverted_cdf"))
    return {
        "mean_failures": failures / trials,
        "mean_loss": float(losses.mean()),
        "value_at_risk": at_risk,
        "expected_shortfall": at_risk + float(np.maximum(losses - at_risk, 0).mean()) / (1 - LEVEL),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("correlation", type=float)
    parser.add_argument("trials", type=int)
    parser.add_argument("--plain", action="store_true")
    args = parser.parse_args()
    system = read(args.folder)
    start = time.perf_counter()
    summary = summarise(system, args.correlation, args.trials, args.plain)
    print(json.dumps({**summary, "seconds": time.perf_counter() - start}))


if __name__ == "__main__":
    main()

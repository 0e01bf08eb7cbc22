#!/usr/bin/env python3
"""Stress tests of a dense network as a NumPy user writes them: all shocks at once, by matrix products.

    dense.py make 1000 DIR    write a synthetic loans.csv, in which all banks lend to all, and banks.csv
    dense.py debtrank DIR     print bank,failures,losses; the seconds of solving go to standard error
    dense.py merton DIR       the same under Merton, with volatility 0.05 and full recovery

Needs python3-numpy, python3-pandas, python3-scipy and libopenblas0-pthread. Set OPENBLAS_NUM_THREADS
to the number of workers, and leave OPENBLAS_CORETYPE and OPENBLAS_L2_SIZE unset.
"""

import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import ndtr

Array = NDArray[np.float64]
Outcome = tuple[Array, NDArray[np.bool_]]

TOLERANCE = 1e-12
VOLATILITY = 0.05


def make(size: int, folder: Path) -> None:
    random = np.random.default_rng(1)
    assets = np.exp(random.normal(8, 1.3, size))
    loans = assets * np.exp(random.normal(0, 1, (size, size))) * (1 - np.eye(size))
    loans *= (assets * random.uniform(0.03, 0.15, size) / loans.sum(1))[:, None]
    banks = pd.Index([f"B{i}" for i in range(size)], name="bank")
    folder.mkdir(parents=True, exist_ok=True)
    amounts = pd.DataFrame(loans, banks.rename("lender"), banks.rename("borrower")).stack().rename("amount")
    amounts[amounts > 0].to_csv(folder / "loans.csv", float_format="%.6g")
    capital = assets * random.uniform(0.04, 0.09, size)
    pd.DataFrame({"capital": capital, "total_assets": assets}, banks).to_csv(folder / "banks.csv")


def debtrank(loans: Array, capital: Array, assets: Array) -> Outcome:
    """Column s of each result is the state after bank s is shocked: the cuts, and who has failed."""
    impact, shock = loans / capital[:, None], np.eye(len(capital))
    cuts, change = shock, 1.0
    while change > TOLERANCE:
        new = np.minimum(1, shock + impact @ cuts)
        cuts, change = new, np.abs(new - cuts).max()
    return cuts, cuts >= 1


def merton(loans: Array, capital: Array, assets: Array) -> Outcome:
    """As debtrank, with one more column for no shock, whose cuts are taken off the others."""
    size, lent, debt = len(capital), loans.sum(1)[:, None], (assets - capital)[:, None]
    external = (assets[:, None] - lent) * (1 - np.eye(size, size + 1))
    cuts, change = np.zeros((size, size + 1)), 1.0
    while change > TOLERANCE:
        worth = lent - loans @ cuts
        with np.errstate(divide="ignore"):
            d = (np.log((debt - worth) / external) + VOLATILITY**2 / 2) / VOLATILITY
        below = ndtr(d)
        new = below - (worth * below + external * ndtr(d - VOLATILITY)) / debt
        cuts, change = new, np.abs(new - cuts).max()
    return cuts[:, :-1] - cuts[:, -1:], (external + worth <= debt)[:, :-1]


def stress(model: str, folder: Path) -> None:
    banks = pd.read_csv(folder / "banks.csv", index_col="bank")
    table = pd.read_csv(folder / "loans.csv").pivot(index="lender", columns="borrower", values="amount")
    loans = table.reindex(index=banks.index, columns=banks.index).fillna(0).to_numpy()
    solve = {"debtrank": debtrank, "merton": merton}[model]
    start = time.perf_counter()
    cuts, failed = solve(loans, banks["capital"].to_numpy(), banks["total_assets"].to_numpy())
    result = {"failures": failed.sum(0) - failed.diagonal(), "losses": loans.sum(0) @ cuts}
    print(time.perf_counter() - start, file=sys.stderr)
    pd.DataFrame(result, banks.index).to_csv(sys.stdout)


if __name__ == "__main__":
    if sys.argv[1] == "make":
        make(int(sys.argv[2]), Path(sys.argv[3]))
    else:
        stress(sys.argv[1], Path(sys.argv[2]))

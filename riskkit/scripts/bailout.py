#!/usr/bin/env python3
"""The best split of a bail-out by SciPy's HiGHS: the baseline for `riskkit bailout --rule optimal`.

    bailout.py FOLDER BUDGET

FOLDER holds loans.csv (lender, borrower, amount), banks.csv (bank, capital, total_assets) and losses.csv
(bank, external_asset_loss). Only the banks that default without help get variables. The programme is solved by
HiGHS's simplex method and by its interior-point method. The output is one line: the banks in default, the least
shortfall, and the seconds that the quicker method took, which leave out everything but the solver.
"""

import argparse
import csv
import time
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.optimize import linprog

Array = NDArray[np.float64]


def rows(path: Path) -> list[dict[str, str]]:
    with path.open() as file:
        return list(csv.DictReader(file))


def read(folder: Path) -> tuple[Array, sparse.csr_matrix]:
    """Return what each bank lacks if repaid in full, and each lender's share of each borrower's debt."""
    banks, loans = rows(folder / "banks.csv"), rows(folder / "loans.csv")
    number = {row["bank"]: i for i, row in enumerate(banks)}
    lack = np.array([-float(row["capital"]) for row in banks])
    debt = np.array([float(row["total_assets"]) for row in banks]) + lack
    for row in rows(folder / "losses.csv"):
        lack[number[row["bank"]]] += float(row["external_asset_loss"])
    lenders, borrowers = ([number[row[role]] for row in loans] for role in ("lender", "borrower"))
    amounts = np.array([float(row["amount"]) for row in loans])
    return lack, sparse.csr_matrix((amounts / debt[borrowers], (lenders, borrowers)), shape=(len(banks),) * 2)


def in_default(lack: Array, shares: sparse.csr_matrix) -> NDArray[np.intp]:
    unpaid = np.zeros_like(lack)
    while True:
        before, unpaid = unpaid, np.maximum(0, lack + shares @ unpaid)
        if np.allclose(before, unpaid, rtol=1e-14, atol=0):
            return np.flatnonzero(unpaid)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("budget", type=float)
    args = parser.parse_args()
    lack, shares = read(args.folder)
    banks = in_default(lack, shares)
    one, ones = sparse.identity(len(banks)), np.ones(len(banks))
    # The variables are what each bank leaves unpaid, and then its cash.
    limits = sparse.bmat([[shares[banks][:, banks] - one, -one], [None, sparse.csr_matrix(ones)]], format="csr")
    seconds = []
    for method in ("highs-ds", "highs-ipm"):
        start = time.process_time()
        result = linprog(np.append(ones, 0 * ones), limits, np.append(-lack[banks], args.budget), method=method)
        seconds.append(time.process_time() - start)
        if not result.success:
            raise SystemExit(result.message)
    print(len(banks), result.fun, min(seconds))


if __name__ == "__main__":
    main()

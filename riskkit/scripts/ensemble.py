#!/usr/bin/env python3
"""The paper's Monte Carlo experiment as a Python researcher would write it.

igraph draws each network and SciPy iterates the repayment equation. It is the
speed baseline for `riskkit simulate`, and an independent check of its mean.
Needs Debian's python3-igraph and python3-scipy.
"""

import argparse
import random
import time
from multiprocessing import Pool

import igraph
import numpy as np
from scipy import sparse

EXTERNAL_RATE, INTERBANK_RATE, LIQUIDITY, LEVERAGE = 1.02, 1.01, 0.5, 0.03


def draw(kind: str, size: int, degree: int) -> sparse.csr_matrix:
    if kind == "er":
        graph = igraph.Graph.Erdos_Renyi(size, degree / (size - 1))
    else:
        links = degree // 2
        graph = igraph.Graph.Barabasi(
            size, links, outpref=True, zero_appeal=1e-9, start_from=igraph.Graph.Full(links + 1)
        )
    ends = np.array(graph.get_edgelist()).reshape(-1, 2)
    ends = np.vstack([ends, ends[:, ::-1]])
    return sparse.csr_matrix((np.ones(len(ends)), ends.T), shape=(size, size))


def failures(loans: sparse.csr_matrix, shocked: int) -> int:
    degree = np.diff(loans.indptr).astype(float)
    rate = np.full(len(degree), EXTERNAL_RATE)
    rate[shocked] = 0
    cash = ((rate - 1) * (1 - LEVERAGE) + LEVERAGE) / (1 - LIQUIDITY) * degree
    owed = INTERBANK_RATE * degree
    share = 1 / np.maximum(degree, 1)
    paid = owed
    while True:
        available = cash + loans @ (paid * share)
        previous, paid = paid, np.clip(available, 0, owed)
        if np.abs(previous - paid).max() < 1e-10:
            break
    failed = (available <= owed) & (degree > 0)
    failed[shocked] = False
    return int(failed.sum())


def run(args: argparse.Namespace, seed: int, trials: int) -> list[int]:
    random.seed(seed)
    counts: list[int] = []
    for _ in range(trials):
        loans = draw(args.network, args.size, args.degree)
        banks = range(args.size) if args.shock == "all" else [random.randrange(args.size)]
        counts += [failures(loans, bank) for bank in banks]
    return counts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--network", choices=["er", "ba"], default="er")
    parser.add_argument("--size", type=int, default=500)
    parser.add_argument("--degree", type=int, default=8)
    parser.add_argument("--trials", type=int, default=10_000)
    parser.add_argument("--shock", choices=["random", "all"], default="random")
    parser.add_argument("--workers", type=int, default=1)
    args = parser.parse_args()

    start = time.perf_counter()
    jobs = [(args, w, len(range(w, args.trials, args.workers))) for w in range(args.workers)]
    with Pool(args.workers) as pool:
        counts = np.concatenate(pool.starmap(run, jobs))
    print("shocks,mean_failures,seconds")
    print(f"{len(counts)},{counts.mean():.4f},{time.perf_counter() - start:.3f}")


if __name__ == "__main__":
    main()

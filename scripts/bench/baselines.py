"""The general solvers that the benchmark compares with. Reads one task as JSON; prints seconds and answers as JSON.

The chain is built here from the model's rules, not by the library, so agreement is an independent check.
Only the solve is timed.
"""

import itertools
import json
import sys
import time

import numpy as np
from scipy import sparse
from scipy.optimize import linprog
from scipy.sparse.linalg import splu


def voting_chain(parameters: dict) -> tuple[sparse.csr_matrix, np.ndarray, np.ndarray]:
    """Q for shared clocks, which states are blocks, and their nodes. States go by (m + k, m, n), the round starts last."""
    low, high = parameters["minNodes"], parameters["maxNodes"]
    states = [(n, m, j - m) for j in range(1, high + 1) for m in range(j + 1) for n in range(max(low, j), high + 1)]
    states += [(n, 0, 0) for n in range(high + 1)]
    index = {state: i for i, state in enumerate(states)}
    approve = parameters["voteRate"] * parameters["approvalProbability"]
    timeout = parameters.get("timeoutRate", 0)
    entries = []
    for i, (n, m, k) in enumerate(states):
        unvoted = n > m + k
        decided = n >= low and (3 * m > 2 * n or 3 * k >= n)
        for possible, target, rate in (
            (n < high, (n + 1, m, k), parameters["joinRate"]),
            (unvoted and (n > low or m + k == 0), (n - 1, m, k), parameters["leaveRate"]),
            (unvoted and n >= low, (n, m + 1, k), approve),
            (unvoted and n >= low, (n, m, k + 1), parameters["voteRate"] - approve),
            (decided, (n, 0, 0), parameters["settleRate"]),
            (timeout > 0 and m + k > 0 and not decided, (n, 0, 0), timeout),
        ):
            if possible:
                entries += [(i, index[target], rate), (i, i, -rate)]
    rows, columns, rates = zip(*entries)
    blocks = np.array([3 * m > 2 * n for n, m, _ in states])
    return sparse.csr_matrix((rates, (rows, columns)), dtype=float), blocks, np.array([n for n, _, _ in states])


def superlu(parameters: dict) -> dict:
    """Sparse LU in the hand-made order, without pivoting. The last state's weight is fixed at 1."""
    generator, blocks, _ = voting_chain(parameters)
    balance = generator.T.tocsc()
    matrix, right = balance[:-1, :-1], -balance[:-1, -1].toarray().ravel()
    start = time.perf_counter()
    weights = np.append(splu(matrix, permc_spec="NATURAL", diag_pivot_thresh=0).solve(right), 1)
    seconds = time.perf_counter() - start
    return {"seconds": seconds, "answer": parameters["settleRate"] * weights[blocks].sum() / weights.sum()}


def highs(parameters: dict) -> dict:
    """The best policy's linear program: long-run shares of each state and choice, with the flows in balance."""
    menu = parameters["choose"]
    chains = [voting_chain(parameters | dict(zip(menu, choice))) for choice in itertools.product(*menu.values())]
    _, blocks, nodes = chains[0]
    reward = parameters["blockPrice"] * parameters["settleRate"] * blocks + parameters["nodePrice"] * nodes
    balance = sparse.hstack([generator.T for generator, _, _ in chains]).tocsr()[:-1]
    matrix = sparse.vstack([balance, np.ones((1, balance.shape[1]))])
    right = np.append(np.zeros(balance.shape[0]), 1)
    tight = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}
    start = time.perf_counter()
    result = linprog(-np.tile(reward, len(chains)), A_eq=matrix, b_eq=right, method="highs", options=tight)
    if not result.success:
        raise RuntimeError(result.message)
    return {"seconds": time.perf_counter() - start, "answer": -result.fun}


def matrix_geometric(parameters: dict) -> dict:
    """The dense QBD of the pool by logarithmic reduction, the fastest of the general methods."""
    size, arrivals = parameters["batchSize"], parameters["arrivalRate"]
    blocks, orphans = parameters["blockRate"], parameters["orphanRate"]
    identity = np.eye(size)
    down = blocks * identity
    up = orphans * identity + arrivals * np.eye(size, k=1 - size)
    local = arrivals * np.eye(size, k=1) - (arrivals + blocks + orphans) * identity

    start = time.perf_counter()
    fall, rise = np.hsplit(np.linalg.solve(-local, np.hstack([down, up])), 2)
    first_passage, escaped = fall, rise
    for _ in range(60):
        stay = identity - fall @ rise - rise @ fall
        fall, rise = np.hsplit(np.linalg.solve(stay, np.hstack([fall @ fall, rise @ rise])), 2)
        first_passage = first_passage + escaped @ fall
        escaped = escaped @ rise
        if escaped.sum(axis=1).max() < 1e-12:
            break
    else:
        raise RuntimeError("logarithmic reduction did not converge")
    rate = up @ np.linalg.inv(-local - up @ first_passage)
    series = np.linalg.inv(identity - rate)
    boundary = local + down + blocks * rate
    boundary[:, 0] = series.sum(axis=1)
    phases = np.linalg.solve(boundary.T, identity[0]) @ series
    mean = phases @ np.arange(size) + size * (phases @ rate @ series).sum()
    return {"seconds": time.perf_counter() - start, "answer": mean}


if __name__ == "__main__":
    task = json.load(sys.stdin)
    solver = {"superlu": superlu, "highs": highs, "matrix-geometric": matrix_geometric}[task["solver"]]
    print(json.dumps(min((solver(task["parameters"]) for _ in range(task["runs"])), key=lambda run: run["seconds"])))

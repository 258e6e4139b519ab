"""Solving the data of a MOSEK task with Clarabel, which needs no licence."""

import clarabel
import mosek
import numpy as np
from scipy import sparse


def _bar_matrix(size, triplets, starts, dimensions):
    """Rows of <A, X> over the scaled upper triangles, from lower-triangle triplets."""
    rows, blocks, i, j, values = (np.array(part) for part in triplets)
    columns = starts[blocks.astype(int)] + i * (i + 1) // 2 + j
    return sparse.csr_matrix(
        (values * np.where(i == j, 1, np.sqrt(2)), (rows, columns)), shape=(size, dimensions)
    )


def solve_task(task):
    """The optimal value, and the solution in MOSEK's own layout: (xx, y, barx)."""
    n, m = task.getnumvar(), task.getnumcon()
    sizes = [task.getdimbarvarj(j) for j in range(task.getnumbarvar())]
    starts = n + np.cumsum([0, *(size * (size + 1) // 2 for size in sizes)])
    width = int(starts[-1])
    rows, columns, values = task.getatrip()
    matrix = sparse.csr_matrix((values, (rows, columns)), shape=(m, width))
    matrix += _bar_matrix(m, task.getbarablocktriplet()[1:], starts, width)
    count, *cost_triplets = task.getbarcblocktriplet()
    cost = _bar_matrix(1, [np.zeros(count, dtype=int), *cost_triplets], starts, width).toarray()[0]
    cost[:n] = task.getc()
    kinds, sides, _ = task.getconboundslice(0, m)
    assert set(kinds) == {mosek.boundkey.fx} and task.getobjsense() == mosek.objsense.maximize
    kinds, lows, _ = task.getvarboundslice(0, n)
    fixed, signed = (
        [j for j in range(n) if kinds[j] == kind] for kind in (mosek.boundkey.fx, mosek.boundkey.lo)
    )
    unit, lows = sparse.identity(width, format="csr"), np.array(lows)
    stacked = sparse.vstack([matrix, unit[fixed], -unit[signed], -unit[n:]], format="csc")
    right = np.concatenate([sides, lows[fixed], -lows[signed], np.zeros(width - n)])
    cones = [clarabel.ZeroConeT(m + len(fixed)), clarabel.NonnegativeConeT(len(signed))]
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    cones += [clarabel.PSDTriangleConeT(size) for size in sizes]
    answer = clarabel.DefaultSolver(
        sparse.csc_matrix((width, width)), -cost, stacked, right, cones, settings
    ).solve()
    x, bars = np.array(answer.x), []
    for size, start in zip(sizes, starts, strict=False):
        j, i = np.triu_indices(size)  # The lower triangle by columns.
        bars.append(x[start + i * (i + 1) // 2 + j] / np.where(i == j, 1, np.sqrt(2)))
    return task.getcfix() - answer.obj_val, (x[:n], np.array(answer.z[:m]), bars)

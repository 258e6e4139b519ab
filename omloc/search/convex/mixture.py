"""The quadratic program of a step over a few pieces. It is in plain floats, which are quicker at this size.

Nothing rests on its accuracy: any shares give a valid bound.
"""

Matrix = list[list[float]]
Shares = dict[int, float]

_LEAST_PIVOT = 1e-14


def best_mixture(gains: list[float], products: Matrix, start: Shares, noise: float) -> Shares:
    """Shares s >= 0 of sum 1 that maximise gains . s - s' products s / 2, by an active set from `start`."""
    shares, settled = dict(start), len(start) == 1
    for _ in range(4 * len(gains)):
        rates = gains
        for k, share in shares.items():
            rates = [rate - share * product for rate, product in zip(rates, products[k], strict=True)]
        if settled:
            entering = rates.index(highest := max(rates))
            if entering in shares or highest <= rates[next(iter(shares))] + noise:
                break
            shares[entering] = 0.0
        moves, length, leaving = _levelling(rates, products, list(shares)), 1.0, None
        for k, move in moves.items():
            if shares[k] + length * move < 0:
                length, leaving = shares[k] / -move, k
        shares = {k: max(shares[k] + length * move, 0.0) for k, move in moves.items() if k != leaving}
        settled = leaving is None or len(shares) == 1
    return shares


def _levelling(rates: list[float], products: Matrix, members: list[int]) -> Shares:
    """The changes of their shares that give all members one rate."""
    first, *others = members
    base = products[first]
    if len(others) == 1:  # Most steps follow one kink.
        (a,) = others
        own = products[a][a] + base[first]
        move = (rates[a] - rates[first]) / max(own - 2 * base[a], _LEAST_PIVOT * own, 1e-100)
        return {first: -move, a: move}
    rows = [
        [products[a][b] - base[a] - base[b] + base[first] for b in others] + [rates[a] - rates[first]]
        for a in others
    ]
    for i, a in enumerate(others):
        # A dependent member gets a vast move, which the first share to reach zero cuts short.
        pivot = max(rows[i][i], _LEAST_PIVOT * (products[a][a] + base[first]), 1e-100)
        rows[i] = row = [entry / pivot for entry in rows[i]]
        for j, other in enumerate(rows):
            if j != i:
                factor = other[i]
                rows[j] = [entry - factor * part for entry, part in zip(other, row, strict=True)]
    moves = {a: row[-1] for a, row in zip(others, rows, strict=True)}
    return {first: -sum(moves.values())} | moves

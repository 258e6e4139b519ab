"""Writing a relaxation for other solvers: MOSEK's task and PTF, CBF, and sparse SDPA."""

from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from omloc.conic.program import BlockProgram
from omloc.conic.stacked import Stacked
from omloc.model.errors import InputError
from omloc.writing.atomic import replacing

MODEL_SUFFIXES = (".task", ".ptf", ".cbf", ".dat-s")
NEGATED = "the problem is a maximisation, so the objective is negated: multiply the optimal value by -1"


def write_model(program: BlockProgram, path: Path, negated: bool = False) -> None:
    """Each file's optimal value is the relaxation's. If that is `negated`, the file says so.

    `path` ends in one of MODEL_SUFFIXES. MOSEK's two hold the sum-of-squares form.
    """
    suffix, stacked = path.suffix.lower(), Stacked.of(program)
    with replacing(path) as draft:
        if suffix in (".task", ".ptf"):
            _write_fusion(stacked, draft, suffix, negated)
        else:
            with draft.open("w", encoding="ascii") as file:
                if negated:
                    file.write(f"{'#' if suffix == '.cbf' else '*'} {NEGATED}\n")
                file.writelines(f"{line}\n" for line in (_cbf if suffix == ".cbf" else _sdpa)(stacked))


def _write_fusion(stacked: Stacked, draft: Path, suffix: str, negated: bool) -> None:
    if find_spec("mosek") is None:
        raise InputError(f"{suffix} files need MOSEK, which is not installed; export to .cbf or .dat-s")
    import mosek

    from omloc.conic.mosek_backend import fusion_model

    form = mosek.dataformat.task if suffix == ".task" else mosek.dataformat.ptf
    with fusion_model(stacked) as model, draft.open("wb") as file:
        if negated:  # A task has no comments.
            model.getTask().puttaskname(f"omloc: {NEGATED}")
        model.getTask().writedatastream(form, mosek.compresstype.none, file)


def _terms(stacked: Stacked) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """(rows, columns, values) without repeats; column -1 is the constant."""
    matrix, fixed = stacked.matrix(np.ones(len(stacked.constants))).tocoo(), np.flatnonzero(stacked.constants)
    columns = np.concatenate([np.full(len(fixed), -1), matrix.col])
    return (
        np.concatenate([fixed, matrix.row]),
        columns,
        np.concatenate([stacked.constants[fixed], matrix.data]),
    )


def _lines(*columns: np.ndarray) -> Iterator[str]:
    return (" ".join(map(repr, row)) for row in zip(*(column.tolist() for column in columns), strict=True))


def _cbf(stacked: Stacked) -> Iterator[str]:
    """The moment form. Indices start at 0, and matrices give their lower triangle."""
    rows, columns, values = _terms(stacked)
    moments, scalars = len(stacked.cost), dict(stacked.groups).get(1, 0)
    linear_rows = stacked.equalities + scalars
    sizes = [size for size, count in stacked.groups if size > 1 for _ in range(count)]
    cones = [f"{kind} {count}" for kind, count in (("L=", stacked.equalities), ("L+", scalars)) if count]
    yield from ("VER", "3", "", "OBJSENSE", "MIN", "", "VAR", f"{moments} 1", f"F {moments}", "")
    yield from ("PSDCON", str(len(sizes)), *map(str, sizes), "")
    if cones:
        yield from ("CON", f"{linear_rows} {len(cones)}", *cones, "")
    block, i, j = (
        np.concatenate([np.zeros(stacked.equalities, dtype=int), part])[rows] for part in stacked.positions()
    )
    linear, fixed, costly = rows < linear_rows, columns < 0, stacked.cost != 0
    sections: dict[str, tuple[np.ndarray, ...]] = {
        "OBJACOORD": (costly, np.arange(moments), stacked.cost),
        "ACOORD": (linear & ~fixed, rows, columns, values),
        "BCOORD": (linear & fixed, rows, values),
        "HCOORD": (~linear & ~fixed, block - scalars, columns, j, i, values),
        "DCOORD": (~linear & fixed, block - scalars, j, i, values),
    }
    yield from ("OBJBCOORD", repr(float(stacked.program.offset)), "")
    for name, (chosen, *data) in sections.items():
        if chosen.any():
            yield from (name, str(chosen.sum()))
            yield from _lines(*(column[chosen] for column in data))
            yield ""


def _sdpa(stacked: Stacked) -> Iterator[str]:
    """The moment form, min c'y with sum y_k F_k - F_0 >= 0. Indices start at 1; upper triangles.

    The format has neither equalities nor a constant. So block 1 is diagonal and holds each equality as
    two inequalities, the scalar blocks, and a last variable t >= offset that is added to the objective.
    """
    rows, columns, values = _terms(stacked)
    values = np.where(columns < 0, -values, values)
    moments, equalities, scalars = len(stacked.cost), stacked.equalities, dict(stacked.groups).get(1, 0)
    diagonal = 2 * equalities + scalars + 1
    sizes = [-diagonal, *(size for size, count in stacked.groups if size > 1 for _ in range(count))]
    yield from (str(moments + 1), str(len(sizes)), " ".join(map(str, sizes)))
    yield " ".join(map(repr, [*stacked.cost.tolist(), 1.0]))
    yield f"0 1 {diagonal} {diagonal} {float(stacked.program.offset)!r}"
    yield f"{moments + 1} 1 {diagonal} {diagonal} 1.0"
    for chosen, shift, sign in (
        (rows < equalities + scalars, 1, 1),
        (rows < equalities, equalities + scalars + 1, -1),
    ):
        place = rows[chosen] + shift
        yield from _lines(columns[chosen] + 1, np.ones_like(place), place, place, sign * values[chosen])
    chosen = rows >= equalities + scalars
    block, i, j = (part[rows[chosen] - equalities] for part in stacked.positions())
    yield from _lines(columns[chosen] + 1, block - scalars + 2, i + 1, j + 1, values[chosen])

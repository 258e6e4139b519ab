"""Completing the graph of coordinates that occur together to a chordal one, whose cliques relax apart."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cached_property


@dataclass(frozen=True)
class Sparsity:
    """`steps` has each coordinate with its neighbours in earlier steps, which are a clique."""

    steps: tuple[tuple[int, tuple[int, ...]], ...]

    @classmethod
    def completing(cls, dimension: int, supports: Iterable[Collection[int]]) -> "Sparsity":
        """By eliminating a coordinate of least degree, again and again."""
        neighbours = {j: set[int]() for j in range(dimension)}

        def join(members: Collection[int]) -> None:
            for j in members:
                neighbours[j] |= set(members) - {j}

        for support in supports:
            join(support)
        steps = []
        while neighbours:
            leaving = min(neighbours, key=lambda j: (len(neighbours[j]), -j))
            join(left := neighbours.pop(leaving))
            for j in left:
                neighbours[j].remove(leaving)
            steps.append((leaving, tuple(sorted(left))))
        return cls(tuple(reversed(steps)))

    @cached_property
    def cliques(self) -> list[frozenset[int]]:
        """The maximal ones. A clique that is not maximal is all the earlier neighbours of some later step."""
        extended = {frozenset(earlier) for _, earlier in self.steps}
        return [clique for j, earlier in self.steps if (clique := frozenset((j, *earlier))) not in extended]

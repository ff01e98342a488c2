"""The paper's operators: two-point order crossover on each segment, and inversion."""

import numpy as np
from numpy.typing import NDArray

from engine.compiled import kernel
from engine.search.nsga2.encoding import SEGMENTS, Encoding, Genes

CROSSOVER_RATE = 0.4
MUTATION_RATE = 0.7


def offspring(parents: Genes, encoding: Encoding, random: np.random.Generator) -> Genes:
    """A child per parent; neighbouring rows mate."""
    children = parents.copy()
    bounds = np.append(encoding.bounds, parents.shape[1])
    for mother in 2 * np.flatnonzero(random.random(len(parents) // 2) < CROSSOVER_RATE):
        cuts = np.sort(random.integers(bounds[:-1], bounds[1:], size=(2, SEGMENTS + 1)), axis=0)
        cross(parents[mother], parents[mother + 1], encoding.bounds, cuts, children[mother])
        cross(parents[mother + 1], parents[mother], encoding.bounds, cuts, children[mother + 1])
    _mutate(children, encoding, random)
    return children


@kernel
def cross(mother: Genes, father: Genes, bounds: Genes, cuts: NDArray[np.int64], child: Genes) -> None:
    """Between each segment's `cuts` the genes are the mother's; the rest keep the father's order."""
    for segment in range(SEGMENTS):
        start, end = bounds[segment], bounds[segment + 1]
        low, high = cuts[0, segment], cuts[1, segment]
        inherited = np.zeros(end - start, np.bool_)
        for position in range(low, high + 1):
            child[position] = mother[position]
            inherited[mother[position]] = True
        free = start
        for position in range(start, end):
            if not inherited[father[position]]:
                if free == low:
                    free = high + 1
                child[free] = father[position]
                free += 1
    for position in range(bounds[SEGMENTS], len(child)):
        child[position] = (
            mother[position] if cuts[0, SEGMENTS] <= position <= cuts[1, SEGMENTS] else father[position]
        )


def _mutate(children: Genes, encoding: Encoding, random: np.random.Generator) -> None:
    """Pick a gene, and reverse the stretch to a second gene of its segment. Other genes just flip."""
    bounds = encoding.bounds.tolist()
    mutants = np.flatnonzero(random.random(len(children)) < MUTATION_RATE)
    genes = random.integers(bounds[-1] + len(encoding.flippable), size=len(mutants))
    segments = np.searchsorted(bounds, genes, side="right") - 1
    for row, gene, segment, draw in zip(
        mutants.tolist(), genes.tolist(), segments.tolist(), random.random(len(mutants)).tolist(), strict=True
    ):
        if segment == SEGMENTS:
            children[row, encoding.flippable[gene - bounds[-1]]] ^= 1
            continue
        start, length = bounds[segment], bounds[segment + 1] - bounds[segment]
        other = start + (gene - start + 1 + int(draw * (length - 1))) % length
        stretch = children[row, min(gene, other) : max(gene, other) + 1]
        stretch[:] = stretch[::-1]

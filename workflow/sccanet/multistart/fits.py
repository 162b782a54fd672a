"""Count how often genes are selected together, in the data and in its null tables."""

from collections.abc import Iterable
from functools import partial

import numpy as np
from scipy import sparse

from sccanet.kernels.multistart import co_selection
from sccanet.kernels.neighbours import ALIKE
from sccanet.kernels.parallel import run_each
from sccanet.model.draws import stream
from sccanet.model.whitened_tables import WhitenedTables
from sccanet.multistart.co_selection import FOLDS, CoSelection

STARTS_PER_TASK = 512
SERIES = 128
# A gene in a crowded region is close to many others by default. In a tight fit it pays this share
# of its mean correlation with its neighbours.
CROWDING = 0.5


def _total(parts: Iterable[sparse.csr_array]) -> sparse.csr_array:
    """Add parts in pairs of about equal size, so that no entry is copied often."""
    stack: list[sparse.csr_array] = []
    for number, part in enumerate(parts, 1):
        while number % 2 == 0:
            part, number = part + stack.pop(), number // 2
        stack.append(part)
    return sum(reversed(stack[:-1]), stack[-1])


def _factorial_sides() -> np.ndarray:
    """SERIES partitions of the places, as bit masks: a fractional factorial design.

    The seven closest neighbours take every combination of sides, and any three others do too.
    That settles in far fewer rounds than independent draws would.
    """
    odd = [code for code in range(SERIES) if code.bit_count() % 2]
    codes = np.array([0, *sorted(odd, key=lambda c: (c.bit_count() > 1, -c.bit_count()))[:-1]])
    bits = np.bitwise_count(np.arange(SERIES)[:, None] & codes).astype(np.int64) % 2
    return np.bitwise_or.reduce(bits << np.arange(len(codes)), axis=1)


def partitions(genes: int, seed: int, rounds: range) -> np.ndarray:
    """Starts × rounds: which of a start's places are on its own side."""
    design, series = _factorial_sides(), []
    for number in range(rounds.start // SERIES, (rounds.stop - 1) // SERIES + 1):
        rng = stream(seed, "round", number)
        order, flips = rng.permutation(SERIES), rng.integers(-(2**63), 2**63, (genes, 1))
        own = [r % SERIES for r in rounds if r // SERIES == number]
        series.append(design[order[own]] ^ flips | 1)
    return np.hstack(series)


def fit_rounds(tables: WhitenedTables, seed: int, rounds: range, threads: int = 1) -> CoSelection:
    """Run some rounds. In each, every start has its own partition of its neighbours."""
    genes = tables.profiles.shape[1]
    sides, free, tight = partitions(genes, seed, rounds), [], []
    penalties = CROWDING * tables.similarity[..., 1:ALIKE].mean(axis=2)
    batches = [slice(i, i + STARTS_PER_TASK) for i in range(0, genes, STARTS_PER_TASK)]

    def fit(table: int, folds: int, starts: slice) -> sparse.csr_array:
        near = tables.neighbours[table, starts]
        own = (tables.profiles[table], penalties[table], near, sides[starts])
        return co_selection(*own, rounds.start, folds)

    for table in range(len(tables)):
        folds = 1 if table else FOLDS
        sums = _total(run_each(partial(fit, table, folds), batches, threads, "Batches of starts"))
        free.append(sums[: folds * genes])
        tight.append(sums[folds * genes :])
        del sums  # before the next table's
    return CoSelection(np.array(rounds), *(sparse.vstack(s, format="csr") for s in (free, tight)))

"""Programmes: the dominant responses, then the best modules with their surroundings."""

from collections.abc import Iterator
from itertools import chain

import numpy as np
from scipy.special import betainc

from sccanet.model.dataset import Dataset
from sccanet.model.draws import unit_rows
from sccanet.model.groups import membership, stacks
from sccanet.model.ranked_modules import Programmes, RankedModules
from sccanet.model.whitened_tables import WhitenedTables
from sccanet.model.whitening import first_axis
from sccanet.stats.evidence import best_evidence, factor_evidence

MOST_PROGRAMMES, REPEAT = 100, 0.3  # a Jaccard index above this repeats an earlier programme
# A module's programme has the genes whose correlation with its centre reaches both of these:
SHARE_OF_CORE = 0.6  # times the typical correlation between two of its own genes
STANDARD_ERRORS = 2.5  # of a chance correlation
# A module goes earlier if the genes nearest its centre, its own or not, are tight too.
NEAREST, NEAREST_WEIGHT = 8, 0.5
MODULES_PER_BATCH = 32
MOST_RESPONSES, RESPONSE_LEVEL, SAME_RESPONSE = 6, 0.75, 0.7  # the last two are correlations
RESPONSE_SHARE, RESPONSE_GENES = 0.02, 20  # the least of the total variance, and of genes
RESPONSE_STARTS = 500
NULL_MARGIN = 1.25  # a response is beyond chance if it is this much larger than any null table's
ONE_SAMPLE = 0.5  # unless one sample holds this share of it


def _responses(z: np.ndarray, variance: np.ndarray, units: int) -> Iterator[np.ndarray]:
    """Whitening hides the largest responses, so they are sought in the plain profiles.

    In turn, the profile is taken that explains most of the variance that is still unexplained.
    """
    z, left = z.astype(np.float32), variance.copy()
    least = RESPONSE_SHARE * left.sum()
    by_chance = len(z) * betainc(max(units - 2, 1) / 2, 0.5, 1 - RESPONSE_LEVEL**2) / 2
    starts = z[np.argsort(-left, kind="stable")[:RESPONSE_STARTS]]
    explained = starts @ z.T
    explained *= explained * (explained >= RESPONSE_LEVEL)
    centres = np.zeros((0, z.shape[1]), np.float32)
    for _ in range(4 * MOST_RESPONSES):
        gains = explained @ left.astype(np.float32)
        if len(centres) == MOST_RESPONSES or gains.max() < least:
            return
        near = explained[gains.argmax()] > 0
        centre = unit_rows(left[near] @ z[near])
        genes = np.flatnonzero(z @ centre >= RESPONSE_LEVEL)
        left[near] = left[genes] = 0
        large = len(genes) >= max(RESPONSE_GENES, 2 * by_chance)
        if large and (centres @ centre < SAME_RESPONSE).all():
            centres = np.vstack([centres, centre])
            yield genes


def _centres(rows: np.ndarray) -> np.ndarray:
    """The axis that a module's genes share, facing most of them. Also for a stack of modules."""
    axes = first_axis(rows).astype(np.float32)
    return np.where((rows.sum(axis=-2) * axes).sum(axis=-1, keepdims=True) < 0, -axes, axes)


def _highest(r: np.ndarray) -> np.ndarray:
    """The places of each row's NEAREST highest values. A few passes beat a partition."""
    places = np.empty((len(r), NEAREST), int)
    for own in places.T:
        own[:] = r.argmax(axis=1)
        r[np.arange(len(r)), own] = -np.inf
    return places


def _promise(tables: WhitenedTables, modules: list[np.ndarray]) -> np.ndarray:
    """Unlike the modules' own ranking, this one gives credit for lying along a trend."""
    profiles, promise = tables.profiles[0], np.zeros(len(modules))
    search = (len(profiles), tables.dimensions)
    for positions, stack in stacks(modules):
        for start in range(0, len(stack), MODULES_PER_BATCH):
            batch = slice(start, start + MODULES_PER_BATCH)
            rows = profiles[stack[batch]]
            around = factor_evidence(profiles[_highest(_centres(rows) @ profiles.T)], *search)
            promise[positions[batch]] = best_evidence(rows, *search) + NEAREST_WEIGHT * around
    return promise


def _grown(tables: WhitenedTables, core: np.ndarray) -> np.ndarray:
    """One step only: further steps drift from the module to the nearest broad trend."""
    r = tables.profiles[0] @ _centres(tables.profiles[0][core])
    level = max(SHARE_OF_CORE * np.median(r[core] ** 2), STANDARD_ERRORS / tables.dimensions**0.5)
    return np.union1d(core, np.flatnonzero(r >= level))


def find_programmes(data: Dataset, tables: WhitenedTables, found: RankedModules) -> Programmes:
    modules = list(found.modules().values())[: np.count_nonzero(found.flags == "")]
    order = np.argsort(-_promise(tables, modules), kind="stable")
    if data.cells is None:
        z, search = (
            data.observations(),
            (data.centre_and_spread()[1] ** 2, len(np.unique(data.design.block_of))),
        )
    else:
        axes = data.cells.loadings
        z, search = unit_rows(axes), (np.square(axes).sum(axis=1), axes.shape[1])
    candidates = chain(
        ((-1, genes) for genes in _responses(z, *search)),
        ((core, _grown(tables, modules[core])) for core in order),
    )
    inside = np.zeros((len(data.genes), MOST_PROGRAMMES), bool)
    groups, sizes, grown_from = list[np.ndarray](), np.zeros(MOST_PROGRAMMES), []
    for core, genes in candidates:
        shared = inside[genes].sum(axis=0)
        if (shared <= REPEAT * (sizes + len(genes) - shared)).all():
            inside[genes, len(groups)], sizes[len(groups)] = True, len(genes)
            groups.append(genes)
            grown_from.append(core)
            if len(groups) == MOST_PROGRAMMES:
                break
    responses = sizes[: grown_from.count(-1)]
    nulls = (
        unit_rows(tables.values(table)) for table in range(1, len(tables) if len(responses) else 1)
    )
    chance = max((len(genes) for own in nulls for genes in _responses(own, *search)), default=0)
    beyond = responses > NULL_MARGIN * max(chance, RESPONSE_GENES) + 3 * chance**0.5
    if data.cells is None:
        centres = (unit_rows(z[genes].mean(axis=0)) for genes in groups[: len(responses)])
        beyond &= np.array([np.square(own).max() < ONE_SAMPLE for own in centres], bool)
    return Programmes(membership(groups, len(data.genes)), np.array(grown_from, int), beyond)

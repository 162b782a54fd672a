"""Rank groups by their evidence, against those of the null tables, and name the artefacts."""

from collections.abc import Sequence
from math import exp, log

import numpy as np
from scipy import sparse

from sccanet.model.cells import Cells
from sccanet.model.dataset import Dataset
from sccanet.model.draws import unit_rows
from sccanet.model.groups import Grouping, stacks
from sccanet.model.ranked_modules import RankedModules
from sccanet.model.whitened_tables import CellAxes, WhitenedTables
from sccanet.model.whitening import first_axis
from sccanet.stats.evidence import best_evidence, spread_evidence
from sccanet.stats.fdr import null_q_values

FEWEST_MEASUREMENTS = 3
PLAIN_MARGIN = 15  # how far evening may move the evidence
ODD_CHANCE = 0.01  # that normal data gives some sample the share of a factor that we call odd
COPIES = "near copies of one measurement"


def _robust_evidence(
    profiles: np.ndarray, sample_axes: np.ndarray, modules: Grouping, d: float
) -> tuple[np.ndarray, np.ndarray]:
    """Each module's evidence, and the sample whose odd share of its factor was left out, or −1.

    Replicates that agree carry a factor together, so none of them is odd.
    """
    directions, genes = unit_rows(sample_axes), len(profiles)
    odd_share = 1 - exp(2 * log(ODD_CHANCE / len(directions)) / max(d - 1, 1))
    evidence, rests_on = np.zeros(len(modules)), np.full(len(modules), -1)
    for positions, groups in stacks(modules):
        rows = profiles[groups]
        evidence[positions] = whole = best_evidence(rows, genes, d)
        shares = np.square(first_axis(rows) @ directions.T)
        if (odd := shares.max(axis=1) > odd_share).any():
            sample = shares[odd].argmax(axis=1)
            own = directions[sample][:, None]
            without = best_evidence(unit_rows(rows[odd] - rows[odd] @ own.mT * own), genes, d - 1)
            evidence[positions[odd]] = np.minimum(without, whole[odd])
            rests_on[positions[odd]] = np.where((whole[odd] > 0) & (without <= 0), sample, -1)
    return evidence, rests_on


def module_evidence(
    tables: WhitenedTables, table: int, modules: Grouping
) -> tuple[np.ndarray, np.ndarray]:
    """Each module's evidence, and the one sample that it rests on, or −1. Near copies count once.

    Along a broad trend a correlation says less than elsewhere, so evidence is measured on evened
    profiles. Evening magnifies the replicates' noise, and in a cohort it erases real
    programmes, so it only corrects the plain evidence, within a margin.
    """
    originals, profiles = tables.originals(table), tables.profiles[table]
    distinct, turn = [np.unique(originals[module]) for module in modules], tables.evening
    plain, plain_on = _robust_evidence(profiles, tables.whitening, distinct, tables.dimensions)
    even, even_on = _robust_evidence(
        unit_rows(profiles @ turn), tables.whitening @ turn, distinct, tables.evened_dimensions
    )
    evidence = np.clip(even, plain - PLAIN_MARGIN, plain + PLAIN_MARGIN)
    return evidence, np.where(evidence > 0, -1, np.where(even_on < 0, plain_on, even_on))


def cell_evidence(cells: Cells, axes: CellAxes, table: int, modules: Grouping) -> np.ndarray:
    """On the cells themselves, with the searched axes damped to the level of the last.

    Null tables keep each bin's means, so only what varies within a bin counts as evidence.
    """
    z = cells.null_profiles(int(axes.seed), table) if table else cells.profiles
    variance, evidence = axes.variance[table], np.zeros(len(modules))
    excess = axes.loadings[table] * (1 - np.sqrt(variance[-1] / variance))
    for positions, genes in stacks(modules):
        rows = z[genes]
        rows -= (excess[genes.ravel()] @ axes.axes[table].T).reshape(rows.shape)
        evidence[positions] = spread_evidence(unit_rows(cells.within_bins(rows)))
    return evidence


def _flags(
    tables: WhitenedTables, table: int, modules: Grouping, rests_on: np.ndarray, samples: np.ndarray
) -> np.ndarray:
    originals = tables.originals(table)
    flags = [f"rests on one sample, {samples[s]}" if s >= 0 else "" for s in rests_on]
    for i, genes in enumerate(modules):
        if len(set(originals[genes].tolist())) < min(FEWEST_MEASUREMENTS, len(genes)):
            flags[i] = COPIES
    return np.array(flags, str)


def rank_modules(
    groupings: Sequence[Grouping],
    tables: WhitenedTables,
    data: Dataset,
    stabilities: Sequence[np.ndarray] | None,
    network: sparse.csr_array,
    notes: Sequence[str] = (),
) -> RankedModules:
    """Score the groups of the data (first) against those of the null tables (the rest)."""
    scored = []
    for table, modules in enumerate(groupings):
        if data.cells is not None and tables.cells is not None:
            scores = cell_evidence(data.cells, tables.cells, table, modules)
            scored.append((scores, np.full(len(modules), "")))
            continue
        scores, rests_on = module_evidence(tables, table, modules)
        scored.append((scores, _flags(tables, table, modules, rests_on, data.samples)))
    (evidence, flags), *nulls = scored
    null = np.concatenate([np.zeros(0), *(scores[flagged == ""] for scores, flagged in nulls)])
    q = np.full(len(evidence), 1.0 if nulls else np.nan)
    q[flags == ""] = null_q_values(evidence[flags == ""], null, len(nulls))
    order, genes = np.lexsort((-evidence, flags != "")), tables.profiles.shape[1]
    module_of, stability = np.full(genes, -1), np.full(genes, np.nan)
    for rank, position in enumerate(order):
        module_of[groupings[0][position]] = rank
        if stabilities is not None:
            stability[groupings[0][position]] = stabilities[position]
    ranked = (evidence[order], q[order], flags[order])
    return RankedModules(module_of, stability, *ranked, network, np.array(notes, str))

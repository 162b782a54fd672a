"""Rank groups by their evidence, against those of the null tables."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from sccanet.model.found import Found
from sccanet.model.groups import Grouping
from sccanet.model.whitening import effective_dimensions
from sccanet.stats.evidence import module_evidence
from sccanet.stats.fdr import null_q_values


def rank_modules(
    groupings: Sequence[Grouping],
    profiles: Sequence[np.ndarray],
    stabilities: Sequence[np.ndarray] | None,
    network: sparse.csr_array,
    notes: Sequence[str] = (),
) -> Found:
    """Score the groups of the data (first) against those of the null tables (the rest).

    `profiles` are the tables, partly whitened.
    """
    dimensions = effective_dimensions(profiles[0])
    evidence, *null = (
        module_evidence(rows.astype(np.float32), grouping, dimensions)
        for grouping, rows in zip(groupings, profiles, strict=True)
    )
    q = null_q_values(evidence, np.concatenate([np.zeros(0), *null]), len(null))
    order = np.argsort(-evidence, kind="stable")
    module_of, stability = np.full(len(profiles[0]), -1), np.full(len(profiles[0]), np.nan)
    for rank, position in enumerate(order):
        module_of[groupings[0][position]] = rank
        if stabilities is not None:
            stability[groupings[0][position]] = stabilities[position]
    return Found(module_of, stability, evidence[order], q[order], network, np.array(notes, str))

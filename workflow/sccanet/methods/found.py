"""What every method returns."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from sccanet.fitting.whitening import effective_dimensions
from sccanet.network.vote import Grouping
from sccanet.stats.evidence import module_evidence
from sccanet.stats.fdr import null_q_values


@dataclass(frozen=True)
class Found:
    """Modules by falling evidence. Arrays over genes hold −1 or NaN outside the modules."""

    module_of: np.ndarray
    stability: np.ndarray
    evidence: np.ndarray
    q_value: np.ndarray
    network: sparse.csr_array  # symmetric, with weights from 0 to 1
    notes: np.ndarray  # plain explanations, such as why there is no module

    def modules(self) -> dict[str, np.ndarray]:
        return {f"M{i + 1}": np.flatnonzero(self.module_of == i) for i in range(len(self.evidence))}

    def significant(self, level: float) -> dict[str, np.ndarray]:
        modules = zip(self.modules().items(), self.q_value, strict=True)
        return {name: genes for (name, genes), q in modules if q <= level}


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

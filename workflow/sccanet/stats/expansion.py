"""Seed expansion (after Kim et al. 2012): find the genes that belong with some seed genes.

Works on partly whitened condition means, so replicates never count as observations.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import betainc, betaincinv

from sccanet.model.whitening import effective_dimensions, partly_whitened
from sccanet.stats.evidence import log_choices
from sccanet.stats.fdr import benjamini_hochberg

MIN_EXPLAINED = 0.4  # with many conditions, far weaker ties than this are significant
MIN_RELATION = 0.95  # of a member's variance, explained by its partners
MOST_PARTNERS = 3
RELATION_SHARE = 0.1  # of the error rate that goes to the search for relations
MEMBER_BLOCK = 256
FEW_ADDED = 10  # beyond this, only the first members are searched for relations


class Addition(NamedTuple):
    gene: int
    test: str  # "regression" or "relation"
    explained: float
    q_value: float


def _tail(explained: np.ndarray, terms: int, dimensions: float) -> np.ndarray:
    """P(R² ≥ explained) for an independent gene and `terms` regressors."""
    return betainc((dimensions - terms) / 2, terms / 2, np.clip(1 - explained, 1e-12, 1))


def _tail_below(explained: np.ndarray, terms: int, dimensions: float, most: float) -> np.ndarray:
    """The tail where it is `most` or less, and else 1, which spares most of the slow function."""
    least = 1 - betaincinv((dimensions - terms) / 2, terms / 2, min(most, 1))
    p, hopeful = np.ones(len(explained)), explained >= least
    p[hopeful] = _tail(explained[hopeful].astype(float), terms, dimensions)
    return p


class Expander:
    def __init__(self, condition_means: np.ndarray, fdr: float) -> None:
        self.profiles = partly_whitened(condition_means).astype(np.float32)
        self.columns = np.ascontiguousarray(self.profiles.T)
        self.dimensions = effective_dimensions(self.profiles)
        self.fdr = fdr

    def expand(self, seeds: np.ndarray) -> list[Addition]:
        """Regress on the seeds, complete linear relations, and regress on the grown group."""
        members, added = [int(gene) for gene in seeds], list[Addition]()
        if self.dimensions < 2:
            return added
        added += self._regress(members)
        grown = members + [a.gene for a in added]
        added += self._complete(grown if len(added) <= FEW_ADDED else members, set(grown))
        if added:
            added += self._regress(members + [a.gene for a in added])
        return added

    def _regress(self, members: list[int]) -> list[Addition]:
        """Test every other gene on the members' factor, and on the members jointly."""
        axes = np.linalg.svd(self.profiles[members], full_matrices=False)[2]
        terms = min(len(axes), int(self.dimensions // 2))
        shares = axes[:terms] @ self.columns
        shares *= shares
        shares[:, members] = 0
        on_factor, jointly = shares[0], shares.sum(axis=0)
        adjusted = 1 - (1 - jointly) * self.dimensions / (self.dimensions - terms)
        explained = np.maximum(on_factor, adjusted)
        close = np.flatnonzero(explained >= MIN_EXPLAINED)
        # Two tests for each gene; the genes that are not close count as tests with p = 1.
        price = 2 * max(len(explained) - len(members), 1) / max(len(close), 1)
        tests = ((on_factor[close], 1), (jointly[close], terms))
        tails = (_tail_below(*test, self.dimensions, self.fdr / price) for test in tests)
        q = benjamini_hochberg(price * np.minimum(*tails))
        found = zip(close[q <= self.fdr], q[q <= self.fdr], strict=True)
        return [Addition(int(g), "regression", float(explained[g]), float(v)) for g, v in found]

    def _complete(self, members: list[int], present: set[int]) -> list[Addition]:
        """Add the partners that, two or three together, all but determine a member."""
        found: dict[int, Addition] = {}
        for first in range(0, len(members), MEMBER_BLOCK):
            partners, left = self._forward_selection(members[first : first + MEMBER_BLOCK])
            for terms in range(2, len(partners) + 1):
                searches = np.exp(log_choices(len(self.profiles), terms)) * MOST_PARTNERS
                # Only the last partner's gain counts, so a good first one carries no others in.
                gain = 1 - left[terms] / left[terms - 1]
                p = _tail(gain, 1, self.dimensions - terms + 1) * searches * len(members)
                passed = (p <= RELATION_SHARE * self.fdr) & (left[terms] <= 1 - MIN_RELATION)
                for m in np.flatnonzero(passed):
                    for gene in set(partners[:terms, m].tolist()) - present - set(found):
                        found[gene] = Addition(gene, "relation", 1 - left[terms, m], float(p[m]))
        return list(found.values())

    def _forward_selection(self, targets: list[int]) -> tuple[np.ndarray, np.ndarray]:
        """Each target's best predictors by partial correlation, and the variance each leaves."""
        z, each = self.profiles, np.arange(len(targets))
        steps = max(min(MOST_PARTNERS, int(self.dimensions) - 2, len(z) - 1), 0)
        residual, free = z[targets], np.ones((len(targets), len(z)), np.float32)
        free[each, targets] = np.inf
        partners, left = np.zeros((steps, len(targets)), int), np.ones((steps + 1, len(targets)))
        basis: list[np.ndarray] = []
        for step in range(steps):
            gains = residual @ self.columns
            gains *= gains
            gains /= free
            partners[step] = gains.argmax(axis=1)
            new = z[partners[step]]
            for old in basis:
                new = new - old * (new * old).sum(axis=1, keepdims=True)
            new /= np.maximum(np.linalg.norm(new, axis=1, keepdims=True), 1e-6)
            basis.append(new)
            residual = residual - new * (new * residual).sum(axis=1, keepdims=True)
            left[step + 1] = np.maximum(np.square(residual).sum(axis=1), 1e-9)
            if step + 1 < steps:
                taken = np.matmul(new, self.columns, out=gains)
                free -= np.square(taken, out=taken)
                np.maximum(free, 1e-4, out=free)
        return partners, left

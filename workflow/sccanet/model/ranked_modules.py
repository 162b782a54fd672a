"""What every method returns."""

from dataclasses import dataclass, field

import numpy as np
from scipy import sparse

from sccanet.model.groups import groups_of


@dataclass(frozen=True)
class Programmes:
    """Larger groups that may overlap, best first."""

    members: sparse.csr_array  # programmes × genes
    core: np.ndarray  # the module that each grew from, or −1 for a dominant response
    # For each dominant response: whether it is larger than any of the null tables'.
    beyond_nulls: np.ndarray = field(default_factory=lambda: np.zeros(0, bool))

    def groups(self) -> dict[str, np.ndarray]:
        bounds, genes = self.members.indptr, self.members.indices
        return {f"P{i + 1}": genes[bounds[i] : bounds[i + 1]] for i in range(len(self.core))}


@dataclass(frozen=True)
class RankedModules:
    """Modules by falling evidence, flagged ones last. Outside them, genes hold −1 or NaN."""

    module_of: np.ndarray
    stability: np.ndarray
    evidence: np.ndarray
    q_value: np.ndarray
    flags: np.ndarray  # why a module is an artefact, or ""
    network: sparse.csr_array  # symmetric, with weights from 0 to 1
    notes: np.ndarray  # plain explanations, such as why there is no module
    programmes: Programmes | None = None

    def modules(self) -> dict[str, np.ndarray]:
        groups = groups_of(self.module_of, len(self.evidence))
        return {f"M{i}": genes for i, genes in enumerate(groups, 1)}

    def module_names(self) -> np.ndarray:
        """Indexed by a module's number, where −1 gives ""."""
        return np.array([*(f"M{i + 1}" for i in range(len(self.evidence))), ""], object)

    def significant(self, level: float) -> dict[str, np.ndarray]:
        modules = zip(self.modules().items(), self.q_value, strict=True)
        return {name: genes for (name, genes), q in modules if q <= level}

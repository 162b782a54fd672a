"""What every method returns."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse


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

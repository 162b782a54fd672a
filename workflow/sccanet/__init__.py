"""Gene networks and small functional modules by sparse canonical correlation analysis."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from sccanet.api import find_modules
    from sccanet.errors import SccanetError
    from sccanet.scca.single import fit_scca
    from sccanet.scoring import score_samples
    from sccanet.storage.results import load_results

__version__ = "0.1.0"
__all__ = ["SccanetError", "find_modules", "fit_scca", "load_results", "score_samples"]

# Imported on first use: every job imports this package, and few need Numba and pandas both.
_HOMES = dict(
    zip(__all__, ["errors", "api", "scca.single", "storage.results", "scoring"], strict=True)
)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'sccanet' has no attribute {name!r}")
    return getattr(import_module(f"sccanet.{_HOMES[name]}"), name)

"""Any method on one data set, in memory, by the same steps that the workflow runs as jobs."""

import json
from collections.abc import Callable
from typing import Any, TypeVar

from sccanet.baselines.correlation import baseline_modules
from sccanet.model.dataset import Dataset
from sccanet.model.found import Found
from sccanet.multistart.modules import fit_rounds, multistart_modules
from sccanet.scca.modules import scca_modules
from sccanet.scca.normalisation import normalise
from sccanet.scca.search import run_stages
from sccanet.settings import BASELINES, Settings, subset

Result = TypeVar("Result")


class Analyser:
    """Remembers fits, so that methods and clustering settings share them."""

    def __init__(self, data: Dataset, threads: int = 1) -> None:
        self.data, self.threads = data, threads
        self._done: dict[str, Any] = {}

    def _once(
        self, settings: Settings, keys: list[str], step: Callable[[Settings], Result]
    ) -> Result:
        needed = subset(settings, "seed", *keys)
        if (key := json.dumps(needed, sort_keys=True)) not in self._done:
            self._done[key] = step(needed)
        return self._done[key]

    def find(self, method: str, settings: Settings) -> Found:
        data, threads = self.data, self.threads
        if method == "multistart":
            rounds = range(settings["multistart"]["rounds"])
            keys = ["multistart", "significance.null_tables"]
            counts = self._once(settings, keys, lambda s: fit_rounds(data, s, rounds, threads))
            return multistart_modules(data, counts, settings)
        knorm = self._once(settings, ["knorm"], lambda s: normalise(data, s))
        if method in BASELINES:
            return baseline_modules(method, data, knorm.whitening, settings)
        keys = ["knorm", "scca", "significance.null_tables"]
        stages = self._once(settings, keys, lambda s: run_stages(data, knorm, s, threads))
        return scca_modules(data, stages, settings, sbm=method == "scca.sbm")

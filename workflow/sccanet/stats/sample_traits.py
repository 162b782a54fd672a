"""What is known about the samples in use."""

from dataclasses import dataclass, replace
from typing import Any, Self

import pandas as pd

from sccanet.model.dataset import Dataset
from sccanet.stats.traits import Test, plan_tests


@dataclass(frozen=True)
class Samples:
    """Both tables are indexed by sample, in the user's order."""

    conditions: pd.Series
    traits: pd.DataFrame  # text, or None
    subject: str | None  # the trait that names the subjects
    batches: list[str]  # the traits that are, or look like, batches

    def in_order(self, names: pd.Index) -> Self:
        order = names[names.isin(self.conditions.index)]
        return replace(self, conditions=self.conditions[order], traits=self.traits.loc[order])

    def plan_tests(self, data: Dataset) -> tuple[list[Test], dict[str, str]]:
        return plan_tests(self.traits.loc[data.samples], data.design, self.subject)

    def as_plain(self) -> dict[str, Any]:
        tables = {"conditions": self.conditions.to_dict(), "traits": self.traits.to_dict("list")}
        return vars(self) | tables

    @classmethod
    def from_plain(cls, plain: dict[str, Any]) -> Self:
        conditions = pd.Series(plain["conditions"], dtype=object)
        traits = pd.DataFrame(plain["traits"], conditions.index, dtype=object)
        return cls(conditions, traits, plain["subject"], plain["batches"])

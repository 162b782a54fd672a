"""What is known about the samples in use, and what the user asks about it."""

from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from sccanet.model.design import Design
from sccanet.stats.trait_columns import ordered_levels
from sccanet.stats.trait_models import Sheet
from sccanet.stats.trait_plans import Plan, plan_survival, plan_tests

DATA_SET = "data set"  # the trait that several data sets get. Every test is given it.
CELL_TYPE = "cell type"  # the trait that single cells get. Every test is within one.


@dataclass(frozen=True)
class Questions:
    """The settings under `traits`, checked and in the sheet's own spelling."""

    adjust: list[str] = field(default_factory=list)
    reference: dict[str, str] = field(default_factory=dict)
    survival: list[str] = field(default_factory=list)  # the time, the event, and its value


@dataclass(frozen=True)
class Samples:
    """Both tables are indexed by sample, in the user's order."""

    conditions: pd.Series
    traits: pd.DataFrame  # text, or None
    subject: str | None  # the trait that names the subjects
    batches: list[str]  # the traits that are, or look like, batches
    questions: Questions = field(default_factory=Questions)
    cells: str = ""  # for single cells: replicated, or unreplicated

    def in_order(self, names: pd.Index) -> Self:
        order = names[names.isin(self.conditions.index)]
        return replace(self, conditions=self.conditions[order], traits=self.traits.loc[order])

    def plan_tests(self, names: np.ndarray, design: Design) -> Plan:
        """`names` are the design's samples."""
        if not self.cells:
            return self._planned(names, design)
        plan, types = Plan(), self.traits[CELL_TYPE][names].to_numpy()
        for cell_type in dict.fromkeys(types):
            rows = np.flatnonzero(types == cell_type)
            own = replace(
                Design.of_conditions(np.arange(len(rows))), subject_of=design.subject_of[rows]
            )
            within = cell_type if len(set(types)) > 1 else ""
            plan.take_over(
                self._planned(names[rows], own), rows, within, self.cells == "replicated"
            )
        return plan

    def _planned(self, names: np.ndarray, design: Design) -> Plan:
        asked = self.questions
        levels = {n: ordered_levels(own, asked.reference.get(n)) for n, own in self.traits.items()}
        given = [DATA_SET] * bool(len(design.data_set_of))
        sheet = Sheet(self.traits.loc[names], design, [*given, *asked.adjust], levels)
        skipped = [*given, *asked.survival[:2], *[CELL_TYPE] * bool(self.cells)]
        plan = plan_tests(
            sheet, self.subject, self.batches, skipped, effects_alone=bool(self.cells)
        )
        if asked.survival:
            time, event, value = asked.survival
            plan.survival.append(plan_survival(sheet, time, self.traits[event] == value))
        return plan

    def as_plain(self) -> dict[str, Any]:
        """Without the questions, so that changing those reruns no step of the gate."""
        tables = {"conditions": self.conditions.to_dict(), "traits": self.traits.to_dict("list")}
        return {name: value for name, value in vars(self).items() if name != "questions"} | tables

    @classmethod
    def from_plain(cls, plain: dict[str, Any], questions: dict[str, Any] | None = None) -> Self:
        conditions = pd.Series(plain["conditions"], dtype=object)
        traits = pd.DataFrame(plain["traits"], conditions.index, dtype=object)
        own = {"conditions": conditions, "traits": traits}
        return cls(**plain | own, questions=Questions(**questions or {}))

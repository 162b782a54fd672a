"""Association of eigengenes with traits. Each is an F test among the units in which it varies."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from sccanet.model.columns import COLUMNS
from sccanet.model.design import Design, basis, indicators, shared, split_by, within
from sccanet.stats.fdr import benjamini_hochberg

REPLICATE_NUMBER = re.compile(
    r"(bio(logical)?|tech(nical)?)?rep(s|li[a-z]{0,7})?(number|num|no|id)?", re.IGNORECASE
)
NUMBERING = re.compile(
    r"(.*[\W_])?(id|no|nr|number)|(?-i:.*[a-z]I[Dd])|sample|tube|order|index|x", re.I
)
MOSTLY_BETWEEN = 0.5


@dataclass(frozen=True)
class Test:
    trait: pd.Series  # of the samples that have a value
    name: str
    rows: np.ndarray  # those samples' positions
    averaging: np.ndarray  # units × those samples
    nuisance: np.ndarray  # units × terms, orthonormal
    terms: np.ndarray  # the trait's, orthonormal and free of the nuisance
    units: int  # the conditions or subjects, as the table reports them

    @property
    def freedom(self) -> int:
        return len(self.averaging) - self.nuisance.shape[1] - self.terms.shape[1]


def as_numbers(column: pd.Series) -> pd.Series | None:
    """The column as floats, or None if any filled cell is not a finite number."""
    numbers = pd.to_numeric(column, errors="coerce").astype(float)
    return numbers if (np.isfinite(numbers) == column.notna()).all() else None


def effects(column: pd.Series, categorical: bool = False) -> np.ndarray:
    """Samples × terms: centred and orthonormal. A number's one term rises with it."""
    numbers = None if categorical else as_numbers(column)
    if numbers is None:
        levels = indicators(column.to_numpy(str))
        return basis(levels - levels.mean(axis=0))
    centred = (numbers - numbers.mean()).to_numpy()[:, None]
    return centred / np.linalg.norm(centred) if numbers.nunique() > 1 else centred[:, :0]


def share_between(terms: np.ndarray, labels: np.ndarray) -> float:
    """How much of some effects lies between groups: 0 is what chance gives, and 1 is all."""
    inside = np.square(within(terms, labels)).sum() / terms.shape[1]
    return float(1 - inside * (len(labels) - 1) / (len(labels) - len(set(labels))))


def _constant_within(trait: pd.Series, labels: np.ndarray) -> bool:
    return shared(labels) and trait.groupby(labels).nunique().max() == 1


def _tests(trait: pd.Series, design: Design, is_subject: bool) -> Iterator[Test]:
    rows = np.flatnonzero(trait.notna())
    trait, removed = trait.iloc[rows], design.removed[rows]
    blocks, subjects = design.block_of[rows], design.subject_of[rows]
    labels_only = is_subject or (trait.name == "condition" and shared(design.condition_of))
    numeric = as_numbers(trait) is not None and not labels_only
    x, kind = effects(trait, not numeric), "correlation" if numeric else "anova"

    def test(name: str, averaging: np.ndarray, others: list[np.ndarray], units: int) -> Test:
        nuisance = basis(averaging @ np.hstack([np.ones((len(rows), 1)), *others]))
        left = averaging @ x - nuisance @ (nuisance.T @ averaging @ x)
        terms = basis(left)
        terms = terms * np.sign(terms.T @ left) if numeric and terms.size else terms
        return Test(trait, kind + name, rows, averaging, nuisance, terms, units)

    def between(name: str, labels: np.ndarray) -> Test:
        members = indicators(labels)
        tied = split_by(basis(removed), labels)[1]
        return test(name, (members / members.sum(axis=0)).T, [tied], members.shape[1])

    if _constant_within(trait, subjects) and not is_subject:
        yield between("_between_subjects", subjects)
    elif _constant_within(trait, blocks) or not (shared(blocks) or shared(subjects)):
        yield between("", blocks)
    else:
        strata = [s for s in (blocks, subjects)[: 2 - is_subject] if shared(s)]
        by_condition = shared(blocks) and (
            not shared(subjects) or 2 * len(set(blocks)) <= len(rows)
        )
        name, units = ("conditions", blocks) if by_condition else ("subjects", subjects)
        others = [removed, *map(indicators, strata)]
        yield test(f"_within_{name}", np.eye(len(rows)), others, len(set(units)))
        if numeric and by_condition and share_between(x, blocks) > MOSTLY_BETWEEN:
            yield between("", blocks)


def plan_tests(
    traits: pd.DataFrame, design: Design, subject: str | None
) -> tuple[list[Test], dict[str, str]]:
    """The tests, and for each trait that has none, the reason. Rows are the design's samples."""
    tests, untested = [], {}
    for name, trait in traits.items():
        own = design
        if name == "condition" and shared(design.condition_of):  # its replicates are the units
            own = replace(design, block_of=np.arange(len(traits)))
        words = as_numbers(trait) is None
        if trait.nunique() < 2:
            untested[name] = "it has a single value" if trait.count() else "it is empty"
        elif REPLICATE_NUMBER.fullmatch(re.sub(r"[\W_]", "", name)):
            untested[name] = "it numbers the replicates"
        elif name == subject and not shared(design.block_of):
            untested[name] = "it names the subjects"
        elif not words and NUMBERING.fullmatch(name) and trait.nunique() == trait.count():
            untested[name] = "it numbers the samples"
        elif words and trait.nunique() == trait.count():
            untested[name] = "it differs for every sample"
        else:
            planned = list(_tests(trait, own, name == subject))
            tests += (possible := [t for t in planned if t.terms.size and t.freedom > 0])
            if not possible:
                reason = "too few conditions or subjects share a value"
                untested[name] = (
                    reason
                    if planned[0].terms.size
                    else "nothing of it is left once other effects are removed"
                )
    return tests, untested


def _run(test: Test, eigengenes: pd.DataFrame) -> pd.DataFrame:
    from scipy.special import fdtrc

    y = test.averaging @ eigengenes.to_numpy(float)[test.rows]
    y = y - test.nuisance @ (test.nuisance.T @ y)
    scores, rank = test.terms.T @ y, test.terms.shape[1]
    share = np.minimum(
        np.square(scores).sum(axis=0) / np.square(y).sum(axis=0).clip(1e-300), 1 - 1e-15
    )
    p = fdtrc(rank, test.freedom, share / rank / ((1 - share) / test.freedom))
    table = pd.DataFrame(
        {"module": eigengenes.columns, "trait": test.trait.name, "test": test.name}
    )
    if test.name.startswith("correlation"):
        table["effect"], table["highest"] = np.sqrt(share) * np.sign(scores[0]), ""
    else:
        levels = test.trait.to_numpy(str)[test.averaging.argmax(axis=1)]
        table["effect"], table["highest"] = (
            share,
            pd.DataFrame(y).groupby(levels).mean().idxmax().to_numpy(),
        )
    return table.assign(conditions=test.units, p_value=p, p_adjusted=benjamini_hochberg(p))


def associate(eigengenes: pd.DataFrame, tests: list[Test]) -> pd.DataFrame:
    """Test each module (a column). Rows are the design's samples.

    The effect is the (partial) correlation for a numeric trait, and the share of variance for a
    categorical one. A p-value is adjusted over all tests or over its trait's, whichever is
    stricter, so that a strong trait lends nothing to a weak one.
    """
    if not tests or eigengenes.empty:
        return pd.DataFrame(columns=COLUMNS["traits"])
    table = pd.concat([_run(test, eigengenes) for test in tests], ignore_index=True)
    table["p_adjusted"] = np.maximum(
        table["p_adjusted"], benjamini_hochberg(table["p_value"].to_numpy())
    )
    return table.sort_values("p_value", kind="stable", ignore_index=True)[COLUMNS["traits"]]

"""A group's tests as a reader would put them: which way, against what, and depending on what."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from sccanet.inputs.numbers import looks_numeric
from sccanet.stats.linear_tests import SIGNIFICANT

MOST_CLAUSES = 2


def _level(trait: str, level: str, named: bool = True) -> str:
    if looks_numeric(level):
        return f"at {trait} = {level}" if named else f"at {level}"
    return (
        f"with {trait} = {level}"
        if named and len(level) < 4 and not level.isupper()
        else f"in {level}"
    )


def _difference(trait: str, contrast: Any) -> str:
    way = "higher" if contrast.estimate > 0 else "lower"
    return f"{way} {_level(trait, contrast.level)} than {_level(trait, contrast.reference, False)}"


def _clear(contrasts: pd.DataFrame) -> pd.DataFrame:
    """The significant ones, largest first."""
    own = contrasts[contrasts["p_adjusted"] <= SIGNIFICANT]
    return own.loc[own["estimate"].abs().sort_values(ascending=False, kind="stable").index]


def _interaction(test: Any, tests: pd.DataFrame, contrasts: pd.DataFrame) -> str:
    """One factor's effect at the levels of the other. A time or a dose is the other."""
    factors, own = test.trait.split(":"), contrasts[contrasts["trait"] == test.trait]
    start = f"{test.within}, " * bool(test.within)
    best = tests.groupby("trait")["p_value"].min()

    def rows(other: str) -> pd.DataFrame:
        return own[own["within"].str.startswith(f"{start}{other} = ")]

    def awkwardness(pair: list[str]) -> tuple[bool, float]:
        return rows(pair[1])["level"].map(looks_numeric).any(), best.get(pair[0], 1)

    if len(factors) != 2:
        return f"the effects of {', '.join(factors)} depend on each other"
    name, other = min(factors, factors[::-1], key=awkwardness)
    if (clear := _clear(rows(other))).empty:
        return f"the effect of {name} depends on {other}"
    first = next(clear.itertuples())
    same = clear[(clear["level"] == first.level) & (clear["reference"] == first.reference)]

    def place(within: str) -> str:
        return _level(other, within.partition(" = ")[2])

    if len(opposite := same[same["estimate"] * first.estimate < 0]):
        reverse = place(opposite["within"].iloc[0])
        return f"{_difference(name, first)} {place(first.within)}, but the reverse {reverse}"
    return f"{_difference(name, first)}, most {place(first.within)} (this depends on {other})"


def _main_effect(test: Any, contrasts: pd.DataFrame) -> str:
    if test.test == "cox":
        way = "shorter" if test.effect > 1 else "longer"
        return f"goes with {way} survival (hazard ratio {test.effect:.2g})"
    if test.test.startswith("correlation"):
        return (
            f"{'rises' if test.effect > 0 else 'falls'} with {test.trait} (r = {test.effect:.2f})"
        )
    own = _clear(
        contrasts[(contrasts["trait"] == test.trait) & (contrasts["within"] == test.within)]
    )
    if own.empty:
        return f"differs by {test.trait}, highest {_level(test.trait, test.highest, False)}"
    return _difference(test.trait, next(own.itertuples()))


def clauses(
    tests: pd.DataFrame, contrasts: pd.DataFrame, incidental: set[str]
) -> Iterator[tuple[str, Any]]:
    """For one group: each clause, with its test. `incidental` traits come last, if at all."""
    clear = tests[tests["p_adjusted"] <= SIGNIFICANT]
    clear = clear.sort_values("test", key=lambda kind: kind != "cox", kind="stable")  # as asked for
    main = clear[~clear["trait"].isin(incidental)]
    clear, told, count = main if len(main) else clear.head(1), set[str](), 0
    pairs = clear[clear["trait"].str.count(":") == 1]
    for test in clear.itertuples():
        inseparable = (
            told
            and "cannot be told apart from" in test.note
            and "can be estimated" not in test.note
        )
        if told & set(test.trait.split(":")) or count == MOST_CLAUSES or inseparable:
            continue
        deeper = (
            own
            for own in pairs.itertuples()
            if test.trait in own.trait.split(":") and own.within == test.within
        )
        test = next(deeper, test)
        crossed = ":" in test.trait and test.trait.split(":")[0] in set(tests["trait"])
        text = _interaction(test, tests, contrasts) if crossed else _main_effect(test, contrasts)
        if test.within:
            others = (clear["trait"] == test.trait).sum() - 1
            text += f", among {test.within}"
            text += f" (it differs in {others + 1} cell types)" * bool(others > 0)
        if test.note.startswith("rests on"):
            text += f", but this {test.note.partition(':')[0]}"
        told, count = told | set(test.trait.split(":")), count + 1
        yield text, test

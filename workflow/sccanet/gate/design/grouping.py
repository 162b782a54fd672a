"""The one Design: which samples are replicates, and which share a subject."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sccanet.errors import SccanetError, listed
from sccanet.gate.design import replicates
from sccanet.gate.design.distances import COPY, linked, sample_distances, tight_groups
from sccanet.gate.design.replicates import FEWEST_CONDITIONS, joined_levels
from sccanet.gate.layout.sample_names import named_column
from sccanet.gate.layout.sheet import condition_column
from sccanet.inputs.numbers import looks_numeric
from sccanet.inputs.table import column_key
from sccanet.model.design import shared
from sccanet.remarks import Remarks
from sccanet.settings import Settings
from sccanet.stats.traits import REPLICATE_NUMBER

# No content tells a batch from a treatment, or a person from a genotype. So headers decide.
BATCH = re.compile(
    r"batch|flow.?cell|(^|[^a-z])(lanes?|run|plate|chip|slide|date|operator|technician|cent(er|re)"
    r"|instrument|kit|prep|extraction|sequencer|lab|scanner|machine)($|[^a-z])",
    re.IGNORECASE,
)
SUBJECT = re.compile(
    r"(subject|donor|patient|individual|person|participant|volunteer|animal|mouse|rat|pair|proband)"
    r"(id|number|no|name|code)?"
)
CODE = re.compile(r"([^\W\d_]{1,8})[-_ ]?\d+")  # such as P07
TIME_CODES = ("t", "d", "h", "w", "day", "week", "zt", "ct", "e", "tp", "time", "stage")
NO_SUBJECT = ("no", "false", "off")
SETTING = "input.condition, or input.infer_design: false"


@dataclass(frozen=True)
class Grouped:
    """For each sample, in the order of the traits' rows."""

    conditions: np.ndarray  # by name
    subject_of: np.ndarray
    block_of: np.ndarray
    columns: list[str]  # those that the conditions were made of
    subject: str | None  # the column


def looks_like_batch(header: str) -> bool:
    return bool(BATCH.search(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header)))


def _numbered(labels: np.ndarray) -> np.ndarray:
    return np.unique(labels, return_inverse=True)[1]


def sheet_columns(traits: pd.DataFrame, names: list[str], key: str) -> list[str]:
    """The columns that a setting names. They must be filled."""
    header = list(traits.columns)
    columns = [header[named_column(name, header, key, "the sample sheet")] for name in names]
    for column in columns:
        if len(blank := traits.index[traits[column].isna()]):
            raise SccanetError(
                f"{key}: the sample sheet has no {column} for {listed(blank)}. Fill it in."
            )
    return columns


def _is_paired_code(column: pd.Series, others: pd.DataFrame) -> bool:
    """Many codes such as P07, each seen once at every level of another column."""
    codes = [CODE.fullmatch(cell or "") for cell in column]
    prefixes = {code and code[1].casefold() for code in codes}
    if len(prefixes) > 1 or prefixes & {None, *TIME_CODES} or column.nunique() < 6:
        return False
    return any(
        1 < other.nunique() < column.nunique() / 2
        and not shared(joined_levels(pd.concat([column, other], axis=1)))
        for _, other in others.items()
    )


def _subject(
    traits: pd.DataFrame, taken: list[str], options: Settings, remarks: Remarks
) -> str | None:
    if setting := options["subject"]:
        off = setting.casefold() in NO_SUBJECT
        return None if off else sheet_columns(traits, [setting], "input.subject")[0]
    for name in traits if options["infer_design"] else ():
        column = traits[name]
        if name in taken or looks_like_batch(name) or not 1 < column.nunique() < column.count():
            continue
        if SUBJECT.fullmatch(column_key(name)) or _is_paired_code(
            column, traits.drop(columns=name)
        ):
            what = f"The column {name!r} names {column.nunique()} subjects"
            remarks.decide(what, "each gave several samples", "input.subject (a column, or no)")
            return name
    return None


def _inferred(
    traits: pd.DataFrame,
    declared: list[str],
    ignored: list[str],
    distance: np.ndarray,
    remarks: Remarks,
) -> tuple[np.ndarray, list[str]] | None:
    """Conditions from the sheet's factors, or else from titles or names."""
    technical = [
        n for n in traits if looks_like_batch(n) or REPLICATE_NUMBER.fullmatch(column_key(n))
    ]
    factors = traits.drop(columns=list({*technical, *ignored} - set(declared)))
    if columns := replicates.from_factors(factors, declared, distance):
        what = f"Replicates are the samples that agree in {listed(columns)}"
        than = f" than those that share only {declared[0]!r}" if declared else " than others"
        remarks.decide(what, f"they are far more alike{than}", SETTING)
        return joined_levels(traits[columns]), columns
    titles = [
        list(traits[n])
        for n in factors
        if traits[n].nunique() == len(traits) and not looks_numeric(traits[n].iloc[0])
    ]
    for names in [list(traits.index), *titles] if not declared else ():
        if (stems := replicates.from_names(names, distance)) is not None:
            what = f"Replicates are named alike, as {listed(np.array(names)[stems == stems[0]], 3)}"
            remarks.decide(what, "such samples are far more alike than others", SETTING)
            return stems, []
    return None


def _conditions(
    traits: pd.DataFrame,
    declared: list[str],
    ignored: list[str],
    distance: np.ndarray,
    options: Settings,
    remarks: Remarks,
) -> tuple[np.ndarray, list[str]]:
    infer, own = options["infer_design"], traits.index.to_numpy(str)
    if (
        infer
        and not options["condition"]
        and (found := _inferred(traits, declared, ignored, distance, remarks))
    ):
        return found
    if not declared:
        why = "neither a sheet nor the names show replicates that the data confirm"
        remarks.decide(
            "Each sample is its own condition",
            why if infer else "inference is off",
            "input.condition",
        )
        return own, []
    labels = joined_levels(traits[declared])
    if (levels := len(set(labels))) >= FEWEST_CONDITIONS or not infer or not shared(labels):
        return labels, declared
    what = f"Each sample is its own condition, and {listed(declared)} is tested as a trait"
    remarks.decide(what, f"{levels} levels are too few to be conditions", SETTING)
    return own, []


def _copies(distance: np.ndarray, names: np.ndarray, remarks: Remarks) -> np.ndarray:
    same = (distance <= COPY) | np.eye(len(names), dtype=bool)
    if pairs := [f"{names[a]} = {names[b]}" for a, b in np.argwhere(np.triu(same, 1))]:
        remarks.warnings.append(
            f"These samples are duplicates, with the same values: {listed(pairs, 8)}. They count "
            "as one in the tests. To leave one of each out, list it in input.exclude_samples."
        )
    return same


def declared_columns(traits: pd.DataFrame, options: Settings) -> list[str]:
    if options["condition"]:
        return sheet_columns(traits, options["condition"], "input.condition")
    named = condition_column(traits)
    return [named] if named else []


def group_samples(
    traits: pd.DataFrame, values: np.ndarray, options: Settings, remarks: Remarks
) -> Grouped:
    """`values` are on a log scale, and may have gaps."""
    distance, names = sample_distances(values), traits.index.to_numpy(str)
    declared = declared_columns(traits, options)
    removed = sheet_columns(traits, options["batch"], "input.batch")
    removed += sheet_columns(traits, options["covariates"], "input.covariates")
    subject = _subject(traits, declared + removed, options, remarks)
    people = traits[subject].fillna(traits.index.to_series()).to_numpy(str) if subject else names
    # That one person's samples are alike does not make them replicates.
    apart = np.where((people[:, None] == people) & (names[:, None] != names), 1, distance)
    ignored = [*removed, subject] if subject else removed
    conditions, columns = _conditions(traits, declared, ignored, apart, options, remarks)
    blocks = _numbered(conditions)
    if options["infer_design"] and not subject and not shared(blocks):
        hidden = tight_groups(distance, FEWEST_CONDITIONS)
        if shared(hidden):
            blocks = hidden
            what = f"The tests treat the samples as {hidden.max() + 1} groups of replicates"
            remarks.decide(what, "a clear gap in their distances sets such groups apart", SETTING)
    blocks = linked((blocks[:, None] == blocks) | _copies(distance, names, remarks))
    return Grouped(conditions, _numbered(people), blocks, columns, subject)

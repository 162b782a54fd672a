"""`sccanet check`: run only the input gate."""

from sccanet.errors import SccanetError, listed
from sccanet.gate.given import given_tables
from sccanet.gate.prepare import prepare
from sccanet.gate.references import match_references
from sccanet.settings import Settings
from sccanet.stats.traits import NOT_TRAITS, as_numbers


def understood(settings: Settings) -> list[str]:
    if not settings["expression"]:
        raise SccanetError("Name the expression table with --expression, or in the config.")
    prepared = prepare(given_tables(settings), settings)
    data, sheet, remarks = prepared.data, prepared.sheet, prepared.remarks
    match_references(data, settings, remarks)
    replicates = sheet.groupby("condition", sort=False).size()
    traits = [
        f"{name} ({'categorical' if as_numbers(sheet[name]) is None else 'numeric'})"
        for name in sheet
        if name.casefold() not in NOT_TRAITS
    ]
    remarks.notes += [
        f"Genes: {listed(data.genes)}.",
        f"Values after these steps: {data.values.min():.4g} to {data.values.max():.4g}.",
        f"Conditions (replicates): {listed((f'{c} ({n})' for c, n in replicates.items()), 30)}.",
        f"Traits: {', '.join(traits) or 'none'}.",
    ]
    return remarks.lines()

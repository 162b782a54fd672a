"""Numbers as people write them: decimal commas, digit groups and words for missing values."""

import re
from collections.abc import Iterable

from sccanet.errors import SccanetError

MISSING = {"", "na", "n/a", "n.a.", "nan", "null", "none", "nd", "-", "--", "–", "—", ".", "?"}
MISSING |= {"#n/a", "#nv", "#div/0!", "#num!", "#value!", "<na>"}
SPELLING = str.maketrans({"−": "-", "\xa0": "", "\u202f": "", " ": "", "'": "", "’": ""})
SPELLING |= {ord(plain) + 0xFEE0: plain for plain in "0123456789.-"}  # full-width forms
NUMBER_LIKE = re.compile(r"[-+]?([.,]?\d[\d.,]*([eE][-+]?\d+)?|inf(inity)?)", re.IGNORECASE)
GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
THREE_DECIMALS = re.compile(r"[1-9]\d{0,2}\.\d{3}")
OTHER = {".": ",", ",": "."}


def is_missing(cell: str) -> bool:
    return cell.casefold() in MISSING


def looks_numeric(cell: str) -> bool:
    return NUMBER_LIKE.fullmatch(cell.translate(SPELLING)) is not None


def decimal_mark(cells: Iterable[str], delimiter: str, place: str, setting: str) -> str:
    """The mark that is set, or else that of some cells. Refuses if 1,234 could mean two things."""
    if chosen := {"point": ".", "comma": ","}.get(setting):
        return chosen
    unsure, whole, marked = {}, 0, 0
    for cell in cells:
        if cell.isdecimal():  # the quick way through a table of counts
            whole += 1
            continue
        if THREE_DECIMALS.fullmatch(cell):
            unsure["."], marked = cell, marked + 1  # and through one of three decimals
            continue
        if not looks_numeric(cell):
            continue
        cell = cell.translate(SPELLING)
        marks = re.findall("[.,]", cell)
        if len(marks) > 1:
            return marks[-1] if marks[0] != marks[-1] else OTHER[marks[0]]
        if marks and not GROUPED[marks[0]].fullmatch(cell):
            return marks[0]
        if marks:
            unsure[marks[0]] = cell
        marked, whole = marked + bool(marks), whole + (not marks)
    if "," in unsure and delimiter != "," and whole < marked / 50:
        return ","  # three decimals throughout; digit groups would leave small numbers bare
    if "," in unsure or (unsure and delimiter == ";" and whole >= marked / 50):
        raise SccanetError(
            f"{place}: {unsure.get(',') or unsure['.']!r} could be a decimal number or thousands. "
            "Save the numbers without digit groups, or set input.decimal to 'point' or 'comma'."
        )
    return "."


def parse_number(cell: str, mark: str) -> float:
    """NaN for a missing value. Raises ValueError for anything else that is not a number."""
    if is_missing(cell):
        return float("nan")
    whole, found, fraction = cell.translate(SPELLING).partition(mark)
    if GROUPED[OTHER[mark]].fullmatch(whole):
        whole = whole.replace(OTHER[mark], "")
    if OTHER[mark] in whole or not looks_numeric(cell):
        raise ValueError(cell)
    return float(f"{whole}.{fraction}" if found else whole)

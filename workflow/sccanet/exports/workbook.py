"""Tables as an xlsx file. Text is typed as text, so no id becomes a formula or a date.

The format is written directly: a spreadsheet library would take longer than the analysis.
"""

import math
import zipfile
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from sccanet.exports.markup import DECLARATION, escaped
from sccanet.storage.atomic import writing

MOST_ROWS, MOST_CHARACTERS = 1_000_000, 32_000
SCHEMAS = "http://schemas.openxmlformats.org"
MAIN, LINKS = f"{SCHEMAS}/spreadsheetml/2006/main", f"{SCHEMAS}/officeDocument/2006/relationships"
PACKAGE = f"{SCHEMAS}/package/2006"
LINKS_KIND = "application/vnd.openxmlformats-package.relationships+xml"
KIND = "application/vnd.openxmlformats-officedocument.spreadsheetml"
FROZEN_HEADER = (
    '<sheetViews><sheetView workbookViewId="0">'
    '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/>'
    "</sheetView></sheetViews>"
)
ROWS_AT_ONCE = 20_000


def _cell(value: object) -> str:
    if isinstance(value, str):
        text = escaped(value[:MOST_CHARACTERS])
        return f'<c t="inlineStr"><is><t>{text}</t></is></c>' if text else "<c/>"
    if isinstance(value, bool):
        return f'<c t="b"><v>{value:d}</v></c>'
    known = isinstance(value, int | float) and math.isfinite(value)
    return f"<c><v>{value:.9g}</v></c>" if known else "<c/>"


def _rows(table: pd.DataFrame) -> str:
    columns = []
    for _, column in table.items():
        codes, values = pd.factorize(column)
        columns.append(np.array([*map(_cell, values.tolist()), "<c/>"], object)[codes])
    return "".join(f"<row>{''.join(cells)}</row>" for cells in zip(*columns, strict=True))


def _links(targets: list[str], kind: str) -> str:
    links = (
        f'<Relationship Id="rId{i}" Type="{LINKS}/{kind}" Target="{target}"/>'
        for i, target in enumerate(targets, 1)
    )
    return f'<Relationships xmlns="{PACKAGE}/relationships">{"".join(links)}</Relationships>'


def _index(names: list[str], parts: list[str]) -> dict[str, str]:
    sheets = (f'<sheet name="{n}" sheetId="{i}" r:id="rId{i}"/>' for i, n in enumerate(names, 1))
    kinds = {"workbook.xml": "sheet.main"} | dict.fromkeys(parts, "worksheet")
    types = (
        f'<Override PartName="/xl/{p}" ContentType="{KIND}.{k}+xml"/>' for p, k in kinds.items()
    )
    return {
        "[Content_Types].xml": f'<Types xmlns="{PACKAGE}/content-types">'
        f'<Default Extension="rels" ContentType="{LINKS_KIND}"/>'
        f"{''.join(types)}</Types>",
        "_rels/.rels": _links(["xl/workbook.xml"], "officeDocument"),
        "xl/_rels/workbook.xml.rels": _links(parts, "worksheet"),
        "xl/workbook.xml": f'<workbook xmlns="{MAIN}" xmlns:r="{LINKS}">'
        f"<bookViews><workbookView/></bookViews><sheets>{''.join(sheets)}</sheets></workbook>",
    }


def write_workbook(path: Path, tables: Mapping[str, pd.DataFrame]) -> None:
    parts = [f"worksheets/sheet{i}.xml" for i in range(1, len(tables) + 1)]
    with (
        writing(path) as file,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book,
    ):
        for name, text in _index(list(tables), parts).items():
            book.writestr(name, DECLARATION + text)
        for part, (name, table) in zip(parts, tables.items(), strict=True):
            with book.open(f"xl/{part}", "w") as sheet:
                header = f"<row>{''.join(map(_cell, table.columns))}</row>"
                start = f'{DECLARATION}<worksheet xmlns="{MAIN}">{FROZEN_HEADER}<sheetData>'
                sheet.write((start + header).encode())
                for first in range(0, min(len(table), MOST_ROWS), ROWS_AT_ONCE):
                    sheet.write(_rows(table[first : first + ROWS_AT_ONCE]).encode())
                rest = f"<row>{_cell(f'The rest is in {name}.tsv.')}</row>" * (
                    len(table) > MOST_ROWS
                )
                sheet.write(f"{rest}</sheetData></worksheet>".encode())

"""Results in the formats of other programs."""

import re
from dataclasses import fields
from pathlib import Path
from typing import Any

import networkx as nx
import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell

from sccanet.outputs.atomic import write_text, writing
from sccanet.outputs.results import MethodTables
from sccanet.outputs.tsv import write_tsv

NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f]")
MOST_SHEET_ROWS, MOST_CELL_CHARACTERS = 1_000_000, 32_000
NOT_IN_WORKBOOK = ("edges", "eigengenes")  # large, and meant for programs


def write_gmt(path: Path, tables: MethodTables) -> None:
    lines = [
        "\t".join([str(name), f"q={members['q_value'].iloc[0]:.3g}", *members["gene"]]) + "\n"
        for name, members in tables.modules.groupby("module", sort=False)
    ]
    write_text(path, "".join(lines))


def _nodes(tables: MethodTables) -> pd.DataFrame:
    members = tables.modules.set_index("gene")
    linked = pd.concat([tables.modules["gene"], tables.edges["gene1"], tables.edges["gene2"]])
    nodes = members.reindex(pd.Index(linked.unique(), name="id")).reset_index()
    return nodes.fillna({"module": "", "symbol": ""}).astype({"sign": "Int64", "hub_rank": "Int64"})


def _attributes(row: dict[Any, Any]) -> dict[str, Any]:
    present = {key: value for key, value in row.items() if not pd.isna(value) and value != ""}
    return {k: NOT_IN_XML.sub(" ", v) if isinstance(v, str) else v for k, v in present.items()}


def write_network(graphml: Path, node_path: Path, edge_path: Path, tables: MethodTables) -> None:
    """GraphML, and the node and edge tables that Cytoscape imports."""
    nodes = _nodes(tables)
    edges = tables.edges.rename(columns={"gene1": "source", "gene2": "target"})
    edges.insert(2, "interaction", edges["sign"].map({1: "positive", -1: "negative"}))
    write_tsv(node_path, nodes)
    write_tsv(edge_path, edges)
    graph = nx.Graph()
    for node in map(_attributes, nodes.to_dict("records")):
        graph.add_node(node.pop("id"), **node)
    for edge in map(_attributes, edges.to_dict("records")):
        graph.add_edge(edge.pop("source"), edge.pop("target"), **edge)
    with writing(graphml) as file:
        nx.write_graphml(graph, file, named_key_ids=False)


def _cell(sheet: Any, value: Any) -> Any:
    if not isinstance(value, str):
        return None if pd.isna(value) else value
    text = NOT_IN_XML.sub(" ", value)[:MOST_CELL_CHARACTERS]
    if not text.startswith(("=", "#")):
        return text or None
    cell = WriteOnlyCell(sheet, text)
    cell.data_type = "s"  # or it would be stored as a formula or an error
    return cell


def write_workbook(path: Path, tables: MethodTables) -> None:
    """The tables for a spreadsheet. Text is typed as text: no id becomes a formula or a date."""
    book = Workbook(write_only=True)
    for name in (field.name for field in fields(tables) if field.name not in NOT_IN_WORKBOOK):
        table, sheet = getattr(tables, name), book.create_sheet(name)
        sheet.freeze_panes = "A2"
        sheet.append(list(table.columns))
        for row in table.head(MOST_SHEET_ROWS).itertuples(index=False):
            sheet.append([_cell(sheet, value) for value in row])
        if len(table) > MOST_SHEET_ROWS:
            sheet.append([f"The rest is in {name}.tsv."])
    with writing(path) as file:
        book.save(file)

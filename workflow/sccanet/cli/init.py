"""`sccanet init`: files to start from."""

import json
import os
import re
import shlex
from pathlib import Path

import pandas as pd

from sccanet.errors import SccanetError, listed
from sccanet.gate.layout import design, oriented
from sccanet.gate.remarks import Remarks
from sccanet.inputs.matrix import read_matrix
from sccanet.outputs.atomic import write_text
from sccanet.project import ROOT
from sccanet.settings import resolve

REPLICATE_SUFFIX = re.compile(r"[-_. ]+(rep|r)?[-_]?\d$|rep\d+$", re.IGNORECASE)
EXAMPLE_SAMPLES = ["control_r1", "control_r2", "cold_r1", "cold_r2"]
SHEET_COMMENT = """\
# One line for each sample to analyse. Replicates share a condition.
# The conditions below are guessed from the names: check them. Add columns for traits or batches.
"""


def _sheet(expression: Path | None) -> str:
    names = EXAMPLE_SAMPLES
    if expression is not None:
        remarks = Remarks()
        matrix = oriented(read_matrix(expression, resolve({})["input"]), None, "auto", remarks)
        names = list(design(matrix, None, "", remarks)[0]["sample"])
    conditions = [REPLICATE_SUFFIX.sub("", name) or name for name in names]
    if len(set(conditions)) == 1:
        conditions = names
    sheet = pd.DataFrame({"sample": names, "condition": conditions})
    return SHEET_COMMENT + sheet.to_csv(sep="\t", index=False, lineterminator="\n")


def write_starter_files(folder: Path, expression: Path | None, slurm: bool) -> None:
    table = os.path.relpath(expression, folder) if expression else "expression.tsv"
    config = (ROOT / "config.yaml").read_text("utf-8")
    for key, name in (("expression", table), ("samples", "samples.tsv")):
        config = config.replace(
            f"\n{key}: null", f"\n{key}: {json.dumps(name, ensure_ascii=False)}", 1
        )
    files = {folder / "config.yaml": config, folder / "samples.tsv": _sheet(expression)}
    if slurm:
        profile = ROOT / "workflow/profiles/slurm/config.yaml"
        files[folder / "slurm/config.yaml"] = profile.read_text("utf-8")
    present = [path for path in files if path.exists()]
    if len(present) == len(files):
        raise SccanetError(f"{listed(present)} already exist. Choose another folder, or move them.")
    for path, text in files.items():
        if path not in present:
            write_text(path, text)
        print(f"{'Kept your' if path in present else 'Wrote'} {path}")
    print(f"Edit them, then try: sccanet check --config {shlex.quote(str(folder / 'config.yaml'))}")

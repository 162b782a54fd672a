"""The published AtGenExpress files (Kilian et al. 2007) as sccanet's inputs."""

import warnings
from pathlib import Path

import pandas as pd

from sccanet.errors import SccanetError

# The files number their time points. The hours are inferred from the same lab's other tables.
HOURS = {"cold": (0, 0.5, 1, 3, 6, 12, 24), "heat": (0, 0.25, 0.5, 1, 3)}
OXIDATIVE_HOURS = (0, 0.5, 1, 3, 6, 12, 24)


def merged_stresses(cold_path: Path, heat_path: Path) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Cold and heat as 11 conditions × 2 replicates, and their sample sheet.

    The two files were normalised apart but share their arrays at 0 h, which align each gene.
    """
    cold, heat = (pd.read_csv(path, sep="\t", index_col=0) for path in (cold_path, heat_path))
    cold, heat = cold.align(heat, join="inner", axis=0)
    start = ["2_0_0", "2_0_1"]
    heat = heat.add((cold[start] - heat[start]).mean(axis=1), axis=0).drop(columns=start)
    columns, sheet = {}, []
    for stress, table in (("cold", cold), ("heat", heat)):
        for header in table:
            _, time, replicate = map(int, header.split("_"))
            hours, treatment = HOURS[stress][time], stress if time else "control"
            condition = f"{treatment}_{hours:g}h"
            columns[f"{condition}_r{replicate + 1}"] = table[header]
            sheet.append((f"{condition}_r{replicate + 1}", condition, treatment, hours))
    samples = pd.DataFrame(sheet, columns=["sample", "condition", "stress", "hours"])
    return pd.DataFrame(columns).rename_axis("gene"), samples


def gene_symbols(aliases: Path, genes: pd.Index) -> pd.DataFrame:
    """One of TAIR's symbols for each gene, if possible one with a full name and no At prefix."""
    table = pd.read_csv(aliases, sep="\t", encoding="latin-1", dtype=str, keep_default_na=False)
    table["rank"] = 2 * (table["full_name"] == "") + table["symbol"].str.match("A[Tt][A-Z]{2}")
    best = table.sort_values("rank", kind="stable").drop_duplicates("name").set_index("name")
    return best["symbol"].reindex(genes, fill_value="").reset_index()


def oxidative_samples(sample_list: Path) -> pd.DataFrame:
    """Shoots under oxidative stress, and control shoots at the same times and at 0 h."""
    table = pd.read_csv(sample_list, sep="\t").drop_duplicates()
    wanted = table["TYPE"].isin(["Control", "Oxidative"]) & table["TIME"].isin(OXIDATIVE_HOURS)
    table = table[wanted & (table["SRC"] == "Shoots")]
    stress = table["TYPE"].str.lower()
    condition = stress + table["TIME"].map("_{:g}h".format)
    return pd.DataFrame(
        {"sample": table["ID"], "condition": condition, "stress": stress, "hours": table["TIME"]}
    )


def probe_map(rdata_path: Path) -> pd.DataFrame:
    """ATH1 probe set → locus and symbol."""
    try:
        import rdata
    except ImportError:
        raise SccanetError(
            f"{rdata_path}: reading it needs one more package: pip install rdata"
        ) from None
    with warnings.catch_warnings(action="ignore"):
        table = rdata.read_rda(rdata_path, default_encoding="utf8", force_default_encoding=True)[
            "myAnnot"
        ]
    symbols = table["SYMBOL"].astype(str).str.split(",").str[0]
    return (
        pd.DataFrame({"gene": table["ACCNUM"], "symbol": symbols})
        .rename_axis("probe")
        .reset_index()
    )

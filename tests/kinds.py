"""Ways in which tools and people write one experiment. Each changes a table or a sheet."""

import numpy as np
import pandas as pd


def statistics(table, samples, rng):
    own = {
        "baseMean": table[samples].mean(axis=1).round(2),
        "effect": rng.normal(size=len(table)).round(3),
    }
    return table.assign(**own, chance=rng.random(len(table)).round(4))


def positions(table, samples, rng):
    own = {
        "where": rng.integers(10**6, 10**8, len(table)),
        "bases": rng.integers(300, 9000, len(table)),
    }
    return pd.concat([table.iloc[:, :1], pd.DataFrame(own), table.iloc[:, 1:]], axis=1)


def detection_calls(table, samples, rng):
    table = table.copy()
    for name in samples:
        place = table.columns.get_loc(name) + 1
        table.insert(place, f"{name} call", rng.choice(["P", "A"], len(table)))
        table.insert(place + 1, f"{name} sure", rng.random(len(table)).round(4))
    return table


def biotype_first(table, samples, rng):
    return pd.concat(
        [pd.Series(rng.choice(["coding", "lncRNA"], len(table)), name="kind"), table], axis=1
    )


def row_numbers(table, samples, rng):
    return pd.concat([pd.Series(range(1, len(table) + 1), name="Nr."), table], axis=1)


def ids_last(table, samples, rng):
    return table.drop(columns="gene_id").assign(name_of_row=table["gene_id"])


def shuffled_rows(table, samples, rng):
    return table.iloc[rng.permutation(len(table))].reset_index(drop=True)


def other_header(sheet):
    return sheet.rename(columns={"sample": "Library"})


def run_table(sheet):
    runs = [f"SRX{4000 + i}" for i in range(len(sheet))]
    return pd.concat([pd.DataFrame({"Experiment": runs, "Layout": "PAIRED"}), sheet], axis=1)


def factor_only(sheet):
    return sheet.rename(columns={"condition": "Stress"})


def more_rows(sheet):
    extra = pd.DataFrame({"sample": ["ozone_A", "ozone_B"], "condition": "ozone"})
    return pd.concat([sheet, extra], ignore_index=True)


def lanes(sheet):
    twice = pd.concat([sheet, sheet[::3]], ignore_index=True)
    return twice.assign(fastq=[f"reads/{i}.fq.gz" for i in range(len(twice))])


def plain(sheet):
    return sheet.to_csv(index=False)


def commented(sheet):
    lines = plain(sheet).splitlines()
    return "\n".join(
        ["# sown in May, all", *lines[:4], "#second, tray, here", *lines[4:], "Total,"]
    )


def transposed(sheet):
    return sheet.T.to_csv(header=False)


TABLES = [
    shuffled_rows,
    statistics,
    positions,
    detection_calls,
    ids_last,
    biotype_first,
    row_numbers,
]
NAMES = [
    "{}",
    "counts.{}",
    "{}_S7_L001",
    "star/{}_Aligned.sortedByCoord.out.bam",
    "rsem/{}.genes.results",
]
SHEETS = [more_rows, lanes, other_header, run_table, factor_only]
LAYOUTS = [plain, commented, transposed]


def written(folder, table, sheet, tables=(), name="{}", sheets=(), layout=plain, seed=0):
    """The paths of an experiment's files. Without a `layout` there is no sheet."""
    rng, table = np.random.default_rng(seed), table.rename(columns=name.format)
    samples, table = list(table), table.reset_index()
    for change in (kind for kind in TABLES if kind in tables):
        table = change(table, samples, rng)
    for change in (kind for kind in SHEETS if kind in sheets):
        sheet = change(sheet)
    table.to_csv(folder / "table.tsv", sep="\t", index=False)
    if layout:
        (folder / "sheet.csv").write_text(layout(sheet))
    return folder / "table.tsv", layout and folder / "sheet.csv"

"""Single cells read the same from any file."""

import anndata
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from cell_data import cells, write_h5, write_mtx
from helpers import gate, said
from sccanet import SccanetError

DATA = cells(400)
BARE = anndata.AnnData(DATA.X, DATA.obs[[]], DATA.var)


def normalised():
    data = BARE.copy()
    data.X = sparse.csr_matrix(data.X.multiply(1e4 / data.X.sum(axis=1))).log1p()
    return data


def written(folder, data):
    data.write_h5ad(folder / "cells.h5ad")
    return folder / "cells.h5ad"


def in_layer(folder):
    (data := normalised()).layers["counts"] = BARE.X
    return written(folder, data)


def in_raw(folder):
    data = anndata.AnnData(np.random.default_rng(0).normal(size=(400, 50)), BARE.obs)
    data.raw = BARE
    return written(folder, data)


def among_droplets_and_antibodies(folder):
    rng = np.random.default_rng(0)
    empty = anndata.AnnData(sparse.csr_matrix(rng.random((900, 300)) < 0.005) * 1.0, var=BARE.var)
    empty.obs_names = [f"TTTTTTTTTTTT{number}-1" for number in range(900)]
    data = anndata.concat([DEEP, empty])
    tag = anndata.AnnData(sparse.csr_matrix(np.full((1300, 1), 900.0)), data.obs)
    kinds = ["Gene Expression"] * 300 + ["Antibody Capture"]
    return write_mtx(folder / "raw", anndata.concat([data, tag], axis=1), kinds)


DEEP = anndata.AnnData(BARE.X * 20, BARE.obs, BARE.var)
FORMS = {
    "h5ad": lambda folder: written(folder, BARE),
    "layer": in_layer,
    "raw": in_raw,
    "logs only": lambda folder: written(folder, normalised()),
    "mtx": lambda folder: write_mtx(folder / "filtered_feature_bc_matrix", BARE),
    "h5": lambda folder: write_h5(folder / "cells.h5", BARE),
    "table": lambda folder: BARE.to_df().T,
}


def logs(prepared):
    return prepared.data.cells.logs.toarray()


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_cells(tmp_path, form):
    np.testing.assert_allclose(logs(gate(FORMS[form](tmp_path))), logs(gate(BARE)), atol=1e-5)


def test_empty_droplets_and_antibodies_are_left_out(tmp_path):
    prepared = gate(among_droplets_and_antibodies(tmp_path))
    np.testing.assert_allclose(logs(prepared), logs(gate(DEEP)), atol=1e-5)
    assert "900 barcodes were left out" in said(prepared)
    assert "no genes" in said(prepared)


def test_a_folder_of_samples_takes_a_sheet_of_them(tmp_path):
    for donor in DATA.obs["donor"].unique():
        own = BARE[DATA.obs["donor"] == donor].copy()
        write_mtx(tmp_path / donor / "outs/filtered_feature_bc_matrix", own)
    sheet = pd.DataFrame({"sample": [f"D{i}" for i in range(6)], "diet": ["fat", "lean"] * 3})
    prepared = gate(tmp_path, sheet)
    assert "400 cells from 6 samples" in said(prepared)
    assert prepared.samples.traits["diet"].to_dict() == sheet.set_index("sample")["diet"].to_dict()


def test_scaled_values_are_refused():
    scaled = anndata.AnnData(BARE.X.toarray() - BARE.X.toarray().mean(axis=0), DATA.obs)
    with pytest.raises(SccanetError, match="scaled or integrated"):
        gate(scaled)


@pytest.mark.parametrize("turned", [False, True])
def test_amplicons_are_no_barcodes(turned):
    rng = np.random.default_rng(0)
    names = ["".join(rng.choice(list("ACGT"), 250)) for _ in range(300)]
    counts = rng.poisson(400, (300, 20)) * (rng.random((300, 20)) < 0.3)
    table = pd.DataFrame(counts, names).add_prefix("soil")
    sheet = pd.DataFrame({"sample": table.columns})
    assert len(gate(table.T if turned else table, sheet).data.samples) == 20

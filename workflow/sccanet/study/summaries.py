"""The numbers behind the study's tables and figures."""

import numpy as np
import pandas as pd

from sccanet.network.edge_weights import edge_matrix
from sccanet.scca.stages import Selection, Weights
from sccanet.study.published import TABLE1

SCORES = ["precision", "recall"]
SHOWN_GENES = 100


def _averaged(scores: pd.DataFrame, experiment: str, keys: list[str]) -> pd.DataFrame:
    """Means, and their standard errors over the data sets."""
    units = list(dict.fromkeys([*keys, "dependency", "data_set"]))
    rows = scores[scores["experiment"] == experiment].groupby(units, sort=False)[SCORES].mean()
    groups = rows.groupby(keys, sort=False)
    return groups.mean().join(groups.sem(), rsuffix="_se").reset_index()


def table1(scores: pd.DataFrame) -> pd.DataFrame:
    keys = ["method", "dependency", "pathway"]
    table = _averaged(scores, "table1", keys).merge(TABLE1, "left", keys)
    order = {method: i for i, method in enumerate(table["method"].unique())}
    return table.sort_values("method", key=lambda names: names.map(order), kind="stable")


def figure4(scores: pd.DataFrame) -> pd.DataFrame:
    return _averaged(scores, "figure4", ["dependency", "method", "value"]).rename(
        columns={"value": "level"}
    )


def sensitivity(scores: pd.DataFrame) -> pd.DataFrame:
    """Over all dependencies and both pathways; for the prior, on the pathway that has it."""
    relevant = scores[(scores["factor"] != "Prior") | (scores["pathway"] == 1)]
    return _averaged(relevant, "sensitivity", ["factor", "value", "method"])


def figure2(stage: Selection, weights: Weights, penalty: tuple[int, int]) -> pd.DataFrame:
    """The corner of Ā at one (λ1, λ2), with genes numbered from 1."""
    point = stage.penalties[0].tolist().index(list(penalty))
    rows = weights.matrix(0, point)
    corner = edge_matrix(rows, np.arange(rows.shape[1]))[:SHOWN_GENES, :SHOWN_GENES]
    first, second = np.indices(corner.shape).reshape(2, -1) + 1
    return pd.DataFrame({"row": first, "column": second, "weight": corner.ravel()})

"""Tables that are already in memory, in the form that the file readers give."""

import numpy as np
import pandas as pd

from sccanet.errors import SccanetError, listed
from sccanet.inputs.limits import check_shape
from sccanet.inputs.matrix import Matrix
from sccanet.inputs.sheet import parse_sheet
from sccanet.inputs.table import Table


def matrix_from_frame(frame: pd.DataFrame) -> Matrix:
    """Ids come from the index or, where that only counts the rows, from a first text column."""
    check_shape("expression", *frame.shape)
    if isinstance(frame.index, pd.RangeIndex) and frame.iloc[:, :1].select_dtypes("number").empty:
        frame = frame.set_index(frame.columns[0]) if frame.size else frame
    numbers = frame.select_dtypes("number")
    ignored = [str(name) for name in frame.columns if name not in numbers.columns]
    if numbers.empty:
        raise SccanetError(f"expression: no column holds numbers ({listed(frame.columns)}).")
    rows, columns = ([str(name) for name in axis] for axis in numbers.axes)
    values = numbers.to_numpy(float, na_value=np.nan)
    return Matrix("expression", rows, columns, values, ignored=ignored)


def sheet_from_frame(frame: pd.DataFrame) -> pd.DataFrame:
    if not isinstance(frame.index, pd.RangeIndex) and "sample" not in frame:
        frame = frame.reset_index(names=frame.index.name or "")
    cells = frame.astype(object).where(frame.notna(), "").astype(str).to_numpy().tolist()
    header = [str(name) for name in frame.columns]
    return parse_sheet(Table("samples", header, 1, enumerate(cells, 2), ""), "point")

"""The table of scca's search over λ."""

from collections.abc import Sequence

import pandas as pd

from sccanet.scca.stages import Selection


def penalty_table(stages: Sequence[Selection]) -> pd.DataFrame:
    """Each grid point of each stage, on the data."""
    return pd.concat(
        pd.DataFrame(
            {
                "stage": int(stage.stage) + 1,
                "lambda1": stage.penalties[0, :, 0],
                "lambda2": stage.penalties[0, :, 1],
                "entropy": stage.entropy[0],
                "empty_fits": stage.failures[0, :, 0],
                "unconverged_fits": stage.failures[0, :, 1],
                "selected": [
                    [0, point] in stage.selected.tolist() for point in range(len(stage.entropy[0]))
                ],
            }
        )
        for stage in stages
    )

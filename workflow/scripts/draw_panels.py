from job import running

import pandas as pd

from sccanet.describe.penalties import penalty_table
from sccanet.orchestration.runs import PANELS, panel_folder
from sccanet.scca.stages import Selection, Weights
from sccanet.storage.npz import load
from sccanet.study import plots, summaries

with running(globals()) as job:
    matrices, grids = [], []
    for (panel, (_, penalty)), path in zip(PANELS.items(), job.input.stages, strict=True):
        stage = load(path, Selection)
        parts = [load(p, Weights) for p in job.input.partials if p.startswith(panel_folder(panel))]
        matrices.append(
            summaries.figure2(stage, Weights.joined(parts), penalty).assign(panel=panel)
        )
        grids.append(penalty_table([stage]).drop(columns="stage").assign(panel=panel))
    plots.publish(job.output.figure2[0], pd.concat(matrices), plots.heatmaps)
    plots.publish(job.output.figure3[0], pd.concat(grids), plots.contours)

from job import running

import pandas as pd

from sccanet.storage.tsv import read_tsv, write_tsv
from sccanet.study import plots, summaries
from sccanet.study.proposition import weight_gaps

with running(globals()) as job:
    scores = pd.concat(map(read_tsv, job.input))
    write_tsv(job.output.table1, summaries.table1(scores))
    for paths, table, draw in (
        (job.output.figure4, summaries.figure4(scores), plots.precision_and_recall),
        (job.output.sensitivity, summaries.sensitivity(scores), plots.sensitivity),
        (job.output.proposition, weight_gaps(job.params.settings["seed"]), plots.proposition),
    ):
        plots.publish(paths[0], table, draw)

from job import running

import stored
from sccanet.orchestration.grain import blocks, subsample_blocks
from sccanet.scca.stages import Weights

with running(globals()) as job:
    paths, height = list(job.input.partials), len(subsample_blocks(job.params.settings))
    columns = (
        [stored.partial(job, paths[i], Weights) for i in column]
        for column in blocks(len(paths), height)
    )
    stored.keep(
        job, job.output[0], stored.search(job).select(stored.plan(job), columns, job.threads)
    )

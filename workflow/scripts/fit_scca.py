from pathlib import Path

from job import running

import stored
from sccanet.scca.stages import Weights
from sccanet.storage.partials import content_key, save_subsamples

with running(globals()) as job:
    search, plan, points = stored.search(job), stored.plan(job), range(*job.params.points)
    arrays = [search.tables.profiles, search.data.design.condition_of, search.data.prior]
    arrays += [*vars(plan).values(), *(vars(search.knorm).values() if search.knorm else ())]
    save_subsamples(
        Path(job.output[0]),
        Weights,
        content_key([job.params.settings, job.params.points, job.params.code], *arrays),
        range(*job.params.subsamples),
        lambda missing: search.fit(plan, missing, points, job.threads),
    )

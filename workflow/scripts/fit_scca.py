from pathlib import Path

from job import running
from sccanet.model.dataset import Dataset
from sccanet.outputs.partials import content_key, save_subsamples
from sccanet.outputs.records import load
from sccanet.scca.normalisation import Knorm
from sccanet.scca.records import Plan, Weights
from sccanet.scca.search import Search

with running(globals()) as job:
    data, knorm = load(job.input.data, Dataset), load(job.input.knorm, Knorm)
    plan, settings = load(job.input.plan, Plan), job.params.settings
    points = range(*job.params.points)
    arrays = (data.values, data.condition_of, data.prior, knorm.whitening, *vars(plan).values())
    save_subsamples(
        Path(job.output[0]),
        Weights,
        content_key([settings, job.params.points, job.params.code], *arrays),
        range(*job.params.subsamples),
        lambda missing: Search(data, knorm, settings).fit(plan, missing, points, job.threads),
    )

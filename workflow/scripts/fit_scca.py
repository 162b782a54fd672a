from pathlib import Path

from job import running
from sccanet.dataset import Dataset
from sccanet.methods.normalisation import Knorm
from sccanet.methods.records import Plan, Weights
from sccanet.methods.scca import Search
from sccanet.outputs.partials import content_key, save_subsamples
from sccanet.outputs.records import load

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

from job import running
from sccanet.baselines.correlation import baseline_modules
from sccanet.model.dataset import Dataset
from sccanet.outputs.records import load, save
from sccanet.scca.normalisation import Knorm

with running(globals()) as job:
    data, knorm = load(job.input.data, Dataset), load(job.input.knorm, Knorm)
    save(
        job.output[0],
        baseline_modules(job.wildcards.method, data, knorm.whitening, job.params.settings),
    )

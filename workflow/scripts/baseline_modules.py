from job import running
from sccanet.dataset import Dataset
from sccanet.methods.baselines import baseline_modules
from sccanet.methods.normalisation import Knorm
from sccanet.outputs.records import load, save

with running(globals()) as job:
    data, knorm = load(job.input.data, Dataset), load(job.input.knorm, Knorm)
    save(job.output[0], baseline_modules(job.wildcards.method, data, knorm, job.params.settings))

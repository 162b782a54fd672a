from job import running
from sccanet.dataset import Dataset
from sccanet.methods.normalisation import normalise
from sccanet.outputs.records import load, save

with running(globals()) as job:
    save(job.output[0], normalise(load(job.input.data, Dataset), job.params.settings))

from job import running
from sccanet.model.dataset import Dataset
from sccanet.outputs.records import load, save
from sccanet.scca.normalisation import normalise

with running(globals()) as job:
    save(job.output[0], normalise(load(job.input.data, Dataset), job.params.settings))

from job import running

from sccanet.model.dataset import Dataset
from sccanet.scca.normalisation import normalise
from sccanet.storage.npz import load, save

with running(globals()) as job:
    data = load(job.input.data, Dataset).for_method("scca")
    save(job.output[0], normalise(data, job.params.settings))

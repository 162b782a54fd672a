from job import running

from sccanet.model.dataset import Dataset
from sccanet.network.neighbourhoods import build_model
from sccanet.storage.npz import load, save

with running(globals()) as job:
    save(job.output[0], build_model(load(job.input[0], Dataset), job.params.settings, job.threads))

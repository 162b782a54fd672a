from job import running

from sccanet.model.dataset import Dataset
from sccanet.network.neighbourhoods import build_model
from sccanet.storage.npz import content_key, key_of, load, save

with running(globals()) as job:
    model = build_model(load(job.input[0], Dataset), job.params.settings, job.threads)
    own = content_key([job.params.settings, job.params.code])
    save(job.output[0], model, key_of(job.input[0]) + own)

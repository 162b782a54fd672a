from job import running
from sccanet.dataset import Dataset
from sccanet.methods.multistart import multistart_modules
from sccanet.methods.records import CoSelection
from sccanet.outputs.records import load, save

with running(globals()) as job:
    counts = CoSelection.joined(load(path, CoSelection) for path in job.input.partials)
    data = load(job.input.data, Dataset)
    save(job.output[0], multistart_modules(data, counts, job.params.settings))

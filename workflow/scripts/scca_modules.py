from job import running
from sccanet.dataset import Dataset
from sccanet.methods.records import Selection
from sccanet.methods.scca_modules import scca_modules
from sccanet.outputs.records import load, save

with running(globals()) as job:
    data = load(job.input.data, Dataset)
    stages = [load(path, Selection) for path in job.input.stages]
    sbm = job.wildcards.method == "scca.sbm"
    save(job.output[0], scca_modules(data, stages, job.params.settings, sbm))

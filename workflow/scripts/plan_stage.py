from job import running
from sccanet.model.dataset import Dataset
from sccanet.outputs.records import load, save
from sccanet.scca.normalisation import Knorm
from sccanet.scca.records import Selection
from sccanet.scca.search import Search

with running(globals()) as job:
    search = Search(
        load(job.input.data, Dataset), load(job.input.knorm, Knorm), job.params.settings
    )
    previous = load(job.input.previous[0], Selection) if job.input.previous else None
    save(job.output[0], search.plan(previous))

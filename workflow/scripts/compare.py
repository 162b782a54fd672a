from job import running
from sccanet.model.dataset import Dataset, References
from sccanet.model.found import Found
from sccanet.outputs.records import load
from sccanet.outputs.tables import compare
from sccanet.outputs.tsv import write_tsv

with running(globals()) as job:
    data, found = load(job.input.data, Dataset), load(job.input.found, Found)
    references = load(job.input.references, References)
    for name, table in compare(data, references, found, job.params.settings).items():
        write_tsv(job.output[name], table)

import pandas as pd

from job import running
from sccanet.model.dataset import Dataset
from sccanet.model.found import Found
from sccanet.outputs.atomic import read_json
from sccanet.outputs.records import load
from sccanet.outputs.tables import describe
from sccanet.outputs.tsv import write_tsv

with running(globals()) as job:
    data, found = load(job.input.data, Dataset), load(job.input.found, Found)
    sheet = pd.DataFrame(read_json(job.input.gate)["sheet"])
    for name, table in describe(data, sheet, found, job.params.settings).items():
        write_tsv(job.output[name], table)

from pathlib import Path

from job import running

import stored
from sccanet.describe.gene_tables import filter_table
from sccanet.model.dataset import Dataset, References, Rows
from sccanet.model.ranked_modules import RankedModules
from sccanet.model.whitened_tables import TablesByMethod
from sccanet.report.page import Analysis, report_page
from sccanet.storage.atomic import read_json, write_json, write_text
from sccanet.storage.npz import key_of, load
from sccanet.storage.provenance import run_record
from sccanet.storage.results import MethodTables
from sccanet.storage.tsv import read_tsv, write_tsv

with running(globals()) as job:
    settings, folder = job.params.settings, Path(job.wildcards.run)
    found = dict(zip(settings["methods"], job.input.found, strict=True))
    references = load(job.input.references, References, key_of(job.input.data))
    analysis = Analysis(
        run_record(settings, read_json(job.input.gate), read_json(job.input.remarks)),
        *references.renamed(load(job.input.data, Dataset), load(job.input.rows, Rows)),
        stored.samples(job),
        read_tsv(job.input.samples),
        load(job.input.model, TablesByMethod).wide.neighbours[0].copy(),
        {method: MethodTables.read(folder / method, skipped=["cell_scores"]) for method in found},
        {
            method: stored.partial(job, path, RankedModules).notes.tolist()
            for method, path in found.items()
        },
    )
    write_tsv(job.output.genes, filter_table(analysis.rows, analysis.data, settings["methods"]))
    write_text(job.output.page, report_page(analysis, folder))
    write_json(job.output.record, analysis.record())

import logging

from job import running
from sccanet.gate.given import given_tables
from sccanet.gate.prepare import prepare
from sccanet.outputs.atomic import write_json
from sccanet.outputs.provenance import checksums
from sccanet.outputs.records import save
from sccanet.outputs.tsv import write_tsv
from sccanet.settings import DATA_FILES

with running(globals()) as job:
    settings = job.params.settings
    prepared = prepare(given_tables(settings), settings)
    logging.getLogger("sccanet").info("\n".join(prepared.remarks.lines()))
    save(job.output.data, prepared.data)
    write_tsv(job.output.samples, prepared.sample_log)
    write_tsv(job.output.genes, prepared.gene_log)
    write_json(job.output.gate, prepared.summary() | {"inputs": checksums(settings, DATA_FILES)})

import logging
from dataclasses import asdict

from job import running
from sccanet.gate.references import match_references
from sccanet.gate.remarks import Remarks
from sccanet.model.dataset import Dataset
from sccanet.outputs.atomic import write_json
from sccanet.outputs.provenance import checksums
from sccanet.outputs.records import load, save
from sccanet.settings import REFERENCE_FILES

with running(globals()) as job:
    settings, remarks = job.params.settings, Remarks()
    save(job.output.references, match_references(load(job.input.data, Dataset), settings, remarks))
    for line in remarks.lines():
        logging.getLogger("sccanet").info(line)
    write_json(
        job.output.remarks, asdict(remarks) | {"inputs": checksums(settings, REFERENCE_FILES)}
    )

from pathlib import Path

from job import running
from sccanet.model.dataset import Dataset
from sccanet.model.found import Found
from sccanet.outputs.atomic import read_json, write_json, write_text
from sccanet.outputs.provenance import run_record
from sccanet.outputs.records import load
from sccanet.outputs.results import read_results
from sccanet.outputs.tsv import read_tsv
from sccanet.report.findings import finding
from sccanet.report.page import report_page

with running(globals()) as job:
    settings, folder = job.params.settings, Path(job.wildcards.run)
    run = run_record(settings, read_json(job.input.gate), read_json(job.input.remarks))
    results, level = read_results(folder, run), settings["significance"]["level"]
    findings = {
        method: finding(
            method, results[method], load(path, Found).notes.tolist(), run["shape"]["genes"], level
        )
        for method, path in zip(settings["methods"], job.input.found, strict=True)
    }
    run["findings"] = [
        line for found in findings.values() for line in (found.headline, *found.advice)
    ]
    searched = job.input.penalties
    penalties = (read_tsv(searched[0]), Path(searched[1])) if searched else None
    write_text(
        job.output.page,
        report_page(run, results, load(job.input.data, Dataset), findings, penalties),
    )
    write_json(job.output.record, run)

"""Fill a template. Everything that users wrote is escaped."""

import base64
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from sccanet.model.dataset import Dataset
from sccanet.outputs.results import Results
from sccanet.outputs.tables import SEEDS
from sccanet.report.findings import Finding
from sccanet.report.methods_text import methods_paragraph
from sccanet.report.payload import module_payload


def _embedded_png(path: Path | str) -> str:
    return "data:image/png;base64," + base64.b64encode(Path(path).read_bytes()).decode()


def _shown(value: Any) -> Any:
    if pd.isna(value):
        return "–"
    if isinstance(value, float):
        return f"{value:,.0f}" if value.is_integer() and abs(value) >= 100 else f"{value:.3g}"
    return value


def render(template: str, **context: Any) -> str:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.filters |= {"png": _embedded_png, "shown": _shown}
    return environment.get_template(template).render(**context)


def report_page(
    run: dict[str, Any],
    results: Results,
    data: Dataset,
    findings: dict[str, Finding],
    penalties: tuple[pd.DataFrame, Path] | None,
) -> str:
    """`penalties` are the table and the figure of the λ search, if a method made one."""
    samples, methods = results.sample_qc, results.methods
    conditions = list(samples["condition"][samples["used"]].unique())
    total = sum(len(tables.module_summary) for tables in methods.values())
    traits = any(len(tables.traits) for tables in methods.values())
    paragraph, references = methods_paragraph(
        run, list(samples["sample"][~samples["used"]]), traits
    )
    expanded = next(iter(methods.values())).expanded
    return render(
        "report.html",
        run=run,
        findings=findings,
        samples=samples.sort_values("status", key=lambda status: status == "ok", kind="stable"),
        grown_seeds=expanded[expanded["module"] == SEEDS] if data.seeds.any() else None,
        penalties=penalties,
        paragraph=paragraph,
        references=references,
        payload={
            "conditions": conditions,
            "level": run["settings"]["significance"]["level"],
            "methods": [
                {"name": name, "modules": module_payload(tables, data, conditions, total)}
                for name, tables in methods.items()
            ],
        },
    )

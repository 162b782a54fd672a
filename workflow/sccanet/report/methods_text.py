"""A methods paragraph for a paper, from the settings that ran."""

from typing import Any

from sccanet.gate.values.filters import gene_limits, thresholds
from sccanet.model.cells import COMPONENTS
from sccanet.model.normalisation import AS_THEY_ARE, BY_RATIOS
from sccanet.settings import BASELINES, Settings, as_in_paper, as_list, stage_grids
from sccanet.stats.comparison import PERMUTATIONS

CITATIONS = {
    "Amini et al. 2013": "Amini, Chen, Bickel and Levina (2013). Ann. Stat. 41:2097–2122.",
    "Anders and Huber 2010": "Anders and Huber (2010). Genome Biol. 11:R106.",
    "Cox 1972": "Cox (1972). J. R. Stat. Soc. B 34:187–220.",
    "Langfelder et al. 2008": "Langfelder, Zhang and Horvath (2008). Bioinformatics 24:719–720.",
    "Lee et al. 2011": "Lee, Lee, Lee and Pawitan (2011). Stat. Appl. Genet. Mol. Biol. 10:30.",
    "Teng and Huang 2009": "Teng and Huang (2009). J. Am. Stat. Assoc. 104:465–473.",
    "Wang et al. 2015": "Wang, Jiang, Feldman, Bickel and Huang (2015). Ann. Appl. Stat. "
    "9:300–323. doi:10.1214/14-AOAS792.",
}
THRESHOLDS = {
    "min_variance": "a variance above {:g}",
    "max_variance": "a variance below {:g}",
    "max_replicate_gap": "replicates within {:g} of each other",
    "min_level": "all values above {:g}",
}


def _input_text(run: dict[str, Any], left_out: list[str]) -> list[str]:
    settings, shape = run["settings"], run["shape"]
    text = [f"Samples left out: {', '.join(left_out)}."] if left_out else []
    if run["normalisation"] != AS_THEY_ARE:
        text.append(
            run["normalisation"].replace(
                f"by {BY_RATIOS}", f"by {BY_RATIOS} (Anders and Huber 2010)"
            )
        )
    if removed := settings["input"]["batch"] + settings["input"]["covariates"]:
        text.append(f"The effects of {', '.join(removed)} were regressed out.")
    rules = [
        THRESHOLDS[name].format(limit) for name, limit in thresholds(settings["filter"]).items()
    ]
    survey = "multistart" in settings["methods"]
    genes, limits = (
        shape["genes" if survey else "narrow_genes"],
        gene_limits(settings["filter"]["max_genes"]),
    )
    observations = f"{shape['samples']} samples from {shape['conditions']} conditions"
    observations = f"{shape['cells']:,} single cells" if "cells" in shape else observations
    if len(as_list(settings["expression"])) > 1:
        text.append(
            "Each gene was centred and scaled within each data set, and the sets weighed alike."
        )
    if "cells" in shape:
        text.append(
            f"Modules were sought on the first {COMPONENTS} principal components, and their "
            "evidence was measured on the cells."
        )
    which = "most variable genes" if genes == limits[not survey] else "genes"
    text.append(
        f"We analysed the {genes:,} {which}{' with ' * bool(rules)}{', '.join(rules)} in "
        f"{observations}, with sccanet "
        f"{run['versions']['sccanet']} (seed {run['seed']})."
    )
    if genes > shape["narrow_genes"] and len(settings["methods"]) > 1:
        text.append(
            f"Methods other than multi-start SCCA took the {shape['narrow_genes']:,} most variable."
        )
    return text


def _scca_text(settings: Settings) -> list[str]:
    scca, clustering, methods = settings["scca"], settings["clustering"], settings["methods"]
    grids = "; ".join(", ".join(f"{value:g}" for value in grid) for grid in stage_grids(scca))
    unit = " times the penalty that empties half of the fits" * (scca["grid"] == "relative")
    share = 1 if scca["search"] == "disjoint" else scca["fraction"]
    draws = "one replicate for each condition and " * as_in_paper(scca)
    text = [
        "Following Wang et al. 2015, L1-penalised sparse canonical correlation analysis "
        f"(Lee et al. 2011) was fitted to {scca['partitions']} random partitions of each of "
        f"{scca['subsamples']} draws of {draws}{share:.0%} of the "
        f"genes. Successive stages searched the penalties ({grids}){unit}, and removed the genes "
        f"that they found. In each, up to {scca['select']} edge weight matrices of lowest entropy "
        "were clustered, and modules were formed by majority vote."
    ]
    if scca["prior_genes"]:
        text.append(f"Known pathway genes had {scca['prior_penalty']:g} times the penalty.")
    if not as_in_paper(scca):
        text.append(
            "Unlike there, all samples were observations, each fit searched the genes nearest to "
            "its start, and clusters were the genes that recurred together among the fits."
        )
    elif "scca" in methods:
        text.append(
            f"Clusters were Ward's, of fewer than {clustering['ward']['size_below']} genes."
        )
    if "scca.sbm" in methods:
        text.append(
            f"A stochastic block model (Amini et al. 2013) with {clustering['sbm']['blocks']} "
            f"blocks was fitted to edges of weight {clustering['sbm']['level']:g} or more."
        )
    return text


def _organism_text(about: dict[str, Any]) -> str:
    release = f"release {about['go_release']}, " * bool(about["go_release"])
    files = "; ".join(
        f"{f['file']}, {f['credit']}, SHA-256 {f['sha256'][:12]}" for f in about["files"]
    )
    return (
        f"Names and terms for {about['name']} came from NCBI Gene and the Gene Ontology ({release}"
        f"ontology of {about['ontology_version']}): {files}."
    )


def _question_text(run: dict[str, Any], traits: bool) -> list[str]:
    settings, text = run["settings"], []
    if traits:
        units = (
            "between samples within each cell type"
            if "cells" in run["shape"]
            else "with subjects as blocks"
        )
        text.append(
            f"Eigengenes were tested against traits in linear models, {units}. A design's factors "
            "were tested together by type II F tests, with Benjamini–Hochberg adjustment."
        )
        if settings["traits"]["adjust"]:
            text.append(f"All tests were adjusted for {', '.join(settings['traits']['adjust'])}.")
        if settings["traits"]["survival"]["time"]:
            text.append(
                "Survival was tested by proportional hazards (Cox 1972), with Efron's ties."
            )
    if settings["compare"]["by"] or len(as_list(settings["expression"])) > 1:
        text.append(
            f"Each module's mean correlation was compared between the groups of "
            f"{settings['compare']['by'] or 'data set'}, against {PERMUTATIONS} permutations "
            "of their labels."
        )
    return text


def methods_paragraph(
    run: dict[str, Any], left_out: list[str], traits: bool
) -> tuple[str, list[str]]:
    """The paragraph, and the references that it cites."""
    settings, text = run["settings"], _input_text(run, left_out)
    methods = settings["methods"]
    paper = as_in_paper(settings["scca"])
    normalised = [m for m in methods if m in BASELINES or (paper and m != "multistart")]
    if settings["knorm"]["enabled"] and normalised:
        text.append(
            f"For {', '.join(normalised)}, dependence between conditions was removed by Knorm "
            "(Teng and Huang 2009)."
        )
    if {"scca", "scca.sbm"} & set(methods):
        text += _scca_text(settings)
    if "multistart" in methods:
        text.append(
            "Multi-start SCCA, sccanet's extension of Wang et al. 2015, started small sparse CCA "
            f"fits from every gene in each of {settings['multistart']['rounds']} partitions "
            "of its neighbours, on partly whitened samples. Genes were clustered by average "
            "linkage on how often they were selected together, with a cut at "
            f"{settings['clustering']['multistart_cut']:g}. "
            "Programmes are the dominant expression profiles, and the genes that correlate "
            "with the best modules."
        )
    if compared := [method for method in methods if method in BASELINES]:
        cuts = " (Langfelder et al. 2008)" * any(m.startswith("module") for m in compared)
        text.append(f"For comparison we ran {', '.join(compared)}{cuts}, as in Wang et al. 2015.")
    if settings["significance"]["null_tables"] and len(compared) < len(methods):
        text.append(
            "q-values compare the evidence for each SCCA module with that for the modules found "
            + (
                "after shuffling each gene among cells of one sample and of like depth."
                if "cells" in run["shape"]
                else "in shuffled tables of independent genes that have the data's sample "
                "covariance."
            )
        )
    if run.get("organism"):
        text.append(_organism_text(run["organism"]))
    if settings["gene_sets"] or run.get("organism"):
        text.append(
            "Gene sets were tested by one-sided Fisher tests against the analysed genes, each "
            "counted once, with Benjamini–Hochberg adjustment within each module."
        )
    text += _question_text(run, traits)
    if settings["preservation"]["expression"]:
        draws = settings["preservation"]["permutations"]
        text.append(
            f"Preservation in a second data set was tested against {draws} random gene sets."
        )
    paragraph = " ".join(text)
    return paragraph, [full for short, full in CITATIONS.items() if short in paragraph]

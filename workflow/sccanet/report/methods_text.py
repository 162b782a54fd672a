"""A methods paragraph for a paper, from the settings that ran."""

from typing import Any

from sccanet.gate.filters import thresholds
from sccanet.gate.values import COUNT_OFFSET, LINEAR_OFFSET
from sccanet.settings import BASELINES, Settings, null_table_count, stage_grids

CITATIONS = {
    "Amini et al. 2013": "Amini, Chen, Bickel and Levina (2013). Ann. Stat. 41:2097–2122.",
    "Anders and Huber 2010": "Anders and Huber (2010). Genome Biol. 11:R106.",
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
    if run["scale"] != "log":
        kind, offset = (
            ("Counts", COUNT_OFFSET) if run["scale"] == "counts" else ("Values", LINEAR_OFFSET)
        )
        text.append(
            f"{kind} were normalised by the median of ratios (Anders and Huber 2010) and "
            f"transformed to log2(x + {offset})."
        )
    if removed := settings["input"]["batch"] + settings["input"]["covariates"]:
        text.append(f"The effects of {', '.join(removed)} were regressed out.")
    rules = [
        THRESHOLDS[name].format(limit) for name, limit in thresholds(settings["filter"]).items()
    ]
    which = "most variable genes" if shape["genes"] == settings["filter"]["max_genes"] else "genes"
    text.append(
        f"We analysed the {shape['genes']:,} {which}{' with ' * bool(rules)}{', '.join(rules)} in "
        f"{shape['samples']} samples from {shape['conditions']} conditions, with sccanet "
        f"{run['versions']['sccanet']} (seed {run['seed']})."
    )
    return text


def _scca_text(settings: Settings) -> list[str]:
    scca, clustering, methods = settings["scca"], settings["clustering"], settings["methods"]
    grids = "; ".join(", ".join(f"{value:g}" for value in grid) for grid in stage_grids(scca))
    unit = " times the penalty that empties half of the fits" * (scca["grid"] == "relative")
    share = 1 if scca["search"] == "disjoint" else scca["fraction"]
    text = [
        "Following Wang et al. 2015, L1-penalised sparse canonical correlation analysis "
        f"(Lee et al. 2011) was fitted to {scca['partitions']} random partitions of each of "
        f"{scca['subsamples']} draws of one replicate for each condition and {share:.0%} of the "
        f"genes. Successive stages searched the penalties ({grids}){unit}, and removed the genes "
        f"that they found. In each, up to {scca['select']} edge weight matrices of lowest entropy "
        "were clustered, and modules were formed by majority vote."
    ]
    if scca["prior_genes"]:
        text.append(f"Known pathway genes had {scca['prior_penalty']:g} times the penalty.")
    if "scca" in methods:
        text.append(
            f"Clusters were Ward's, of fewer than {clustering['ward']['size_below']} genes."
        )
    if "scca.sbm" in methods:
        text.append(
            f"A stochastic block model (Amini et al. 2013) with {clustering['sbm']['blocks']} "
            f"blocks was fitted to edges of weight {clustering['sbm']['level']:g} or more."
        )
    return text


def methods_paragraph(
    run: dict[str, Any], left_out: list[str], traits: bool
) -> tuple[str, list[str]]:
    """The paragraph, and the references that it cites."""
    settings, text = run["settings"], _input_text(run, left_out)
    methods = settings["methods"]
    if settings["knorm"]["enabled"] and methods != ["multistart"]:
        scope = (
            "Except for multi-start SCCA, dependence" if "multistart" in methods else "Dependence"
        )
        text.append(f"{scope} between conditions was removed by Knorm (Teng and Huang 2009).")
    if {"scca", "scca.sbm"} & set(methods):
        text += _scca_text(settings)
    if "multistart" in methods:
        text.append(
            "Multi-start SCCA, sccanet's extension of Wang et al. 2015, started small sparse CCA "
            f"fits from every gene in each of {settings['multistart']['rounds']} random partitions "
            "of the partly whitened samples. Genes were clustered by average linkage on how often "
            f"they were selected together, with a cut at "
            f"{settings['clustering']['multistart_cut']:g}."
        )
    if compared := [method for method in methods if method in BASELINES]:
        cuts = " (Langfelder et al. 2008)" * any(m.startswith("module") for m in compared)
        text.append(f"For comparison we ran {', '.join(compared)}{cuts}, as in Wang et al. 2015.")
    shape = (run["shape"]["genes"], run["shape"]["conditions"])
    nulls = null_table_count(*shape, settings["significance"]["null_tables"])
    if nulls and len(compared) < len(methods):
        text.append(
            "q-values compare the evidence for each SCCA module with that for the modules found "
            f"in {nulls} shuffled table{'s' * (nulls > 1)} of independent genes."
        )
    if settings["gene_sets"]:
        text.append(
            "Gene sets were tested by one-sided Fisher tests against the analysed genes, with "
            "Benjamini–Hochberg adjustment within each module."
        )
    if traits:
        text.append(
            "Module eigengenes were tested against traits with conditions as the units or blocks, "
            "with Benjamini–Hochberg adjustment over all tests."
        )
    if settings["preservation"]["expression"]:
        draws = settings["preservation"]["permutations"]
        text.append(
            f"Preservation in a second data set was tested against {draws} random gene sets."
        )
    paragraph = " ".join(text)
    return paragraph, [full for short, full in CITATIONS.items() if short in paragraph]

# What is said about the modules. Every method goes through these rules.


rule describe:
    """Members, hubs, edges, eigengenes, traits and expansion."""
    input:
        data="{run}work/data.npz",
        gate="{run}work/gate.json",
        found="{run}work/{method}/modules.npz",
    output:
        modules="{run}{method}/modules.tsv",
        module_summary=report(
            "{run}{method}/module_summary.tsv",
            caption="../report/modules.rst",
            category="Modules",
            subcategory="{method}",
            labels={"content": "Summary"},
        ),
        edges="{run}{method}/edges.tsv",
        eigengenes="{run}{method}/eigengenes.tsv",
        traits="{run}{method}/traits.tsv",
        expanded="{run}{method}/expanded.tsv",
    log:
        "{run}logs/describe/{method}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("tables"),
        runtime=minutes("tables"),
    params:
        settings=settings("significance.level", "expansion.fdr"),
        code=code_hash("stats", "outputs/tables.py"),
    script:
        "../scripts/describe.py"


rule compare:
    """Enrichment of gene sets, and preservation in a second data set."""
    input:
        data="{run}work/data.npz",
        found="{run}work/{method}/modules.npz",
        references="{run}work/references.npz",
    output:
        enrichment=report(
            "{run}{method}/enrichment.tsv",
            caption="../report/enrichment.rst",
            category="Modules",
            subcategory="{method}",
            labels={"content": "Enrichment"},
        ),
        preservation="{run}{method}/preservation.tsv",
    log:
        "{run}logs/compare/{method}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("tables"),
        runtime=minutes("tables"),
    params:
        settings=settings("seed", "enrichment", "preservation.permutations"),
        code=code_hash("stats", "outputs/tables.py"),
    script:
        "../scripts/compare.py"


rule export:
    """The modules for spreadsheets, gene set tools and Cytoscape."""
    input:
        rules.describe.output,
        rules.compare.output,
    output:
        workbook="{run}{method}/tables.xlsx",
        gmt="{run}{method}/modules.gmt",
        graphml="{run}{method}/network.graphml",
        nodes="{run}{method}/cytoscape_nodes.tsv",
        edges="{run}{method}/cytoscape_edges.tsv",
    log:
        "{run}logs/export/{method}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("tables"),
        runtime=minutes("tables"),
    params:
        code=code_hash("outputs/exports.py"),
    script:
        "../scripts/export.py"

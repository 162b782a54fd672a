# Figures and the report.


rule draw_modules:
    """The heatmap of the network, and each module's profile."""
    input:
        data="{run}work/data.npz",
        gate="{run}work/gate.json",
        found="{run}work/{method}/modules.npz",
    output:
        heatmap=report(
            "{run}{method}/figures/heatmap.png",
            caption="../report/heatmap.rst",
            category="Modules",
            subcategory="{method}",
            labels={"content": "Heatmap"},
        ),
        profiles=report(
            "{run}{method}/figures/profiles.png",
            caption="../report/profiles.rst",
            category="Modules",
            subcategory="{method}",
            labels={"content": "Profiles"},
        ),
    log:
        "{run}logs/draw_modules/{method}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("tables"),
        runtime=minutes("tables"),
    params:
        settings=settings("figures"),
        code=code_hash("figures"),
    script:
        "../scripts/draw_modules.py"


rule draw_penalties:
    """Entropy over each stage's grid."""
    input:
        selections,
    output:
        table="{run}{method}/penalties.tsv",
        figure=report(
            "{run}{method}/figures/entropy.png",
            caption="../report/entropy.rst",
            category="Penalties",
            subcategory="{method}",
            labels={"content": "Entropy"},
        ),
    log:
        "{run}logs/draw_penalties/{method}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("select"),
        runtime=minutes("select"),
    params:
        settings=settings("figures"),
        code=code_hash("figures"),
    script:
        "../scripts/draw_penalties.py"


rule write_report:
    """report.html and run.json."""
    input:
        lambda wildcards: for_methods(wildcards.run, "modules.tsv", "enrichment.tsv"),
        data="{run}work/data.npz",
        gate="{run}work/gate.json",
        samples="{run}qc/sample_qc.tsv",
        genes="{run}qc/gene_filter.tsv",
        remarks="{run}work/references.json",
        found=lambda wildcards: [
            f"{wildcards.run}work/{m}/modules.npz" for m in RUNS[wildcards.run]["methods"]
        ],
        penalties=penalty_files,
    output:
        page=report(
            "{run}report.html",
            caption="../report/report.rst",
            category="Report",
            labels={"content": "Interactive report"},
        ),
        record="{run}run.json",
    log:
        "{run}logs/write_report.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("tables"),
        runtime=minutes("tables"),
    params:
        settings=lambda wildcards: RUNS[wildcards.run],
        code=code_hash("report", "report/templates"),
    script:
        "../scripts/write_report.py"

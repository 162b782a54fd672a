# The input gate. Every fit waits for both of its halves.


rule prepare:
    """Read, check, normalise and filter the expression table."""
    input:
        user_files(DATA_FILES),
    output:
        data="{run}work/data.npz",
        gate="{run}work/gate.json",
        samples=report(
            "{run}qc/sample_qc.tsv",
            caption="../report/samples.rst",
            category="Input",
            labels={"content": "Samples"},
        ),
        genes="{run}qc/gene_filter.tsv",
    log:
        "{run}logs/prepare.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("read"),
        runtime=minutes("read"),
    params:
        settings=settings(*DATA_FILES, "input", "filter"),
        stamps=file_stamps(DATA_FILES),
        code=code_hash("inputs", "gate"),
    script:
        "../scripts/prepare.py"


rule match_references:
    """Match the gene sets and the second data set to the analysed genes."""
    input:
        user_files(REFERENCE_FILES),
        data="{run}work/data.npz",
    output:
        references="{run}work/references.npz",
        remarks="{run}work/references.json",
    log:
        "{run}logs/match_references.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("read"),
        runtime=minutes("read"),
    params:
        settings=settings(*REFERENCE_FILES, "methods", "enrichment.exclude_evidence"),
        stamps=file_stamps(REFERENCE_FILES),
    script:
        "../scripts/match_references.py"

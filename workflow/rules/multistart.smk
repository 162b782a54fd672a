# Multi-start SCCA. It fans out over blocks of rounds.


rule fit_multistart:
    """Sparse sums of how often genes are selected together, for a block of rounds."""
    input:
        data="{run}work/data.npz",
        checked=ancient("{run}work/references.npz"),
    output:
        "{run}work/multistart/fits/b{subsamples}.npz",
    log:
        "{run}logs/fit_multistart/b{subsamples}.log",
    conda:
        ENVIRONMENT
    threads: round_threads
    resources:
        mem_mb=memory("rounds"),
        runtime=minutes("rounds"),
    params:
        settings=settings("seed", "significance.null_tables"),
        rounds=round_block,
        code=code_hash("kernels", "model", "multistart"),
    script:
        "../scripts/fit_multistart.py"

rule solve_runs:
    """Solve those runs of a batch that are not in the store."""
    input:
        study.inputs,
    output:
        directory(study.output("solve")),
    log:
        study.log("solve"),
    cache: True
    resources:
        mem_mb=study.memory,
        runtime=study.minutes,
        tries=study.attempt,
    params:
        digest=study.digest,
    run:
        study.execute(log, "job", output, resources.tries)


rule lift_results:
    """Take the results of reduced instances back to the originals."""
    input:
        study.inputs,
    output:
        directory(study.output("lift")),
    log:
        study.log("lift"),
    resources:
        mem_mb=study.memory,
        runtime=study.minutes,
        tries=study.attempt,
    params:
        digest=study.digest,
    run:
        study.execute(log, "job", output, resources.tries)


rule verify_results:
    """Check each result against its original instance, with none of the solvers' code."""
    input:
        study.inputs,
    output:
        directory(study.output("verify")),
    log:
        study.log("verify"),
    resources:
        mem_mb=study.memory,
        runtime=study.minutes,
        tries=study.attempt,
    params:
        digest=study.digest,
    run:
        study.execute(log, "job", output, resources.tries)

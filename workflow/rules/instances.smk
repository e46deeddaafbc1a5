rule import_instances:
    """Read or generate a batch of instances, and store them as instance JSON."""
    output:
        directory(study.output("import")),
    log:
        study.log("import"),
    resources:
        mem_mb=study.memory,
        runtime=study.minutes,
        tries=study.attempt,
    params:
        digest=study.digest,
    run:
        study.execute(log, "job", output, resources.tries)


rule reduce_instances:
    """Every method that asks for a reduction shares the reduced instance."""
    input:
        study.inputs,
    output:
        directory(study.output("reduce")),
    log:
        study.log("reduce"),
    resources:
        mem_mb=study.memory,
        runtime=study.minutes,
        tries=study.attempt,
    params:
        digest=study.digest,
    run:
        study.execute(log, "job", output, resources.tries)

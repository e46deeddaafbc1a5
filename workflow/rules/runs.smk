rule solve_runs:
    """Solve a run that rounds no LP, unless the journal or the shared cache has it for the same instance, settings and code."""
    input:
        instance=study.solving.instance,
        code=study.solving.user_files,
    output:
        result=study.path("solved/{instance}/{problem}/{method}/{run}.json"),
        journal=study.journal("journals/solve/{instance}/{problem}/{method}/{run}.jsonl"),
    log:
        study.path("logs/solve/{instance}/{problem}/{method}/{run}.log"),
    benchmark:
        study.path("benchmarks/solve/{instance}/{problem}/{method}/{run}.tsv")
    resources:
        mem_mb=study.solving.memory,
        runtime=study.solving.minutes,
        retries_left=study.retries_left,
    params:
        degnet=study.command,
        runs=study.solving.items,
        reuse=study.solving.reuse,
    shell:
        "exec {params.degnet} solve --instance {input.instance:q} --output {output.result:q}"
        " --journal {output.journal:q} --reuse {params.reuse:q} --retries {resources.retries_left}"
        " -- {input.code:q} <<< {params.runs:q} &> {log:q}"


rule lift_results:
    """Take the result of a reduced instance back to the original."""
    input:
        instance=study.lifting.instance,
        result=study.lifting.result,
    output:
        result=study.path("lifted/{instance}/{problem}/{method}/{run}.json"),
    log:
        study.path("logs/lift/{instance}/{problem}/{method}/{run}.log"),
    resources:
        mem_mb=study.lifting.memory,
        runtime=study.lifting.minutes,
        retries_left=study.retries_left,
    params:
        degnet=study.command,
        runs=study.lifting.items,
    shell:
        "exec {params.degnet} lift --instance {input.instance:q} --result {input.result:q} --output {output.result:q}"
        " --retries {resources.retries_left} <<< {params.runs:q} &> {log:q}"


rule verify_results:
    """Check a result against its original instance, with none of the solvers' code, and turn it into rows."""
    input:
        instance=study.verifying.instance,
        result=study.verifying.result,
    output:
        rows=study.path("verified/{instance}/{problem}/{method}/{run}.json"),
    log:
        study.path("logs/verify/{instance}/{problem}/{method}/{run}.log"),
    resources:
        mem_mb=study.verifying.memory,
        runtime=study.verifying.minutes,
        retries_left=study.retries_left,
    params:
        degnet=study.command,
        runs=study.verifying.items,
    shell:
        "exec {params.degnet} verify --instance {input.instance:q} --result {input.result:q} --output {output.rows:q}"
        " --retries {resources.retries_left} <<< {params.runs:q} &> {log:q}"

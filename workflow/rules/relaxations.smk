rule solve_relaxations:
    """Solve the LP of an instance and problem, once for all its seeds, values of μ and roundings."""
    input:
        instance=study.relaxing.instance,
    output:
        relaxation=study.path("relaxations/{instance}/{problem}/{options}.json"),
        journal=study.journal("journals/relax/{instance}/{problem}/{options}.jsonl"),
    log:
        study.path("logs/relax/{instance}/{problem}/{options}.log"),
    benchmark:
        study.path("benchmarks/relax/{instance}/{problem}/{options}.tsv")
    resources:
        mem_mb=study.relaxing.memory,
        runtime=study.relaxing.minutes,
        retries_left=study.retries_left,
    params:
        degnet=study.command,
        relaxations=study.relaxing.items,
        reuse=study.relaxing.reuse,
    shell:
        "exec {params.degnet} relax --instance {input.instance:q} --output {output.relaxation:q}"
        " --journal {output.journal:q} --reuse {params.reuse:q} --retries {resources.retries_left}"
        " <<< {params.relaxations:q} &> {log:q}"


rule round_solutions:
    """Round a relaxation to a design, by one of the theorems or by the user's function."""
    input:
        instance=study.rounding.instance,
        relaxation=study.rounding.relaxation,
        code=study.rounding.user_files,
    output:
        result=study.path("rounded/{instance}/{problem}/{method}/{run}.json"),
        journal=study.journal("journals/round/{instance}/{problem}/{method}/{run}.jsonl"),
    log:
        study.path("logs/round/{instance}/{problem}/{method}/{run}.log"),
    benchmark:
        study.path("benchmarks/round/{instance}/{problem}/{method}/{run}.tsv")
    resources:
        mem_mb=study.rounding.memory,
        runtime=study.rounding.minutes,
        retries_left=study.retries_left,
    params:
        degnet=study.command,
        runs=study.rounding.items,
        reuse=study.rounding.reuse,
    shell:
        "exec {params.degnet} round --instance {input.instance:q} --relaxation {input.relaxation:q}"
        " --output {output.result:q} --journal {output.journal:q} --reuse {params.reuse:q}"
        " --retries {resources.retries_left} -- {input.code:q} <<< {params.runs:q} &> {log:q}"


rule verify_relaxations:
    """Check that a relaxation is feasible and optimal, with none of the solvers' code, and turn it into rows."""
    input:
        instance=study.verifying_relaxations.instance,
        relaxation=study.verifying_relaxations.relaxation,
    output:
        rows=study.path("verified-relaxations/{instance}/{problem}/{options}.json"),
    log:
        study.path("logs/verify-relaxation/{instance}/{problem}/{options}.log"),
    resources:
        mem_mb=study.verifying_relaxations.memory,
        runtime=study.verifying_relaxations.minutes,
        retries_left=study.retries_left,
    params:
        degnet=study.command,
        relaxations=study.verifying_relaxations.items,
    shell:
        "exec {params.degnet} verify-relaxation --instance {input.instance:q} --relaxation {input.relaxation:q}"
        " --output {output.rows:q} --retries {resources.retries_left} <<< {params.relaxations:q} &> {log:q}"

rule import_instances:
    """Read a file or a topology, with its side files and options, and store it as instance JSON."""
    input:
        files=study.importing.user_files,
    output:
        instance=study.path("instances/{instance}/{options}.json"),
    log:
        study.path("logs/import/{instance}/{options}.log"),
    resources:
        mem_mb=study.importing.memory,
        runtime=study.importing.minutes,
        retries_left=study.retries_left,
    params:
        degnet=study.command,
        recipes=study.importing.items,
    shell:
        "exec {params.degnet} import --output {output.instance:q} --retries {resources.retries_left}"
        " -- {input.files:q} <<< {params.recipes:q} &> {log:q}"


rule generate_instances:
    """Draw an instance from one of degnet's families or from the user's function, and store it as instance JSON."""
    input:
        files=study.generating.user_files,
    output:
        instance=study.path("generated/{instance}/{options}.json"),
    log:
        study.path("logs/generate/{instance}/{options}.log"),
    resources:
        mem_mb=study.generating.memory,
        runtime=study.generating.minutes,
        retries_left=study.retries_left,
    params:
        degnet=study.command,
        recipes=study.generating.items,
    shell:
        "exec {params.degnet} generate --output {output.instance:q} --retries {resources.retries_left}"
        " -- {input.files:q} <<< {params.recipes:q} &> {log:q}"


rule reduce_instances:
    """Turn an instance into one of another problem, once for all the methods that ask for this reduction."""
    input:
        instance=study.reducing.instance,
    output:
        instance=study.path("reduced/{instance}/{reduction}/{options}.json"),
    log:
        study.path("logs/reduce/{instance}/{reduction}/{options}.log"),
    resources:
        mem_mb=study.reducing.memory,
        runtime=study.reducing.minutes,
        retries_left=study.retries_left,
    params:
        degnet=study.command,
        reductions=study.reducing.items,
    shell:
        "exec {params.degnet} reduce --instance {input.instance:q} --output {output.instance:q}"
        " --retries {resources.retries_left} <<< {params.reductions:q} &> {log:q}"

rule collect_tables:
    """One row for every run and every relaxation, the failed ones too."""
    input:
        verified=study.verified,
        # The rows name these, so they must be there.
        files=study.row_files,
    output:
        **{
            name: report(path, caption=f"../report/{name}.rst", category=study.title, subcategory="Tables")
            for name, path in study.tables.items()
        },
        failed_runs=study.failed_runs,
    log:
        study.path("logs/collect.log"),
    localrule: True
    params:
        degnet=study.command,
        rows=study.rows,
        digest=study.rows_digest,
    shell:
        "exec {params.degnet} collect --verified {input.verified:q} --failed-runs {output.failed_runs:q}"
        " --tables {output.results:q} {output.edges:q} {output.nodes:q} {output.failures:q}"
        " {output.relaxations:q} {output.fractions:q} {output.rounding_steps:q}"
        " <<< {params.rows:q} &> {log:q}"


rule build_report:
    """One offline page, from the tables alone."""
    input:
        **study.tables,
    output:
        page=report(study.report, caption="../report/page.rst", category=study.title, subcategory="Report"),
    log:
        study.path("logs/report.log"),
    localrule: True
    params:
        degnet=study.command,
        code=study.report_code,
    shell:
        "exec {params.degnet} report --results {input.results:q} --output {output.page:q} &> {log:q}"


rule check_failures:
    """Fail if any run did, now that the tables and the report hold all the others."""
    input:
        failed_runs=study.failed_runs,
        report=study.report,
    output:
        touch(study.checked),
    log:
        study.path("logs/check.log"),
    retries: 0
    localrule: True
    params:
        degnet=study.command,
    shell:
        "{params.degnet} check {input.failed_runs:q} 2>&1 | tee {log:q} >&2"

rule collect_tables:
    """One row for every run, the failed ones too."""
    input:
        study.verified,
    output:
        **study.tables,
        stamp=touch(study.tables_stamp),
    log:
        study.log("collect"),
    localrule: True
    params:
        digest=study.tables_digest,
    run:
        study.execute(log, "collect", output.results, params.digest)


rule build_report:
    input:
        **study.tables,
        stamp=study.tables_stamp,
    output:
        page=study.report,
        stamp=touch(study.report_stamp),
    log:
        study.log("report"),
    localrule: True
    run:
        study.execute(log, "report", output.page)


rule check_failures:
    """Fail if any run did, now that the tables and the report hold all the others."""
    input:
        study.report,
        study.report_stamp,
    output:
        study.checked,
    log:
        study.log("check"),
    retries: 0
    localrule: True
    run:
        study.execute(log, "check", output)

rule collect_tables:
    """One row for every run, the failed ones too."""
    input:
        study.verified,
    output:
        **{
            name: report(path, caption=f"../report/{name}.rst", category=study.title, subcategory="Tables")
            for name, path in study.tables.items()
        },
        stamp=touch(study.tables_stamp),
    log:
        study.log("collect"),
    localrule: True
    params:
        job=study.tables_job,
    run:
        study.execute(log, "collect", output.results, params.job)


rule build_report:
    """One offline page, from the tables alone."""
    input:
        **study.tables,
        stamp=study.tables_stamp,
    output:
        page=report(study.report, caption="../report/page.rst", category=study.title, subcategory="Report"),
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

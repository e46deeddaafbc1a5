# config.yaml -> import or generate -> [reduce] -> solve -> [lift] -> verify -> tables -> report.html
#
# The wildcard {job} is the digest of a batch's settings, inputs, code and library versions: see degnet/study/plan.py.
# A rule starts one Python process, without a shell, so no name is ever read as a command.

from degnet.study.pipeline import Pipeline

study = Pipeline(workflow)


wildcard_constraints:
    job="[0-9a-f]{20}",


rule all:
    default_target: True
    input:
        study.checked,


include: "workflow/rules/instances.smk"
include: "workflow/rules/runs.smk"
include: "workflow/rules/outputs.smk"


onstart:
    study.start()


onsuccess:
    study.succeed()


onerror:
    study.fail()

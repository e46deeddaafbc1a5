# The studies in config/, by plain `snakemake`. Rules of your own can go here.


include: "workflow/Snakefile"


rule all:
    input:
        rules.study.input,

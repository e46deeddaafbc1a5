# The workflow lives in workflow/, which the wheel carries. This file lets `snakemake` find it in a checkout.


include: "workflow/Snakefile"

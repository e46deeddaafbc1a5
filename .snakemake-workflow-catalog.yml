usage:
  mandatory-flags:
    desc: The workflow runs in the Python environment in which degnet is installed.
    flags:
  software-stack-deployment:
    conda: false
    apptainer: false
    apptainer+conda: false
  report: true

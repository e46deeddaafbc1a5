# Every target sets up .venv first, with the versions in requirements.lock. ARGS goes to Snakemake or to pytest.
PYTHON ?= $(shell for name in python3 python3.13 python3.12 python3.11 python; do \
	$$name -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && echo $$name && break; done)
VENV := .venv/bin/python
PIP := $(VENV) -m pip install --quiet --disable-pip-version-check --no-compile --constraint requirements.lock
# Faster than pip's own compiling, since it uses every core. Some packages ship files that are not meant to compile.
COMPILE := $(VENV) -W ignore -m compileall -qq -j 0 -x '/tests/' .venv/lib || true
DEGNET := $(VENV) -m degnet

.PHONY: run test stress paper benchmark lint install lock schema
.NOTPARALLEL:

run: .venv/.core .venv/.kernels
	$(DEGNET) run $(ARGS)

paper: .venv/.core .venv/.kernels
	$(DEGNET) run --configfile config/paper.yaml $(ARGS)

# One run at a time, so that the timings do not disturb each other.
STUDY ?= benchmark
benchmark: .venv/.peers .venv/.kernels
	$(DEGNET) run --configfile config/$(STUDY).yaml --cores 1 $(ARGS)

test: .venv/.dev .venv/.kernels
	$(VENV) -m pytest --numprocesses 2 --dist worksteal $(ARGS)

# ARGS=--minutes=60, or ARGS=--cases=20000; see `python -m tests.stress --help`.
stress: .venv/.dev .venv/.kernels
	$(VENV) -m tests.stress $(ARGS)

lint: .venv/.dev
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	$(VENV) -m mypy
	.venv/bin/lint-imports
	PATH="$$PWD/.venv/bin:$$PATH" snakefmt --check Snakefile workflow
	bash .ci/lint-workflow

install: .venv/.dev

schema: .venv/.core
	$(VENV) -m degnet.study.config.json_schema > workflow/schemas/config.schema.yaml

lock: $(VENV)
	$(VENV) -m pip install --quiet uv
	.venv/bin/uv pip compile --quiet --universal --no-header --no-annotate --all-extras --python-version 3.11 \
		--output-file requirements.lock pyproject.toml $(ARGS)

$(VENV):
	$(if $(PYTHON),,$(error degnet needs Python 3.11 or later; name one with PYTHON=...))
	$(PYTHON) -m venv .venv || { rm -rf .venv; exit 1; }

.venv/.core: pyproject.toml requirements.lock | $(VENV)
	$(PIP) --editable .
	$(COMPILE)
	touch $@

.venv/.dev: pyproject.toml requirements.lock | $(VENV)
	$(PIP) --editable '.[dev,gis,slurm]'
	$(COMPILE)
	touch .venv/.core $@

# The wheel of pcst_fast was built for NumPy 1, and returns wrong answers under NumPy 2.
.venv/.peers: pyproject.toml requirements.lock | $(VENV)
	$(PIP) --no-binary pcst_fast --editable '.[peers]'
	$(COMPILE)
	touch .venv/.core $@

.venv/.kernels: requirements.lock $(wildcard degnet/*.py degnet/*/*.py degnet/solvers/*/*.py) | .venv/.core
	$(VENV) -m compileall -q degnet
	$(VENV) -m degnet.warmup
	touch $@

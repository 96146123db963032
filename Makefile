# Works with GNU Make 3.81, as on macOS.
PROFILE ?= standard
SCHEDULER ?=
PYTHON ?= python3

OUT_quick := build/quick
OUT_standard := figures
OUT_deep := figures/deep
OUT := $(OUT_$(PROFILE))
ifeq ($(OUT),)
$(error PROFILE must be quick, standard or deep, got '$(PROFILE)')
endif

# An active conda environment is used if it has what environment.yml lists; otherwise .venv is.
HAS_PACKAGES := import sys; from importlib.util import find_spec; \
	sys.exit(not all(map(find_spec, ["numba", "papermill", "nbval", "mpmath"])))
ifeq ($(shell test -n "$$CONDA_PREFIX" && "$$CONDA_PREFIX/bin/python" -c '$(HAS_PACKAGES)' && echo yes),yes)
BIN := $(CONDA_PREFIX)/bin
extra =
else
BIN := $(CURDIR)/.venv/bin
extra = .venv/$(1).installed
endif
RUN := "$(BIN)/python"
export PATH := $(BIN):$(PATH)
export PYTHONPATH := $(CURDIR)
# Only the modules in use get compiled, on first import, which is quicker than pip compiling all.
unexport PYTHONDONTWRITEBYTECODE

# No numbered notebook uses the explorer or the file readers.
SOURCES := $(filter-out becpaper/explorer/% becpaper/files/%,$(wildcard becpaper/*.py becpaper/*/*.py))
NOTEBOOKS := $(sort $(wildcard notebooks/[0-9]*.ipynb))
ifeq ($(PROFILE),quick)
NOTEBOOKS := $(filter notebooks/0% notebooks/10_%,$(NOTEBOOKS))
endif
STAMP := build/stamps/$(PROFILE)
STAMPS := $(NOTEBOOKS:notebooks/%.ipynb=$(STAMP)/%)
NBVAL := TQDM_DISABLE=1 $(RUN) -m pytest -q -n auto --dist loadscope --nbval --nbval-current-env

.PHONY: help figures distances test test-browser bench lab outputs lock clean FORCE
.PRECIOUS: .venv/%.installed

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / {printf "make %-13s %s\n", $$1, $$2}' Makefile

# Quick notebooks mostly use one core, so two run at once. The others use all cores themselves.
figures: ## Every figure and table; PROFILE=quick|standard|deep, SCHEDULER=<Dask address>
	@$(MAKE) --no-print-directory $(if $(filter quick,$(PROFILE)),-j2) $(STAMP)/gallery

distances: ## Prove all of Table I, into figures/deep; resumes if interrupted
	@test -f build/stamps/deep/05_qc_codes || $(MAKE) --no-print-directory search
	@$(MAKE) --no-print-directory PROFILE=deep build/stamps/deep/05_qc_codes

test: | $(call extra,dev) ## Lint, types, unit and property tests, doctests, notebooks
	$(RUN) -m ruff check .
	$(RUN) -m ruff format --check .
	$(RUN) -m mypy
	$(RUN) -m pytest -q -n auto
	$(NBVAL) notebooks

test-browser: | $(call extra,browser) ## The explorer in real JupyterLab; needs chromium on PATH
	$(RUN) -m pytest -q tests/browser/test_explorer.py

bench: | $(call extra,bench) ## Speed beside komm, ldpc and M4RI; needs cc and libm4ri-dev
	$(RUN) benchmarks/run.py

# Containers often have no user but root, which Jupyter refuses by default.
lab: | $(call extra,lab) ## Open the notebooks in JupyterLab
	$(RUN) -m jupyterlab --allow-root notebooks

outputs: | $(call extra,lab) ## Store fresh outputs in the notebooks, for nbval to compare
	TQDM_DISABLE=1 $(RUN) -m nbconvert --to notebook --execute --inplace \
		--ExecutePreprocessor.record_timing=False \
		--ExecutePreprocessor.store_widget_state=False notebooks/*.ipynb

lock: | $(call extra,dev) $(call extra,browser) $(call extra,bench) ## Pin the installed versions
	$(RUN) -m pip freeze --exclude-editable > requirements.lock

clean: ## Forget what was built, but keep simulation counts and search checkpoints
	rm -rf build/stamps build/executed build/quick build/lab build/screenshots

# The search runs outside a notebook first, where its progress bar can be seen.
.PHONY: search
search: | $(call extra,notebooks)
	$(RUN) -m becpaper distance irregular --lift 51 --max-size 24 --checkpoints build/searches
	$(RUN) -m becpaper distance dh --lift 81 --max-size 24 --checkpoints build/searches
	$(RUN) -m becpaper distance regular --lift 171 --max-size 26 --checkpoints build/searches

.venv/pyvenv.cfg:
	$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=...")'
	$(PYTHON) -m venv .venv

.venv/%.installed: pyproject.toml requirements.lock | .venv/pyvenv.cfg
	$(RUN) -m pip install --quiet --no-compile -c requirements.lock -e '.[$*]'
	@touch $@

# A stamp lists the files that its notebook wrote. It is out of date if one of them is gone.
$(STAMP)/%: notebooks/%.ipynb $(SOURCES) requirements.lock | $(call extra,notebooks) $(if $(SCHEDULER),$(call extra,dask))
	@mkdir -p $(STAMP); echo "$< -> $(OUT)"
	@$(RUN) -m becpaper figures --profile $(PROFILE) --out $(OUT) --work build --only $* \
		$(if $(SCHEDULER),--scheduler $(SCHEDULER)) > $@.new
	@mv $@.new $@

$(shell for s in $(wildcard $(STAMPS)); do for f in $$(cat $$s); do test -f $$f || { echo $$s; break; }; done; done): FORCE

$(STAMP)/14_claims: $(wildcard figures/deep/table1_witnesses.json)

$(STAMP)/gallery: $(STAMPS)
	@$(RUN) -c 'from becpaper.report.gallery import write_gallery; write_gallery("$(OUT)", "$(PROFILE)")'
	@touch $@
	@echo "See $(OUT)/README.md"

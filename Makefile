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
SOURCES := $(filter-out becpaper/explorer/% becpaper/files/%,$(shell find becpaper -name '*.py' 2>/dev/null))
# The quick profile is the paper alone. The deep one only counts, so it leaves out the last three.
BEYOND_quick := 11 12 13 14 15 16 17
BEYOND_deep := 15 16 17
NOTEBOOKS := $(sort $(wildcard notebooks/[0-9]*.ipynb))
NOTEBOOKS := $(filter-out $(foreach n,$(BEYOND_$(PROFILE)),notebooks/$(n)_%),$(NOTEBOOKS))
STAMP := build/stamps/$(PROFILE)
STAMPS := $(NOTEBOOKS:notebooks/%.ipynb=$(STAMP)/%)
NBVAL := TQDM_DISABLE=1 $(RUN) -m pytest -q -n auto --dist loadscope --nbval --nbval-current-env

.PHONY: help figures distances test test-browser bench study site lab outputs lock clean FORCE
.PRECIOUS: .venv/%.installed

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / {printf "make %-13s %s\n", $$1, $$2}' Makefile

# Two notebooks run at once, since each has stretches that use one core. The installs come first.
figures: | $(call extra,notebooks) $(if $(SCHEDULER),$(call extra,dask)) ## Every figure and table; PROFILE=quick|standard|deep, SCHEDULER=<Dask address>
	@$(MAKE) --no-print-directory -j2 $(STAMP)/gallery

distances: ## Prove all of Table I, into figures/deep; resumes if interrupted
	@test -f build/stamps/deep/05_qc_codes || $(MAKE) --no-print-directory search
	@$(MAKE) --no-print-directory PROFILE=deep build/stamps/deep/05_qc_codes

test: | $(call extra,dev) ## Lint, types, unit and property tests, doctests, notebooks
	$(RUN) -m ruff check .
	$(RUN) -m ruff format --check .
	$(RUN) -m mypy
	$(RUN) -m pytest -q -n auto
	$(NBVAL) notebooks

test-browser: site | $(call extra,browser) ## The site, and the explorer in JupyterLab; needs chromium
	$(RUN) -m pytest -q tests/browser/test_site.py tests/browser/test_explorer.py

bench: | $(call extra,bench) ## Speed beside other tools; needs cc and libm4ri-dev; GROUPS=<some>
	$(RUN) benchmarks/run.py $(GROUPS)

study: | $(call extra,dev) ## Test `estimate` against known answers; FILES=<matrices to add>
	$(RUN) benchmarks/study.py $(FILES)

site: | $(call extra,site) ## The notebooks, figures and manual as static pages, in build/site
	$(RUN) -m sphinx -q -W --keep-going -c site -d build/site-trees . build/site
	@echo "Open build/site/index.html"

# Containers often have no user but root, which Jupyter refuses by default. Its default limit on a
# message, 10 MiB, would make a larger upload to the explorer vanish.
lab: | $(call extra,lab) ## Open the notebooks in JupyterLab
	$(RUN) -m jupyterlab --allow-root notebooks \
		--ServerApp.tornado_settings="{'websocket_max_message_size': 1000000000}"

outputs: | $(call extra,lab) ## Store fresh outputs in the notebooks, after `make figures`
	TQDM_DISABLE=1 $(RUN) -m nbconvert --to notebook --execute --inplace \
		--ExecutePreprocessor.record_timing=False \
		--ExecutePreprocessor.store_widget_state=False notebooks/*.ipynb

lock: | $(call extra,dev) $(call extra,browser) $(call extra,bench) $(call extra,site) ## Pin the installed versions
	$(RUN) -m pip freeze --exclude-editable > requirements.lock

clean: ## Forget what was built, but keep simulation counts and search checkpoints
	rm -rf build/stamps build/executed build/quick build/lab build/screenshots build/site build/site-trees

# The search runs outside a notebook first, where its progress bar can be seen.
.PHONY: search
search: | $(call extra,notebooks)
	$(RUN) -m becpaper distance irregular --lift 51 --max-size 24 --checkpoints build/searches
	$(RUN) -m becpaper distance dh --lift 81 --max-size 24 --checkpoints build/searches
	$(RUN) -m becpaper distance regular --lift 171 --max-size 26 --checkpoints build/searches

# The mark comes last, so a set-up that failed or was interrupted starts again from nothing.
.venv/ready:
	$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=...")'
	$(PYTHON) -m venv --clear .venv
	@touch $@

PIP := $(RUN) -m pip install --quiet --no-compile
# sinter, which a peer of the benchmarks needs, is pure Python and has no wheel.
.venv/%.installed: pyproject.toml requirements.lock .venv/ready
	@echo "Installing the '$*' extra into .venv"
	@$(PIP) --only-binary :all: --no-binary sinter -c requirements.lock -e '.[$*]' || { \
		echo "The pinned versions cannot be installed here, so the ranges in pyproject.toml are used."; \
		echo "Counts will be the same, but the files of the figures may differ in their bytes."; \
		$(PIP) --prefer-binary -e '.[$*]'; }
	@touch $@

# A stamp lists the files that its notebook wrote. It is out of date if one of them is gone.
$(STAMP)/%: notebooks/%.ipynb $(SOURCES) requirements.lock | $(call extra,notebooks) $(if $(SCHEDULER),$(call extra,dask))
	@mkdir -p $(STAMP); echo "$< -> $(OUT)"
	@$(RUN) -m becpaper figures --profile $(PROFILE) --out $(OUT) --work build --only $* \
		$(if $(SCHEDULER),--scheduler $(SCHEDULER)) > $@.new
	@mv $@.new $@

$(shell for s in $(wildcard $(STAMPS)); do for f in $$(cat $$s); do test -f $$f || { echo $$s; break; }; done; done): FORCE

$(STAMP)/14_claims: $(wildcard figures/deep/table1_witnesses.json)

# These reuse the results of others, which they would otherwise compute at the same time.
after = $(filter $(addprefix $(STAMP)/,$(1)),$(STAMPS))
$(STAMP)/11_exact_ml: | $(call after,06_sliding_window 07_long_codes)
$(STAMP)/13_error_floors: | $(call after,05_qc_codes)
$(STAMP)/14_claims: | $(call after,11_exact_ml)
$(STAMP)/15_rare_events: | $(call after,11_exact_ml)

$(STAMP)/gallery: $(call after,06_sliding_window) $(STAMPS)
	@$(RUN) -c 'from becpaper.report.gallery import write_gallery; write_gallery("$(OUT)", "$(PROFILE)")'
	@touch $@
	@echo "See $(OUT)/README.md"

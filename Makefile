# VENV, PETSC and PYTHON are explained in scripts/install.sh.
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
RUN := PATH="$(BIN):$$PATH"
export VENV PETSC PYTHON

.PHONY: install demo test test-notebook test-page test-slurm test-openfoam test-swd bench

install:
	@bash scripts/install.sh

demo: install
	@mkdir -p output
	$(RUN) mpiexec -n $$(bash scripts/ranks.sh) python -m petscwave run examples/demo.toml \
		-o output/demo.h5 --plot output/demo.png --force
	@echo "The picture is output/demo.png."

test: install
	$(RUN) ruff check .
	$(RUN) ruff format --check --quiet .
	$(RUN) mypy
	$(RUN) OPENBLAS_NUM_THREADS=1 python -m pytest -n 2 --dist loadfile

# These two install what they need into the environment. The page needs Chromium and its driver.
test-notebook: install
	$(RUN) python -m pip install --quiet -c $(VENV)/constraints.txt --editable '.[notebook]'
	$(RUN) python -m pytest tests/notebook/in_a_kernel.py

test-page: install
	@command -v chromedriver >/dev/null || \
		{ echo "Install Chromium first: apt-get install chromium chromium-driver" >&2; exit 1; }
	$(RUN) python -m pip install --quiet -c $(VENV)/constraints.txt --editable '.[test-page]'
	$(RUN) python -m pytest tests/io/page/in_a_browser.py
	@echo "The screenshots are in output/page/."

test-slurm: install
	$(RUN) bash tests/slurm/run.sh

test-openfoam: install
	$(RUN) bash tests/clients/openfoam.sh

test-swd: install
	$(RUN) python tests/clients/swd.py

bench: install
	$(RUN) python benchmarks/speed.py
	$(RUN) python benchmarks/periodic.py
	$(RUN) python benchmarks/tank.py
	$(RUN) python benchmarks/branches.py
	$(RUN) python benchmarks/eigenvalues.py
	$(RUN) python benchmarks/across.py
	$(RUN) python benchmarks/stability.py
	$(RUN) python benchmarks/stability.py --ranks
	$(RUN) python benchmarks/stepping.py
	$(RUN) python benchmarks/ranks.py
	$(RUN) python benchmarks/exploring.py
	$(RUN) python benchmarks/stored.py

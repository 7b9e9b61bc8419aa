PYTHON ?= python3
MODELS ?= 20000
VENV := .venv
BIN := $(VENV)/bin
HOT := $(addprefix src/arcwise/,base engine propagators consistency search relaxation presolve counting flat model lowering)
COMPILED := $(shell find $(HOT) -name '*.py' -o -name '*.c' -o -name '*.h')

.PHONY: build demo test test-long test-install lint sanitize clean

build: build/compiled

demo: build
	$(BIN)/arcwise enforce examples/queens.toml --level path

test: build
	$(BIN)/python -m pytest -q -n auto --dist loadgroup -m "not long"

test-long: build
	$(BIN)/python -m pytest -q -n auto --dist loadgroup -m long
	$(BIN)/python -m tests.support.differential --models $(MODELS)

test-install:
	PYTHON=$(PYTHON) tests/install.sh

lint: $(VENV)/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy src
	$(BIN)/lint-imports

sanitize: build
	PYTHON=$(abspath $(BIN)/python) bash tests/sanitize.sh

clean:
	rm -rf build
	find src -name '*.so' -delete

# The checkout is linked into the environment by hand, so that it is compiled only once, in place.
$(VENV)/installed: pyproject.toml
	test -x $(BIN)/python || $(PYTHON) -m venv $(VENV)
	$(BIN)/python -c 'import tomllib; p = tomllib.load(open("pyproject.toml", "rb"))["project"]; \
		print(*p["dependencies"], *p["optional-dependencies"]["dev"], sep="\n")' > $(VENV)/requirements.txt
	$(BIN)/python -m pip install -q -r $(VENV)/requirements.txt
	echo "$(abspath src)" > "$$($(BIN)/python -c 'import sysconfig; print(sysconfig.get_path("purelib"))')/arcwise.pth"
	printf '#!/bin/sh\nexec "$$(dirname "$$0")/python" -m arcwise "$$@"\n' > $(BIN)/arcwise
	chmod +x $(BIN)/arcwise
	touch $@

build/compiled: $(VENV)/installed setup.py $(COMPILED)
	$(BIN)/python setup.py -q build_ext --inplace
	touch $@

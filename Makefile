PYTHON ?= python3
BIN = .venv/bin
# The tests start many processes, and each would compile the source again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-long fuzz lint docs pictures translations bench migration constraints

demo: .venv-demo/installed
	.venv-demo/bin/vho demo $(if $(PORT),--port $(PORT))

test: .venv/installed
	$(BIN)/pytest -n auto --maxprocesses 4 --dist loadfile

test-long: .venv/installed
	$(BIN)/pytest -n auto --maxprocesses 4 --dist loadfile --long
	$(BIN)/pytest -n auto --maxprocesses 4 --dist loadfile --long --database postgres

# make fuzz SECONDS_EACH=60 TARGETS="feeds ldif"
fuzz: .venv-fuzz/installed
	.venv-fuzz/bin/python -m tests.system.fuzz $(if $(SECONDS_EACH),--seconds $(SECONDS_EACH)) $(TARGETS)

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/installed
	$(BIN)/python -m admin.cli.reference > docs/reference/commands.md
	$(BIN)/python -m vho.core.settings.reference > docs/settings.md
	$(BIN)/python -m vho.attributes.reference > docs/reference/attributes.md

pictures: .venv/installed
	VHO_TEST_PICTURES=docs/images $(BIN)/pytest --long tests/system/browser/test_term.py

translations: .venv/installed
	$(BIN)/python -m tools.translations

bench: .venv/installed
	$(BIN)/python -m bench

# make migration NAME=add_groups
migration: .venv/installed
	$(BIN)/python -m migrations.draft $(NAME)
	$(BIN)/ruff format migrations/versions

constraints:
	rm -rf .venv
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable '.[dev,postgres]'
	{ head -n 1 constraints.txt; $(BIN)/pip freeze --exclude-editable; } > constraints.new
	mv constraints.new constraints.txt

.venv/installed: PROJECT = .[dev,postgres]
.venv-demo/installed: PROJECT = .
.venv-fuzz/installed: PROJECT = .[fuzz]
%/installed: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("VHO needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv $*
	$*/bin/pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable '$(PROJECT)'
	touch $@

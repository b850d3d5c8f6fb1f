PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
KERNELS = $(shell find distverify -name '*.pyx' -o -name '*.pxd')
SANITIZERS = -fsanitize=address,undefined -fno-sanitize-recover=all

.PHONY: demo install test lint sanitize workflow

demo: install
	$(BIN)/distverify distance two-gross

install: $(VENV)/installed

$(VENV)/installed: setup.py pyproject.toml $(KERNELS) $(wildcard csrc/*.h distverify/_checker/*.[ch])
	$(PYTHON) -m venv $(VENV)
	@echo "Compiling the kernels, which takes a minute or two."
	$(BIN)/python -m pip install --quiet --editable .
	$(BIN)/python -m compileall -q distverify
	touch $@

$(VENV)/tools: $(VENV)/installed
	$(BIN)/python -c "import importlib.metadata as m; print(*(r.split(';')[0] for r in m.requires('distverify')), sep='\n')" > $(VENV)/tools.txt
	$(BIN)/python -m pip install --quiet --requirement $(VENV)/tools.txt
	touch $@

test: $(VENV)/tools
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest --quiet --numprocesses auto --dist worksteal

lint: $(VENV)/tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PATH="$(abspath $(BIN)):$$PATH" cython-lint $(KERNELS) examples/cython_simulator/*.pyx
	$(BIN)/mypy

# Builds a copy with bounds checks, AddressSanitizer and UndefinedBehaviorSanitizer, and tests it.
# Needs GCC on Linux. Python itself leaks by design, so leak detection is off.
sanitize: $(VENV)/tools
	rm -rf build/sanitize && mkdir -p build/sanitize
	git ls-files | tar cf - -T - | tar xf - -C build/sanitize
	cd build/sanitize && DISTVERIFY_DEBUG=1 CFLAGS="$(SANITIZERS) -fwrapv" LDFLAGS="$(SANITIZERS)" \
		$(abspath $(BIN))/python setup.py --quiet build_ext --inplace
	cd build/sanitize && PYTHONPATH=$$PWD ASAN_OPTIONS=detect_leaks=0 OPENBLAS_NUM_THREADS=1 \
		LD_PRELOAD="$$(gcc -print-file-name=libasan.so) $$(gcc -print-file-name=libstdc++.so)" \
		$(abspath $(BIN))/python -m pytest --quiet --numprocesses auto --dist worksteal

workflow:
	cp wheels.yml .github/workflows/wheels.yml

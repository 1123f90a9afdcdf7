BUILD ?= build
OPTIONS ?=
PREFIX ?= /usr/local
# Where the QEMU that records comes from: package, none, or a tarball. See scripts/build-qemu.
QEMU =
# Debian's Python, which sees Debian's packages whatever else is on the PATH.
PYTHON ?= /usr/bin/python3
export CORECAST = $(abspath $(BUILD))/corecast
# In a sanitized build, undefined behaviour raises SIGILL.
export ASAN_OPTIONS ?= handle_sigill=1

.PHONY: all qemu deps install uninstall package demo test-programs test fuzz races aarch64 lint format bench accuracy clean

all: qemu
	@cmake -S . -B $(BUILD) -G Ninja $(OPTIONS) --log-level=WARNING >/dev/null
	@cmake --build $(BUILD)

qemu:
	@scripts/install-packages build
	@scripts/build-qemu $(BUILD) $(QEMU)

deps:
	@scripts/install-packages build test lint bench

install: all
	DESTDIR="$(DESTDIR)" cmake --install $(BUILD) --prefix "$(PREFIX)" --strip
	@if [ -z "$(DESTDIR)" ] && [ "$(PREFIX)" = /usr/local ] && [ -w /etc ]; then /sbin/ldconfig; fi

uninstall:
	sed 's|^|$(DESTDIR)|' $(BUILD)/install_manifest.txt | xargs -d '\n' rm -f

package: all
	@scripts/install-packages package
	cd $(BUILD) && cpack

demo: all
	@scripts/demo $(BUILD)

test-programs:
	@scripts/install-packages build test
	@$(MAKE) --no-print-directory all
	cmake --build $(BUILD) --target unit_tests

test: test-programs
	ctest --test-dir $(BUILD) --output-on-failure -j 2
	$(PYTHON) -m pytest -q -n 3 --dist loadfile

# SECONDS is for each reader; without it the run is short, and the same each time.
fuzz:
	@scripts/install-packages build test fuzz
	@scripts/build-qemu $(BUILD) $(QEMU)
	@cmake -S . -B $(BUILD) -G Ninja $(OPTIONS) --log-level=WARNING >/dev/null
	@cmake --build $(BUILD) --target fuzzer
	$(PYTHON) tests/fuzz/run.py $(BUILD)/fuzzer $(if $(SECONDS),--seconds $(SECONDS)) $(ONLY)

races:
	@scripts/install-packages build test
	@scripts/build-qemu $(BUILD)-races $(QEMU)
	@cmake -S . -B $(BUILD)-races -G Ninja $(OPTIONS) -DCORECAST_RACES=ON --log-level=WARNING >/dev/null
	@cmake --build $(BUILD)-races --target corecast
	CORECAST=$(abspath $(BUILD))-races/corecast $(PYTHON) -m pytest -q tests/races

aarch64: all
	@scripts/install-packages build test
	scripts/test-aarch64 $(BUILD)

lint:
	@scripts/install-packages build test lint
	@$(MAKE) --no-print-directory all
	scripts/lint $(BUILD)

format:
	git ls-files -co --exclude-standard '*.c' '*.h' '*.cpp' | xargs clang-format -i
	git ls-files -co --exclude-standard '*.py' | xargs $(PYTHON) -m black -q -l 120

bench: all
	@scripts/install-packages bench
	$(PYTHON) -m bench $(ONLY)

accuracy: all
	@scripts/install-packages bench
	$(PYTHON) -m bench.machine.accuracy

clean:
	rm -rf $(BUILD)

# A thin front for the CMake presets, which also installs what is missing.
JOBS ?= $(shell nproc)
CMAKE_FLAGS ?=
FUZZ_SECONDS ?= 60
FUZZED ?= ulog dataflash csv yaml map mavlink
# The folders whose unit tests run under the sanitizers, such as "files logs". By default all do, as one program.
SANITIZED ?=
SANITIZED_PROGRAMS = $(if $(SANITIZED),$(SANITIZED:%=test_%),all_tests)
QUICK_TESTS = tests/layout tests/python/test_package.py tests/jobs/simulate
CXX_FILES = $(shell find examples src tests -name '*.cpp' -o -name '*.hpp')

.PHONY: demo build test test-firmware quick sanitize fuzz bench bench-logs bench-live lint lint-quick format clean configure deb \
	bench-replay bench-strips results wheel arm64 deb-arm64 check-packages check-arm64

build: configure
	cmake --build --preset release -j $(JOBS) --target godwit

demo: build
	rm -rf build/demo
	python3 scripts/demo.py build/bin/godwit build/demo

configure:
	scripts/install-packages packages/build.txt
	cmake --preset release $(CMAKE_FLAGS)

test: configure .venv/installed
	scripts/install-packages packages/test.txt
	cmake --build --preset release -j $(JOBS)
	ctest --preset release -j $(JOBS)
	.venv/bin/pytest -n $(JOBS) --dist loadfile tests --ignore tests/firmware

test-firmware: build .venv/installed
	rm -rf build/rehearsals
	.venv/bin/pytest -n $(JOBS) tests/firmware
	PYTHONPATH=tests .venv/bin/python tests/firmware/rehearsals.py

quick: configure lint-quick
	cmake --build --preset release -j $(JOBS)
	ctest --preset release -j $(JOBS) --progress
	.venv/bin/pytest -q -n $(JOBS) $(QUICK_TESTS)

sanitize:
	scripts/install-packages packages/build.txt packages/sanitize.txt
	cmake --preset sanitize $(CMAKE_FLAGS)
	cmake --build build-sanitize -j $(JOBS) --target $(SANITIZED_PROGRAMS)
	for shard in $$(seq 0 7); do printf "GTEST_SHARD_INDEX=$$shard build-sanitize/bin/%s\n" $(SANITIZED_PROGRAMS); done | \
		GTEST_TOTAL_SHARDS=8 GTEST_BRIEF=1 xargs -P $(JOBS) -n 2 env

fuzz: .venv/installed
	scripts/install-packages packages/build.txt packages/sanitize.txt
	cmake --preset sanitize $(CMAKE_FLAGS)
	cmake --build build-sanitize -j $(JOBS) --target fuzz_parsers
	PYTHONPATH=tests .venv/bin/python tests/fuzz/write_seeds.py build-sanitize/corpus
	printf '%s\n' $(FUZZED) | xargs -P $(JOBS) -I{} env GODWIT_FUZZED={} build-sanitize/bin/fuzz_parsers \
		-max_total_time=$(FUZZ_SECONDS) -timeout=10 -artifact_prefix=tests/fuzz/findings/ build-sanitize/corpus \
		tests/fuzz/findings

bench: configure .venv/installed
	cmake --build --preset release -j $(JOBS) --target godwit time_navigation try_matching
	PYTHONPATH=tests .venv/bin/python tests/bench/benchmark.py

bench-strips: configure .venv/installed
	cmake --build --preset release -j $(JOBS) --target try_strips
	PYTHONPATH=tests .venv/bin/python tests/bench/strips.py

bench-logs: configure .venv/installed
	cmake --build --preset release -j $(JOBS) --target godwit time_reading
	PYTHONPATH=tests .venv/bin/python tests/bench/logs.py

bench-replay: configure .venv/installed
	cmake --build --preset release -j $(JOBS) --target godwit time_decoding
	PYTHONPATH=tests .venv/bin/python tests/bench/replay.py

bench-live: build .venv/installed
	PYTHONPATH=tests .venv/bin/python tests/bench/live.py

results: configure .venv/installed
	cmake --build --preset release -j $(JOBS) --target godwit try_matching
	PYTHONPATH=tests .venv/bin/python tests/bench/results.py $(STEPS)

deb: build
	cd build && cpack

wheel: .venv/installed
	scripts/install-packages packages/build.txt
	rm -rf build-wheel/dist
	.venv/bin/pip wheel --no-deps --wheel-dir build-wheel/dist .

check-packages:
	scripts/install-packages packages/build.txt packages/test.txt packages/check-packages.txt
	tests/package/check-packages $(WAYS)

arm64: build-arm64/sysroot/unpacked
	scripts/install-packages packages/arm64.txt
	cmake --preset arm64 $(CMAKE_FLAGS)
	cmake --build build-arm64 -j $(JOBS) --target godwit

deb-arm64: arm64
	rm -f build-arm64/godwit_*.deb
	cd build-arm64 && cpack -D CPACK_DEBIAN_PACKAGE_DEPENDS="$$(../scripts/arm64-depends sysroot bin/godwit)"

check-arm64: deb-arm64 .venv/installed
	cmake --build build-arm64 -j $(JOBS) --target check_kernels
	rm -rf build-arm64/installed
	scripts/make-sysroot build-arm64/installed ./build-arm64/godwit_*.deb
	PYTHONPATH=tests .venv/bin/python tests/arm64/check_live.py

build-arm64/sysroot/unpacked: packages/onboard.txt scripts/make-sysroot
	scripts/make-sysroot $(@D) libc6-dev $$(sed 's/#.*//' $<)

lint-quick: .venv/installed
	scripts/install-packages packages/build.txt packages/lint.txt
	clang-format --dry-run --Werror $(CXX_FILES)
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/mypy

lint: lint-quick
	cmake --preset lint
	run-clang-tidy-22 -p build-lint -quiet -j $(JOBS)

format: .venv/installed
	clang-format -i $(CXX_FILES)
	.venv/bin/ruff format .

.venv/installed: packages/python.txt
	scripts/install-packages packages/test.txt
	/usr/bin/python3 -m venv --system-site-packages .venv
	.venv/bin/pip install --quiet -r packages/python.txt
	touch $@

clean:
	rm -rf build build-*/ .venv

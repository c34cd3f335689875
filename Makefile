# A thin layer over CMake. Each target first installs the packages it lacks.
BUILD ?= build
JOBS ?= $(shell nproc 2>/dev/null || getconf _NPROCESSORS_ONLN 2>/dev/null || echo 2)
PREFIX ?= /usr/local
PROBLEM ?= singular
MAKEFLAGS += --no-print-directory -s

# $(call build, jobs of dependencies.sh, CMake targets, suffix of the folder, CMake options)
define build
	@apps/package/dependencies.sh build $(1)
	@cmake -S . -B $(BUILD)$(3) --log-level=WARNING $(4) $(CMAKE_FLAGS) >/dev/null
	@cmake --build $(BUILD)$(3) -j $(JOBS) --target $(2)
endef

.PHONY: all run core study verify-core lessons test test-blas test-clang test-aarch64 verify verify-digits verify-hunt sanitize lint format bench bench-features bench-kernels bench-peer bench-release paper install package test-package fuzz clean
.NOTPARALLEL:

all:
	$(call build,,pudwr_program)

run: all
	$(BUILD)/pudwr run $(PROBLEM) $(ARGS)

# These three need no engine.
CORE_ONLY = -DPUDWR_ENGINE=OFF -DCMAKE_RULE_MESSAGES=OFF -DCMAKE_TARGET_MESSAGES=OFF -DPUDWR_STUDY="$(subst $() ,;,$(abspath $(STUDY)))"
# The student's FILES, with Example 1 if none of them is a program.
STUDY = $(if $(wildcard $(FILES)),$(FILES) $(if $(shell grep -l 'int main' $(FILES)),,apps/textbook/example_1.cpp))

core:
	$(call build,,pudwr_core,-core,$(CORE_ONLY))

study:
	@test -n "$(FILES)" || { echo 'usage: make study FILES="program.cpp [copy of a core file ...]" [ARGS=...]' >&2; exit 2; }
	@ls $(FILES) >/dev/null
	@echo "Building $(FILES). A copy of a core file is used in place of the original."
	$(call build,,study,-core,$(CORE_ONLY))
	OPENBLAS_NUM_THREADS=1 $(BUILD)-core/study $(ARGS)

verify-core:
	$(call build,,pudwr_layers,-core,$(CORE_ONLY))
	OPENBLAS_NUM_THREADS=1 $(BUILD)-core/verify/layers/pudwr_layers $(ARGS)

lessons:
	$(call build,,lessons)

test:
	$(call build,test formats,all)
	ctest --test-dir $(BUILD) -L 'unit|mesh|fem|solver|dwr' -j $(JOBS) --output-on-failure --no-tests=error

test-blas:
	$(call build,test,pudwr_tests)
	tests/scripts/with_each_blas.sh $(BUILD)/blas $(BUILD)/tests/pudwr_tests --gtest_brief=1

test-clang test-aarch64: test-%:
	@apps/package/dependencies.sh build $*
	CMAKE_FLAGS="$(CMAKE_FLAGS)" tests/scripts/check_platform.sh $* $(BUILD)-$* $(JOBS) $(ARGS)

verify:
	$(call build,,pudwr_verify)
	$(BUILD)/verify/pudwr_verify

verify-digits:
	$(call build,,pudwr_verify)
	$(BUILD)/verify/pudwr_verify digits

verify-hunt:
	$(call build,,pudwr_verify pudwr_draw)
	$(BUILD)/verify/pudwr_verify hunt

sanitize:
	$(call build,test,pudwr_tests,-sanitize,-DPUDWR_SANITIZE=ON -DCMAKE_BUILD_TYPE=Sanitize -DCMAKE_CXX_FLAGS="-O1 -g1")
	seq 0 $$(($(JOBS) - 1)) | OMP_NUM_THREADS=1 GTEST_TOTAL_SHARDS=$(JOBS) xargs -P $(JOBS) -I {} env GTEST_SHARD_INDEX={} $(BUILD)-sanitize/tests/pudwr_tests --gtest_brief=1

lint:
	@apps/package/dependencies.sh build test bench lint
	.ci/lint $(BUILD)-lint $(JOBS)

format:
	@apps/package/dependencies.sh lint
	git ls-files -co --exclude-standard '*.cpp' '*.hpp' '*.cc' | xargs clang-format -i

bench:
	$(call build,bench,pudwr_bench)
	OMP_NUM_THREADS=$${OMP_NUM_THREADS:-1} $(BUILD)/bench/pudwr_bench "$(PROBLEM)" $(ARGS)

bench-features:
	$(call build,bench python features,pudwr_program pudwr_bench_features)
	python3 -B bench/features/main.py $(BUILD) $(ARGS)

bench-kernels:
	$(call build,bench python,pudwr_bench)
	python3 bench/peer/compare_kernels.py $(BUILD) $(ARGS)

bench-peer:
	$(MAKE) bench-kernels ARGS=
	$(call build,bench peer,pudwr_program pudwr_bench pudwr_plot)
	@cmake -S bench/peer -B $(BUILD)/peer >/dev/null && cmake --build $(BUILD)/peer -- -s
	bench/compare_with_peer.sh $(BUILD) $(ARGS)
	bench/compare_with_fenics.sh $(BUILD)
	bench/compare_with_freefem.sh $(BUILD)

bench-release:
	$(call build,release,pudwr_program)
	bench/compare_with_release.sh $(BUILD) $(or $(ARGS),.) $(COMMIT)

paper:
	$(call build,,pudwr_paper)
	$(BUILD)/verify/pudwr_paper results/paper $(ARGS)

install: all
	cmake --install $(BUILD) --prefix "$(PREFIX)"

package:
	$(call build,package,pudwr_program,-package)
	cd $(BUILD)-package && cpack

test-package:
	$(call build,package,pudwr_program)
	tests/scripts/check_package.sh $(BUILD) $(JOBS)

fuzz:
	$(call build,fuzz,fuzz_problem_file fuzz_gmsh fuzz_table_file,-fuzz,-DPUDWR_FUZZ=ON -DPUDWR_SANITIZE=ON -DCMAKE_CXX_COMPILER=clang++ -DCMAKE_BUILD_TYPE=Sanitize -DCMAKE_CXX_FLAGS="-O1 -g1")
	mkdir -p $(BUILD)-fuzz/problems $(BUILD)-fuzz/meshes $(BUILD)-fuzz/tables
	cp apps/problems/*.ini tests/fuzz/*.ini verify/cases/language/*.ini verify/cases/time/*.ini $(BUILD)-fuzz/problems && cp apps/problems/*.msh tests/data/*.msh $(BUILD)-fuzz/meshes
	cp tests/data/*.csv $(BUILD)-fuzz/tables
	cd $(BUILD)-fuzz && tests/fuzz_problem_file -max_total_time=120 -timeout=20 $(ARGS) problems
	cd $(BUILD)-fuzz && tests/fuzz_gmsh -max_total_time=120 -timeout=20 $(ARGS) meshes
	cd $(BUILD)-fuzz && tests/fuzz_table_file -max_total_time=120 -timeout=20 $(ARGS) tables

clean:
	rm -rf $(BUILD) $(BUILD)-core $(BUILD)-sanitize $(BUILD)-lint $(BUILD)-fuzz $(BUILD)-clang $(BUILD)-aarch64

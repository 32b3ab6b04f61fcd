# Every target installs the tools that it lacks (scripts/setup.sh).

PORT ?= 8080

# `make test MPI=1` builds with MPI, and adds the tests that need `mpirun`.
NATIVE := $(if $(MPI),--features mpi)
SETUP_NATIVE := setup-native $(if $(MPI),setup-mpi)

WASM := --target wasm32-unknown-unknown --no-default-features
# Without this, glam takes each square root in software.
FEATURES := libm/unstable-intrinsics
FEATURES_threads := web-threads
MODULES := single threads plane-single plane-threads space-single space-threads
RUST_SOURCES := Cargo.toml Cargo.lock crate/Cargo.toml scripts/wasm-env.sh $(shell find crate/src crate/cases)
TOOLS = $(shell bash -c '. scripts/toolchain.sh && echo $$tools')
PYTHON_TOOLS = $(TOOLS)/python/bin
PAPERS = $(TOOLS)/figures/bin/python -B scripts/papers/main.py
PLAYWRIGHT := cd web && npx playwright test

LONG_RUNS := taylor-green-128 taylor-green-256 chatelain-medium winckelmans-1
TAYLOR_GREEN := taylor-green --set parameters.reynolds=1600 --set time.strain_limit=0.5 --set output.every=0.05 \
    --set output.fields_every=3 --set 'view.levels=[7, 20]'
CASE_taylor-green-128 := $(TAYLOR_GREEN) --set parameters.nodes=128 --set time.end=5
CASE_taylor-green-256 := $(TAYLOR_GREEN) --set parameters.nodes=256 --set time.end=9.5
CASE_chatelain-medium := chatelain-medium
CASE_winckelmans-1 := winckelmans-1

.PHONY: run dist setup test test-native test-wasm test-wasm-firefox test-page test-page-firefox test-firefox \
    test-data has-data test-install test-papers lint fuzz bench validate papers thumbnails FORCE
.SECONDARY:
.DELETE_ON_ERROR:

run: dist
	node web/tools/serve.mjs $(PORT)

# Optimising a wasm module takes just one core, so the builds with and without threads run side by side.
dist:
	$(MAKE) --no-print-directory --jobs web/dist/downloads/wakelab-site.zip

# All that the tests need, so that `cargo test` and `wasm-pack test` also work when typed by hand.
setup: $(SETUP_NATIVE) setup-wasm setup-bindgen setup-node setup-browser setup-wasm-tests

# The wasm modules are built while the native tests run.
test: setup
	$(MAKE) --jobs dist test-native
	$(MAKE) test-wasm test-page

# The examples are slow to build, and `make lint` checks them.
test-native: $(SETUP_NATIVE)
	cargo test $(NATIVE) --tests
	cargo test $(NATIVE) --doc

# Where the default Rust could not be given the wasm target, these fall back on a Rust that builds its own.
# RUSTFLAGS are for the native build, and would replace the flags in tests/wasm/.cargo/config.toml.
WASM_PACK_TEST = $(if $(RUSTFLAGS),env -u RUSTFLAGS) \
    $(if $(wildcard $(shell rustc --print target-libdir --target wasm32-unknown-unknown)), \
    wasm-pack test,scripts/wasm-env.sh single wasm-pack test --mode no-install)

test-wasm: setup-wasm setup-bindgen setup-wasm-tests
	$(strip $(WASM_PACK_TEST)) --headless --chrome tests/wasm

test-wasm-firefox: setup-wasm setup-bindgen setup-wasm-tests setup-firefox
	$(strip $(WASM_PACK_TEST)) --headless --firefox tests/wasm

# The page's results are compared with those of the native binary, which is built as it is for the native tests.
test-page: dist setup-browser $(SETUP_NATIVE)
	cargo test $(NATIVE) --test native --no-run
	$(PLAYWRIGHT) --project isolated --project plain

test-page-firefox: dist setup-firefox
	cd web && $(if $(DISPLAY),,$$(command -v xvfb-run && echo -a)) npx playwright test --project firefox

test-firefox: test-wasm-firefox test-page-firefox

test-data validate: export WAKELAB_DATA := $(if $(WAKELAB_DATA),$(shell cd "$(WAKELAB_DATA)" && pwd))
test-data: has-data dist setup-browser $(SETUP_NATIVE)
	cargo test $(NATIVE) --test native real_data -- --ignored
	$(PLAYWRIGHT) --project data

has-data:
	@test -n "$$WAKELAB_DATA" || { echo "Set WAKELAB_DATA to the folder of measured data." >&2; exit 2; }

test-install:
	scripts/check-install.sh

lint: $(SETUP_NATIVE) setup-node setup-wasm setup-lint
	cargo fmt --all --check
	cargo clippy $(NATIVE) --all-targets -- -D warnings
	scripts/wasm-env.sh threads cargo clippy --workspace $(WASM) --features wakelab/web-threads --lib --test engine \
	    -- -D warnings
	cd web && npx biome ci --error-on-warnings . ../scripts ../tests/browser
	cd web && npx tsc
	$(PYTHON_TOOLS)/ruff format --check --no-cache --line-length 120 scripts
	$(PYTHON_TOOLS)/ruff check --no-cache --line-length 120 scripts
	$(PYTHON_TOOLS)/mypy --strict --ignore-missing-imports --cache-dir target/mypy scripts/bench/*.py scripts/papers/*.py

FUZZ ?= 0..100000
fuzz:
	WAKELAB_FUZZ=$(FUZZ) cargo test --test native formats::fuzz::long -- --ignored --nocapture

bench: dist $(SETUP_NATIVE) setup-browser
	cargo build $(NATIVE) --release --bins --example plain_filaments --example summation
	node scripts/bench.mjs $(if $(MPI),cluster)

# FIGURE=NAME draws one figure. RERUN=1 first repeats the runs, or continues those that were stopped.
papers: setup-figures $(if $(RERUN),target/release/wakelab)
	$(PAPERS) $(if $(FIGURE),--figure $(FIGURE)) $(if $(RERUN),--rerun target/release/wakelab)

test-papers: setup-figures
	$(PAPERS) --check

thumbnails: dist setup-browser target/release/wakelab
	node web/tools/thumbnails.mjs target/release/wakelab

# The long runs are kept until the binary changes.
validate: has-data $(LONG_RUNS:%=target/validate/%/finished)
	cargo run --release --example validate

target/validate/%/finished: target/release/wakelab
	$< run $(CASE_$*) --set output.vtk=false --out $(@D) --overwrite
	touch $@

target/release/wakelab: FORCE
	cargo build --release

setup-%: FORCE
	@scripts/setup.sh $*

# The site's build writes this file last.
web/dist/downloads/wakelab-site.zip: $(MODULES:%=web/build/%/wakelab.js) LICENSE README.md $(wildcard web/*.json) \
    $(shell find web/src web/public web/lessons web/tools) | setup-node
	node web/tools/build.mjs

# $(call compile_module,BUILD,FEATURES). Cargo's messages name every crate in it, for the licence notices.
define compile_module
mkdir -p $(@D)
scripts/wasm-env.sh $1 cargo rustc --package wakelab $(WASM) --features '$(FEATURES) $(FEATURES_$1) $2' \
    --lib --crate-type cdylib --profile web --message-format json-render-diagnostics > $(@D)/messages.jsonl
cp $(@D)/wasm32-unknown-unknown/web/wakelab.wasm $@
endef

target/wasm-%/full.wasm: $(RUST_SOURCES) | setup-wasm
	$(call compile_module,$*)

# The modules share their compiled dependencies and Cargo's output file, so each must wait for the one before it.
target/wasm-%/plane.wasm: target/wasm-%/full.wasm
	$(call compile_module,$*,web-plane)

target/wasm-%/space.wasm: target/wasm-%/plane.wasm
	$(call compile_module,$*,web-space)

define bind_module
rm -rf $(@D)
scripts/wasm-env.sh $* wasm-bindgen --target web --remove-name-section --out-name wakelab --out-dir $(@D) $<
endef

web/build/plane-%/wakelab.js: target/wasm-%/plane.wasm | setup-bindgen
	$(bind_module)

web/build/space-%/wakelab.js: target/wasm-%/space.wasm | setup-bindgen
	$(bind_module)

web/build/%/wakelab.js: target/wasm-%/full.wasm | setup-bindgen
	$(bind_module)

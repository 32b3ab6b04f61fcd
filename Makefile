# Every target installs what it lacks (scripts/setup.sh).

PORT ?= 8080

# `make test MPI=1` builds with MPI, and adds the tests that need `mpirun`.
NATIVE := $(if $(MPI),--features mpi)
SETUP_NATIVE := setup-build $(if $(MPI),setup-mpi)

WASM := --package wakelab --target wasm32-unknown-unknown --no-default-features
FEATURES_threads := --features web-threads
PLAYWRIGHT := cd web && npx playwright test
WASM_PACK_TEST = mkdir -p target && node web/tools/webdriver.mjs $1 > target/webdriver.json && \
    WASM_BINDGEN_TEST_WEBDRIVER_JSON="$(CURDIR)/target/webdriver.json" WASM_BINDGEN_TEST_TIMEOUT=300 \
    scripts/wasm-env.sh single wasm-pack test --headless --$1 --mode no-install crate --no-default-features --test wasm

LONG_RUNS := taylor-green-128 taylor-green-256 chatelain-medium winckelmans-1
TAYLOR_GREEN := taylor-green --set parameters.reynolds=1600 --set time.strain_limit=0.5 --set output.every=0.05 \
    --set output.fields_every=3 --set 'view.levels=[7, 20]'
CASE_taylor-green-128 := $(TAYLOR_GREEN) --set parameters.nodes=128 --set time.end=5
CASE_taylor-green-256 := $(TAYLOR_GREEN) --set parameters.nodes=256 --set time.end=9.5
CASE_chatelain-medium := chatelain-medium
CASE_winckelmans-1 := winckelmans-1

.PHONY: run dist modules test test-native wasm-tests test-wasm test-page test-firefox test-data test-install \
    lint fuzz bench validate thumbnails FORCE
# Cargo and the browser each use every core already, but linking a wasm module takes just one.
ifneq ($(MAKECMDGOALS),modules)
.NOTPARALLEL:
endif
.SECONDARY:

run: dist
	node web/tools/serve.mjs $(PORT)

dist: setup-build
	$(MAKE) --no-print-directory -j2 modules
	node web/tools/build.mjs

modules: web/build/single/wakelab.js web/build/threads/wakelab.js

# The wasm builds go on beside the native tests, in the time that those leave idle.
test: $(SETUP_NATIVE) setup-build setup-browser setup-test
	$(MAKE) dist wasm-tests & \
	    $(MAKE) test-native; status=$$?; wait $$! && exit $$status
	$(MAKE) test-page test-wasm

# The examples are long to build, and `make lint` checks them.
test-native: $(SETUP_NATIVE)
	cargo test $(NATIVE) --tests
	cargo test $(NATIVE) --doc

# They are short, so their build is most of their time.
wasm-tests test-wasm test-firefox: export CARGO_PROFILE_DEV_OPT_LEVEL := 1
wasm-tests: setup-test
	scripts/wasm-env.sh single cargo build $(WASM) --tests

test-wasm: setup-build setup-browser setup-test
	$(call WASM_PACK_TEST,chrome)

test-firefox: dist setup-test setup-firefox
	$(call WASM_PACK_TEST,firefox)
	$(if $(DISPLAY),,$$(command -v xvfb-run && echo -a)) bash -c '. scripts/toolchain.sh && $(PLAYWRIGHT) --project firefox'

test-install:
	scripts/check-install.sh

# The page's results are compared with those of the native binary.
test-page: dist setup-browser
	cargo test $(NATIVE) --tests --no-run
	$(PLAYWRIGHT) --project isolated --project plain

test-data validate: export WAKELAB_DATA := $(if $(WAKELAB_DATA),$(shell cd "$(WAKELAB_DATA)" && pwd))
test-data: has-data dist setup-browser
	cargo test $(NATIVE) --test native real_data -- --ignored
	$(PLAYWRIGHT) --project data

.PHONY: has-data
has-data:
	@test -n "$$WAKELAB_DATA" || { echo "Set WAKELAB_DATA to the folder of measured data." >&2; exit 2; }

lint: $(SETUP_NATIVE) setup-lint
	cargo fmt --all --check
	cargo clippy $(NATIVE) --all-targets -- -D warnings
	scripts/wasm-env.sh threads cargo clippy $(WASM) $(FEATURES_threads) --lib --test wasm -- -D warnings
	cd web && npx biome ci --error-on-warnings . ../scripts ../tests/browser
	cd web && npx tsc

FUZZ ?= 0..100000
fuzz:
	WAKELAB_FUZZ=$(FUZZ) cargo test --test native formats::fuzz::long -- --ignored --nocapture

bench: dist $(SETUP_NATIVE) setup-browser
	cargo build $(NATIVE) --release --bins --example plain_filaments --example summation
	node scripts/bench.mjs $(if $(MPI),cluster)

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

# Cargo knows whether the module is stale; the bindings are made again only if it was.
# Its messages name every crate in the module, and the licence notices are made from them.
target/wasm-%/wasm32-unknown-unknown/web/wakelab.wasm: FORCE
	mkdir -p target/wasm-$*
	scripts/wasm-env.sh $* cargo rustc $(WASM) $(FEATURES_$*) --lib --crate-type cdylib --profile web \
	    --message-format json-render-diagnostics > target/wasm-$*/messages.jsonl

web/build/%/wakelab.js: target/wasm-%/wasm32-unknown-unknown/web/wakelab.wasm
	rm -rf $(@D)
	scripts/wasm-env.sh $* wasm-bindgen --target web --no-typescript --remove-name-section --out-dir $(@D) $<

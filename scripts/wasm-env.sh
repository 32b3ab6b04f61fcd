#!/usr/bin/env bash
# Runs a command with the toolchain and flags of one wasm build. Usage: wasm-env.sh single|threads COMMAND...
set -euo pipefail
cd "$(dirname "$0")/.."
# The Rust tools would try to join the job server of a parallel make.
unset MAKEFLAGS MFLAGS
. scripts/toolchain.sh

build=$1
shift

flags="-C target-feature=+simd128 -C link-arg=--max-memory=4294967296"
if [ "$build" = threads ]; then
    flags+=" -C target-feature=+atomics,+bulk-memory -C link-arg=--shared-memory -C link-arg=--import-memory"
    for symbol in __wasm_init_tls __tls_size __tls_align __tls_base; do
        flags+=" -C link-arg=--export=$symbol"
    done
fi

rust=$(wasm_rust_folder) || { echo "No Rust toolchain for wasm: run scripts/setup.sh wasm." >&2; exit 1; }
export PATH=$tools/bin:$rust:$PATH
# The shipped standard library has no atomics. Rebuilding it is an unstable feature of Cargo. Lints and tests can do
# with the shipped one, where there is one.
export RUSTC_BOOTSTRAP=1
if [[ "$*" == *"--profile web"* ]] || ! [ -d "$(rustc --print target-libdir --target wasm32-unknown-unknown)" ]; then
    export CARGO_UNSTABLE_BUILD_STD=panic_abort,std
fi
if [[ "$*" == *"--profile web"* ]]; then
    # Less inlining, and no unrolling but of whole loops, takes a quarter off the module. Optimising for size would halve its speed.
    for option in inline-threshold=20 inlinehint-threshold=75 unroll-runtime=false unroll-allow-partial=false \
        unroll-allow-peeling=false jump-threading-threshold=2; do
        flags+=" -C llvm-args=-$option"
    done
    # The standard library's sorts and number formats are not where the time goes.
    export CARGO_UNSTABLE_BUILD_STD_FEATURES=optimize_for_size
    # A panic's message reaches nobody in the page. Rust before 1.92 cannot leave it out in this way.
    silent="-Z unstable-options -C panic=immediate-abort -Z location-detail=none"
    if rustc $silent --print cfg >/dev/null 2>&1; then flags+=" $silent"; fi
fi
# Either of these would silently replace the target's flags.
unset RUSTFLAGS CARGO_ENCODED_RUSTFLAGS
export CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_RUSTFLAGS=$flags
# A folder for each set of flags, or each build would discard the other.
export CARGO_TARGET_DIR=$PWD/target/wasm-$build
exec "$@"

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
# A panic's message reaches nobody in the page, so its file and line are left out of the download.
flags+=" -Z location-detail=none"
if [ "$build" = threads ]; then
    flags+=" -C target-feature=+atomics,+bulk-memory -C link-arg=--shared-memory -C link-arg=--import-memory"
    for symbol in __wasm_init_tls __tls_size __tls_align __tls_base; do
        flags+=" -C link-arg=--export=$symbol"
    done
fi

rust=$(wasm_rust_folder) || { echo "No Rust toolchain for wasm: run scripts/setup.sh build." >&2; exit 1; }
export PATH=$tools/bin:$rust:$PATH
# The shipped standard library has no atomics. Rebuilding it is an unstable feature of Cargo.
export RUSTC_BOOTSTRAP=1 CARGO_UNSTABLE_BUILD_STD=panic_abort,std
# Either of these would silently replace the target's flags.
unset RUSTFLAGS CARGO_ENCODED_RUSTFLAGS
export CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_RUSTFLAGS=$flags
# A folder for each set of flags, or each build would discard the other.
export CARGO_TARGET_DIR=$PWD/target/wasm-$build
exec "$@"

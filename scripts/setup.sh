#!/usr/bin/env bash
# Installs what is missing for a job, saying so first. Usage: setup.sh build|browser|test|firefox|lint|mpi
set -euo pipefail
cd "$(dirname "$0")/.."
. scripts/toolchain.sh

say() { echo "setup: $*" >&2; }
fail() { say "$@"; exit 1; }

# apt_install PURPOSE PACKAGE...
apt_install() {
    local purpose=$1 as_root=
    shift
    have apt-get || fail "install $purpose, then try again."
    say "installing $purpose from the system's packages: $*"
    [ "$(id -u)" = 0 ] || as_root=sudo
    $as_root apt-get update -qq || say "could not refresh every package list; using the lists at hand."
    $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" ||
        fail "that failed. Install $purpose, then try again."
}

try_rustup() {
    have rustup || return 1
    say "running rustup $*"
    rustup "$@" || { say "rustup could not do that."; return 1; }
}

# cargo_tool COMMAND CRATE VERSION
cargo_tool() {
    [ "$("$1" --version 2>/dev/null)" = "$1 $3" ] && return
    say "building $2 $3 into $tools (a few minutes, once)"
    # Unoptimised, these tools build several times sooner and are still quick enough.
    CARGO_PROFILE_DEV_DEBUG=false cargo install --quiet --debug --force --root "$tools" --version "$3" "$2"
}

# conda_tool COMMAND VERSION: where micromamba is at hand, this saves building it.
conda_tool() {
    [ "$("$1" --version 2>/dev/null)" = "$1 $2" ] && return
    have micromamba || return 1
    say "installing $1 $2 from conda-forge into $tools"
    micromamba create --yes --quiet --prefix "$tools/$1" --override-channels --channel conda-forge "$1=$2" &&
        mkdir -p "$tools/bin" && ln -sf "$tools/$1/bin/$1" "$tools/bin/$1"
}

need_rust() {
    have xz || apt_install xz xz-utils
    have cc || apt_install "a C linker" gcc libc6-dev
    if ! wasm_rust_folder >/dev/null; then
        { is_recent_rust rustc && try_rustup component add rust-src && try_rustup target add wasm32-unknown-unknown; } ||
            apt_install "Rust $minimum_rust or later with its source (rust-src)" \
                rustc-web cargo-web rust-web-src rust-web-llvm rust-web-clippy lld-22
        wasm_rust_folder >/dev/null || fail "found no Rust $minimum_rust or later with its source (rust-src)."
    fi
    is_recent_rust rustc || fail "the default Rust is older than $minimum_rust: run 'rustup update'."
    # The command must be the very version of the library.
    cargo_tool wasm-bindgen wasm-bindgen-cli "$(sed -n 's/^wasm-bindgen = "=\(.*\)"/\1/p' crate/Cargo.toml)"
}

need_node() {
    local recent='const [a, b] = process.versions.node.split(".").map(Number);
        process.exit((a === 20 && b >= 19) || (a === 22 && b >= 12) || a > 22 ? 0 : 1)'
    { have npm && node -e "$recent"; } || fail "install Node.js 20.19, 22.12 or later with npm, then try again."
    if ! [ web/node_modules/.package-lock.json -nt web/package-lock.json ]; then
        say "installing the page's npm packages into web/node_modules"
        (cd web && npm ci --no-audit --no-fund)
    fi
}

need_browser() {
    node web/tools/webdriver.mjs >/dev/null 2>&1 || apt_install "Chromium (or set CHROMIUM to its path)" chromium
}

need_wasm_tests() {
    have chromedriver || apt_install ChromeDriver chromium-driver
    conda_tool wasm-pack 0.14.0 || cargo_tool wasm-pack wasm-pack 0.15.1
}

need_firefox() {
    have firefox || apt_install Firefox firefox-esr
    # On Linux even a headless Firefox needs a display for WebGL.
    [ "$(uname)" != Linux ] || [ -n "${DISPLAY:-}" ] || have xvfb-run ||
        apt_install "a virtual display" xvfb xauth libegl1 libgl1 libgl1-mesa-dri
    have geckodriver || conda_tool geckodriver 0.37.1 || cargo_tool geckodriver geckodriver 0.37.1
}

need_linters() {
    cargo fmt --version >/dev/null 2>&1 || try_rustup component add rustfmt || apt_install rustfmt rustfmt-web
    cargo clippy --version >/dev/null 2>&1 || try_rustup component add clippy || apt_install Clippy rust-web-clippy
    [ -x "$(wasm_rust_folder)/cargo-clippy" ] || apt_install Clippy rust-web-clippy
}

need_mpi() {
    { have mpicc && have mpirun; } || apt_install "Open MPI" libopenmpi-dev openmpi-bin
    # rsmpi reads MPI's header with it.
    ! have dpkg || dpkg -s libclang-dev >/dev/null 2>&1 || apt_install libclang libclang-dev
}

case ${1:-} in
    build) need_node; need_rust ;;
    browser) need_browser ;;
    test) need_wasm_tests ;;
    firefox) need_firefox ;;
    lint) need_linters ;;
    mpi) need_mpi ;;
    *) fail "usage: setup.sh build|browser|test|firefox|lint|mpi" ;;
esac

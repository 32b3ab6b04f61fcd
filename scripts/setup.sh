#!/usr/bin/env bash
# Installs the tools that a job lacks, and says so first. Usage: setup.sh JOB, with a job from the list at the end.
set -euo pipefail
cd "$(dirname "$0")/.."
user_path=$PATH
. scripts/toolchain.sh
# The Rust tools would try to join the job server of a parallel make.
unset MAKEFLAGS MFLAGS

say() { echo "setup: $*" >&2; }
fail() { say "$@"; exit 1; }

# apt_install PURPOSE PACKAGE...
apt_install() {
    local purpose=$1 as_root=
    shift
    have apt-get || fail "install $purpose, then try again."
    say "installing $purpose from the system's packages: $*"
    [ "$(id -u)" = 0 ] || as_root=sudo
    # Jobs may run side by side, but apt refuses a second instance.
    exec 9<scripts/setup.sh
    flock 9
    $as_root apt-get update -qq || say "could not refresh every package list; using the old lists."
    $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" ||
        fail "that failed. Install $purpose, then try again."
    exec 9<&-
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

# conda_tool COMMAND VERSION: where micromamba is installed, this saves building the tool.
conda_tool() {
    [ "$("$1" --version 2>/dev/null)" = "$1 $2" ] && return
    have micromamba || return 1
    say "installing $1 $2 from conda-forge into $tools"
    micromamba create --yes --quiet --prefix "$tools/$1" --override-channels --channel conda-forge "$1=$2" &&
        mkdir -p "$tools/bin" && ln -sf "$tools/$1/bin/$1" "$tools/bin/$1"
}

# link_on_path COMMAND...: links our copies beside Cargo's commands, unless the user already has these commands.
link_on_path() {
    local folder=${CARGO_HOME:-$HOME/.cargo}/bin name
    for name; do
        if [ -e "$tools/bin/$name" ] && ! PATH=$user_path have "$name"; then
            say "linking $name into $folder, which must be on your PATH"
            mkdir -p "$folder" && ln -sf "$tools/bin/$name" "$folder/$name"
        fi
    done
}

need_rust() {
    have cc || apt_install "a C linker" gcc libc6-dev
    is_recent_rust rustc || fail "found no default Rust of $minimum_rust or later: install it, or run 'rustup update'."
}

need_wasm_rust() {
    have xz || apt_install xz xz-utils
    [ -d "$(rustc --print target-libdir --target wasm32-unknown-unknown)" ] ||
        try_rustup target add wasm32-unknown-unknown ||
        say "the default Rust has no wasm target, so 'wasm-pack test' works only through 'make test-wasm'."
    if ! wasm_rust_folder >/dev/null; then
        try_rustup component add rust-src ||
            apt_install "Rust $minimum_rust or later with its source (rust-src)" \
                rustc-web cargo-web rust-web-src rust-web-llvm rust-web-clippy lld-22
        wasm_rust_folder >/dev/null || fail "found no Rust $minimum_rust or later with its source (rust-src)."
    fi
}

need_wasm_bindgen() {
    # The command must have exactly the version of the library.
    cargo_tool wasm-bindgen wasm-bindgen-cli "$(sed -n 's/^wasm-bindgen = "=\(.*\)"/\1/p' crate/Cargo.toml)"
    link_on_path wasm-bindgen wasm-bindgen-test-runner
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
    node web/tools/chromium.mjs 2>/dev/null || apt_install "Chromium (or set CHROMIUM to its path)" chromium
    # The headless shell has no browser interface to draw, which saves a fifth of the tests' time.
    if [ -n "${CI:-}" ] && ! have chromium-headless-shell && apt-cache show chromium-headless-shell >/dev/null 2>&1; then
        apt_install "Chromium's headless shell" chromium-headless-shell
    fi
}

need_wasm_tests() {
    have chromedriver || apt_install ChromeDriver chromium-driver
    conda_tool wasm-pack 0.14.0 || cargo_tool wasm-pack wasm-pack 0.15.1
    link_on_path wasm-pack
}

need_firefox() {
    have firefox || apt_install Firefox firefox-esr
    # On Linux even a headless Firefox needs a display for WebGL.
    [ "$(uname)" != Linux ] || [ -n "${DISPLAY:-}" ] || have xvfb-run ||
        apt_install "a virtual display" xvfb xauth libegl1 libgl1 libgl1-mesa-dri
    have geckodriver || conda_tool geckodriver 0.37.1 || cargo_tool geckodriver geckodriver 0.37.1
    link_on_path geckodriver
}

need_venv() {
    python3 -c 'import ensurepip' 2>/dev/null || apt_install "Python with pip" python3-venv
}

need_linters() {
    cargo fmt --version >/dev/null 2>&1 || try_rustup component add rustfmt || apt_install rustfmt rustfmt-web
    cargo clippy --version >/dev/null 2>&1 || try_rustup component add clippy || apt_install Clippy rust-web-clippy
    [ -x "$(wasm_rust_folder)/cargo-clippy" ] || apt_install Clippy rust-web-clippy
    # The benchmarks have some Python, and mypy needs NumPy's types for it.
    if ! [ -x "$tools/python/bin/mypy" ]; then
        need_venv
        say "installing ruff and mypy into $tools"
        python3 -m venv "$tools/python"
        "$tools/python/bin/pip" install --quiet --disable-pip-version-check --no-compile ruff==0.17.8 mypy==2.5.0 numpy
    fi
}

need_figures() {
    cmp -s scripts/papers/requirements.txt "$tools/figures/requirements.txt" && return
    need_venv
    say "installing Matplotlib and SciPy into $tools"
    python3 -m venv "$tools/figures"
    "$tools/figures/bin/pip" install --quiet --disable-pip-version-check --no-compile -r scripts/papers/requirements.txt
    cp scripts/papers/requirements.txt "$tools/figures"
}

need_mpi() {
    { have mpicc && have mpirun; } || apt_install "Open MPI" libopenmpi-dev openmpi-bin
    # rsmpi reads MPI's header with it.
    ! have dpkg || dpkg -s libclang-dev >/dev/null 2>&1 || apt_install libclang libclang-dev
}

case ${1:-} in
    native) need_rust ;;
    wasm) need_rust; need_wasm_rust ;;
    bindgen) need_rust; need_wasm_bindgen ;;
    node) need_node ;;
    browser) need_browser ;;
    wasm-tests) need_wasm_tests ;;
    firefox) need_firefox ;;
    lint) need_linters ;;
    figures) need_figures ;;
    mpi) need_mpi ;;
    *) fail "usage: setup.sh native|wasm|bindgen|node|browser|wasm-tests|firefox|lint|figures|mpi" ;;
esac

# Where the tools are. Sourced by setup.sh and wasm-env.sh, from the repository's root.

tools=${XDG_CACHE_HOME:-$HOME/.cache}/wakelab
export PATH=$tools/bin:$PATH

minimum_rust=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' crate/Cargo.toml)

have() { command -v "$1" >/dev/null; }

is_recent_rust() {
    local version
    version=$("$1" --version 2>/dev/null | cut -d' ' -f2) || return 1
    printf '%s\n' "$minimum_rust" "$version" | sort -C -V
}

# Prints the folder of a Rust that can rebuild its standard library, which wasm threads need.
wasm_rust_folder() {
    local rustc
    for rustc in "$(command -v rustc)" /usr/bin/rustc; do
        if is_recent_rust "$rustc" && [ -d "$("$rustc" --print sysroot)/lib/rustlib/src/rust/library" ]; then
            dirname "$rustc"
            return
        fi
    done
    return 1
}

# shellcheck shell=bash
# Sourced by scripts/release: compilers and flags that make programs for any machine of a kind.

readonly OLDEST_GLIBC=2.28
workshop=$CARGO_TARGET_DIR/releasing

# Usage: use_toolchain_for TARGET
# Sets the environment, so call it in a subshell.
use_toolchain_for() {
    local target=$1 linker
    local flags=(-Cstrip=symbols "--remap-path-prefix=${CARGO_HOME:-$HOME/.cargo}=cargo")
    # The user's flags may name a CPU, and the shared cache files any project's GMP by its flags alone.
    unset CFLAGS CPPFLAGS LDFLAGS ABI MPN_PATH build_alias host_alias
    export GMP_MPFR_SYS_CACHE=$workshop/gmp CC=cc

    case $target in
        x86_64-pc-windows-gnu)
            need gcc-mingw-w64-x86-64-win32
            CC=x86_64-w64-mingw32-gcc-win32 linker=$CC
            # The main thread works too, and GMP keeps its scratch space on the stack.
            flags+=("-Clink-arg=-Wl,--stack,$((8 << 20))")
            ;;
        aarch64-unknown-linux-gnu)
            need gcc-aarch64-linux-gnu libc6-dev-arm64-cross
            # Otherwise GMP takes this machine's compiler, and says nothing.
            CC=aarch64-linux-gnu-gcc
            ;&
        *-linux-gnu)
            install_python_tools
            linker=$workshop/link-$target
            # Zig's linker knows the symbols of every glibc, and so can keep to those of an old one.
            printf '#!/bin/sh\nexec cargo-zigbuild zig cc -- -target %s "$@"\n' \
                "${target%%-*}-linux-gnu.$OLDEST_GLIBC" > "$linker"
            chmod +x "$linker"
            ;;
        *) linker=cc ;;
    esac
    export "CARGO_TARGET_$(tr a-z- A-Z_ <<< "$target")_LINKER=$linker"
    CARGO_ENCODED_RUSTFLAGS=$(IFS=$'\x1f' && echo "${flags[*]}")
    export CARGO_ENCODED_RUSTFLAGS
}

install_python_tools() {
    [[ -d $workshop/venv ]] || python3 -m venv "$workshop/venv"
    export PATH=$workshop/venv/bin:$PATH
    pip install --quiet --disable-pip-version-check cargo-zigbuild==0.24.1 ziglang==0.15.2 \
        "$(grep '^maturin==' prover/python/tests/requirements.txt)"
}

# shellcheck shell=bash
# Sourced by every script. Moves to the root of the checkout and names the build folder.

set -euo pipefail

fail() {
    echo "error: $*" >&2
    exit 1
}

command -v cargo > /dev/null || fail "cargo is not on the PATH; install Rust first"

[[ -z ${CARGO_TARGET_DIR:-} ]] || CARGO_TARGET_DIR=$(realpath -m "$CARGO_TARGET_DIR")
cd "$(dirname "${BASH_SOURCE[0]}")/.."
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$PWD/target}

# Installs the Debian packages that are missing or, without the right to, says how.
need() {
    if ! command -v dpkg-query > /dev/null; then
        echo "note: this is not Debian; you need the equivalents of: $*" >&2
        return
    fi
    local package missing=() as_root=()
    for package in "$@"; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2> /dev/null) == installed* ]] ||
            missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    if ((EUID != 0)); then
        as_root=(sudo)
        # Without a terminal nobody can type a password.
        [[ -t 0 ]] || as_root+=(--non-interactive)
        "${as_root[@]}" true 2> /dev/null || fail "packages are missing. Run this as root, then try again:
apt-get update && apt-get install -y ${missing[*]}"
    fi
    echo "Installing ${missing[*]}" >&2
    "${as_root[@]}" apt-get update -qq >&2
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -qq -y --no-install-recommends "${missing[@]}" >&2
}

# Rust links through the C compiler.
need_linker() {
    need gcc libc6-dev
}

# The prover compiles GMP, MPFR and MPC from source.
need_gmp_tools() {
    need gcc libc6-dev make m4
}

# Sets `scratch` to a folder outside the checkout that goes when the script ends.
make_scratch() {
    scratch=$(mktemp -d)
    trap 'rm -rf "$scratch"' EXIT
}

# Proves and checks a prime with the two programs in a folder, working in that folder.
prove_and_verify_in() (
    cd "$1"
    ./prove '10^299+669' --output n.cert
    ./verify n.cert --expect '10^299+669'
)

# The `verify` that the arguments run must accept a true certificate and reject a forged one.
check_verdicts_of() {
    "$@" - < tests/fixtures/generated/0102-digits-cm-printed.gp
    local status=0
    "$@" - < tests/fixtures/forged/collapsed-and-restarted-200.out || status=$?
    ((status == 1)) || fail "a forged certificate gave exit status $status, not 1"
}

# Proves and checks a prime in Python, with the interpreter that the arguments start.
prove_and_verify_with() (
    cd "$scratch"
    "$@" -c '
import ecpp_prover
assert ecpp_prover.verify(ecpp_prover.prove("10^299+669")) == 10**299 + 669
assert not ecpp_prover.is_prime(2**4099 - 1)
print("Proved with", ecpp_prover.__path__[0])'
)

# shellcheck shell=bash
# Sourced by scripts/release: what an archive holds beside the programs.

# Usage: add_manuals FOLDER PROGRAMS
add_manuals() {
    local program
    mkdir -p "$1"/{man/man1,completions}
    cp -R README.md CHANGELOG.md docs "$1"
    cp verifier/minimal/verify-minimal.1 "$1/man/man1"
    for program in prove verify; do
        "$2/$program" --man > "$1/man/man1/$program.1"
        "$2/$program" --completions bash > "$1/completions/$program.bash"
        "$2/$program" --completions fish > "$1/completions/$program.fish"
        "$2/$program" --completions zsh > "$1/completions/_$program"
        "$2/$program" --completions powershell > "$1/completions/$program.ps1"
    done
}

# Usage: add_licences_and_source FOLDER TARGET
# `prove` is linked statically with libraries under the LGPL, so it comes with their source and its own.
add_licences_and_source() {
    local name licence manifest crate
    mkdir -p "$1"/{licenses,source/ecpp}
    cp LICENSE-* prover/python/licenses/COPYING* scripts/releasing/NOTICE "$1/licenses"
    git ls-files -z --cached --others --exclude-standard | tar -c --null -T - | tar -x -C "$1/source/ecpp"
    while IFS=$'\t' read -r name licence manifest; do
        crate=$(dirname "$manifest")
        printf '%s\t%s\n' "$name" "$licence" >> "$1/licenses/crates.tsv"
        mkdir -p "$1/licenses/crates/$name"
        find "$crate" -maxdepth 1 \( -iname 'licen[cs]e*' -o -iname 'copying*' -o -iname 'notice*' \) \
            -exec cp -R {} "$1/licenses/crates/$name" \;
        [[ $licence != *GPL* ]] || tar -C "$crate/.." -cf "$1/source/$name.tar" "$name"
    done < <(linked_crates "$2")
}

# The name, licence and manifest of each crate from a registry that is in the programs for a target.
linked_crates() {
    local names
    names=$(cargo tree --locked --target "$1" --edges normal,no-proc-macro --prefix none \
        --package ecpp-prover --package ecpp-verifier | awk '{ print $1 "-" substr($2, 2) }')
    cargo metadata --locked --format-version 1 --filter-platform "$1" | jq -r --arg names "$names" '
        .packages[] | select(.source) | ["\(.name)-\(.version)", .license, .manifest_path]
        | select(.[0] | IN($names | splits("\n"))) | @tsv'
}

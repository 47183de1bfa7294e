# A tag such as v0.1.1 makes the downloads, tries them, and publishes them.
name: release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  linux-and-windows:
    runs-on: ubuntu-latest
    container: rust:1.95-bookworm
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-node@v6
        with:
          node-version: 20
      - run: git config --global --add safe.directory "$PWD"
      - run: rustup component add rustfmt clippy
      - run: scripts/release downloads
      - run: test -f "downloads/ecpp-${GITHUB_REF_NAME#v}-verify.html"
      - run: scripts/check/release downloads
      - uses: actions/upload-artifact@v7
        with:
          name: linux-and-windows
          path: downloads/ecpp*

  macos:
    runs-on: macos-latest
    steps:
      - uses: actions/checkout@v7
      - run: |
          brew install bash coreutils gnu-tar m4
          for tool in coreutils gnu-tar; do
            echo "$(brew --prefix "$tool")/libexec/gnubin" >> "$GITHUB_PATH"
          done
          rustup update stable
      - run: scripts/release downloads
      - run: |
          mkdir unpacked && tar -C unpacked --strip-components=1 -xf downloads/*.tar.xz
          unpacked/bin/prove '10^299+669' -o n.cert
          unpacked/bin/verify n.cert --expect '10^299+669'
          unpacked/bin/verify-minimal n.cert
      - uses: actions/upload-artifact@v7
        with:
          name: macos
          path: downloads/ecpp*

  publish:
    needs: [linux-and-windows, macos]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v7
      - uses: actions/download-artifact@v8
        with:
          path: downloads
          merge-multiple: true
      - working-directory: downloads
        env:
          GH_TOKEN: ${{ github.token }}
        run: |
          sha256sum ecpp* > SHA256SUMS
          gh release create "$GITHUB_REF_NAME" --notes-file ../CHANGELOG.md ./*

name: Test and package

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

jobs:
  build:
    name: ${{ matrix.name }}
    runs-on: ${{ matrix.runner }}
    container: ${{ matrix.container }}
    timeout-minutes: 90
    strategy:
      fail-fast: false
      matrix:
        include:
          # Debian 12 makes programs that run with an older glibc than the runner's.
          - { name: Linux, runner: ubuntu-24.04, container: "rust:1.95-bookworm" }
          - { name: Windows, runner: windows-latest }
          - { name: macOS, runner: macos-latest, flags: --universal }
    steps:
      - uses: actions/checkout@v7
      - name: Install Rust
        run: |
          rustup toolchain install 1.95 --profile minimal --component clippy,rustfmt
          rustup default 1.95
      - name: Install the audio libraries of kalmer-live
        if: runner.os == 'Linux'
        run: |
          apt-get update
          apt-get install --yes libasound2-dev libjack-jackd2-dev pkg-config
      - name: Add both kinds of Mac
        if: runner.os == 'macOS'
        run: rustup target add x86_64-apple-darwin aarch64-apple-darwin
      - uses: Swatinem/rust-cache@v2
      - run: cargo fmt --all --check
      - run: cargo clippy --release --locked --workspace --all-targets --all-features -- -D warnings
      - run: cargo xtask test
      - run: cargo test --release --locked --package xtask
      - run: cargo xtask package ${{ matrix.flags }}
      - uses: actions/upload-artifact@v7
        with:
          name: kalmer-${{ matrix.name }}
          path: target/dist/*.zip
          if-no-files-found: error

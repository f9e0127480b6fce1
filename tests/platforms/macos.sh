#!/usr/bin/env bash
# Runs clippy for Intel and Apple processors, on Debian 12. Without Apple's SDK nothing can be
# linked or run.
source "$(dirname "$0")/cross.sh"
install_packages rust-web-clippy

for system in aarch64-apple-darwin x86_64-apple-darwin; do
    cross_cargo clippy $system --workspace --all-targets --features standalone -- -D warnings
done

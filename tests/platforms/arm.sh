#!/usr/bin/env bash
# Runs the library's and the engine's tests on NEON code, under QEMU on Debian 12. Arguments go to
# the test runner.
source "$(dirname "$0")/cross.sh"
install_packages gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user

export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER="qemu-aarch64 -L /usr/aarch64-linux-gnu"
# Under emulation, all that the audio passes through must be optimised.
optimised=()
for crate in core alloc std compiler_builtins pulp realfft rustfft num-complex aligned-vec fastrand; do
    optimised+=(--config "profile.release.package.$crate.opt-level=3")
done
cross_cargo test aarch64-unknown-linux-gnu "${optimised[@]}" --no-default-features --no-fail-fast \
    --lib --test engine -- "$@"

#!/usr/bin/env bash
# Runs the library's and the engine's tests on NEON code, under QEMU on Debian 12. That is 200 times
# slower than a real processor, so the tests that play minutes of sound are left out. Arguments go to
# the test runner in place of that choice: `--all` needs an estimated three core-hours.
source "$(dirname "$0")/cross.sh"
install_packages gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user

export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER="qemu-aarch64 -cpu cortex-a72 -L /usr/aarch64-linux-gnu"
# Under emulation, all that the audio passes through must be optimised.
optimised=()
for crate in core alloc std compiler_builtins pulp realfft rustfft num-complex aligned-vec fastrand; do
    optimised+=(--config "profile.release.package.$crate.opt-level=3")
done

long_tests=(
    ::neural_live hum::tones_fall noise::a_buzz_is noise::noise_ noise::reduction offset::an_offset_adds
    reverb::a_sung reverb::the_ stream::block_size stream::each_research stream::no_reduction
    stream::random_use stream::reset stream::the_filtered voice::a_clip voice::a_minute voice::a_sung
    voice::every_rate
)
case ${1:-} in
"") set -- "${long_tests[@]/#/--skip=}" ;;
--all) shift ;;
esac
cross_cargo test aarch64-unknown-linux-gnu "${optimised[@]}" --no-default-features --no-fail-fast \
    --lib --test engine -- "$@"

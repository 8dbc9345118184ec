#!/bin/sh
# Builds for 64-bit Arm and runs under qemu-user: the tests of the kernels, with and without NEON's carry-less
# multiplication, and then the checks of elsewhere.sh. It says nothing of the speed on a real processor.
#
# It needs `rustup target add aarch64-unknown-linux-gnu`, and Debian's qemu-user and gcc-aarch64-linux-gnu.
#
# Usage: tests/opt-in/qemu.sh path/to/battery
set -eu
here=$(realpath "$1")
root=$(cd "$(dirname "$0")/../.." && pwd)
. "$root/tests/opt-in/elsewhere.sh"
for tool in qemu-aarch64 aarch64-linux-gnu-gcc; do
    command -v $tool >/dev/null || { echo "$tool is not installed." >&2; exit 2; }
done

# A Neoverse N1, as in Amazon's Graviton 2.
emulator="qemu-aarch64 -cpu neoverse-n1 -L /usr/aarch64-linux-gnu"
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER="$emulator"
for_arm="--locked --target aarch64-unknown-linux-gnu -p rng-battery -p rng-battery-c"
cd "$root"
cargo build $for_arm
built=$(realpath "${CARGO_TARGET_DIR:-target}/aarch64-unknown-linux-gnu/debug")
work=$(mktemp -d)
cargo test $for_arm --lib -- --show-output kernels:: gf2:: agrees_with each_instruction_set >"$work/tests" ||
    fail "$(cat "$work/tests")"
grep '^test result' "$work/tests"
has "$work/tests" 'with Pmull'
cd "$work"

c_there() { aarch64-linux-gnu-gcc "$@" -Wl,-rpath,"$built"; }
run_there() { $emulator "$@"; }
there() { run_there "$built/battery" "$@"; }
# A program under qemu-user can start only this machine's programs, such as qemu itself.
c_there -O2 "$root/bindings/c/tests/plugin.c" -o rng
generator="$emulator ./rng"
gives_the_same_results

cd "$root"
rm -r "$work"
echo "Arm gives this machine's results."

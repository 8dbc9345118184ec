#!/bin/sh
# Builds for Windows and runs under Wine: the checks of elsewhere.sh, and then those of what only Windows does.
#
# It needs `rustup target add x86_64-pc-windows-gnu`, and Debian's wine, wine64 and gcc-mingw-w64-x86-64.
#
# Usage: tests/opt-in/wine.sh path/to/battery
set -eu
here=$(realpath "$1")
root=$(cd "$(dirname "$0")/../.." && pwd)
. "$root/tests/opt-in/elsewhere.sh"
for tool in wine x86_64-w64-mingw32-gcc; do
    command -v $tool >/dev/null || { echo "$tool is not installed." >&2; exit 2; }
done

cd "$root"
cargo build --locked --release --target x86_64-pc-windows-gnu -p rng-battery -p rng-battery-c
built=$(realpath "${CARGO_TARGET_DIR:-target}/x86_64-pc-windows-gnu/release")
work=$(mktemp -d)
cd "$work"
export WINEPREFIX="$work/wine" WINEDEBUG=-all WINEDLLOVERRIDES='mscoree,mshtml=' WINEPATH="$work/bin"
trap 'wineserver -k || :' EXIT
mkdir bin wine
wineserver -p
wine wineboot --init >/dev/null 2>&1

# As with Microsoft's linker, a variable that the header does not import cannot be linked.
c_there() { x86_64-w64-mingw32-gcc "$@" -Wl,--disable-auto-import; }
run_there() { wine "$@"; }
there() { wine "$work/bin/battery.exe" "$@"; }
cp "$built/battery.dll" bin
# The main thread gets the 1 MiB of stack that Microsoft's linker would give it.
x86_64-w64-mingw32-objcopy --stack 1048576 "$built/battery.exe" bin/battery.exe
if [ ! -e wine/drive_c/windows/system32/bcryptprimitives.dll ]; then
    # Rust asks this part of Windows 10 for its hash keys, and Wine 8 lacks it.
    c_there -shared -x c - -o bin/bcryptprimitives.dll -ladvapi32 <<'END'
unsigned char SystemFunction036(void *, unsigned long);
int ProcessPrng(void *bytes, unsigned long long count) { return SystemFunction036(bytes, count); }
END
fi

mkdir 'new tools'
c_there -O2 "$root/bindings/c/tests/plugin.c" -DTEXT_MODE -o 'new tools/text.exe'
c_there -O2 "$root/bindings/c/tests/plugin.c" -o 'new tools/rng.exe'
generator='".\new tools\rng.exe"'
gives_the_same_results

refused() {
    why=$1 status=0
    shift
    there run stream --no-archive "$@" >/dev/null 2>said || status=$?
    [ $status = 2 ] || fail "status $status for $*"
    has said "$why"
}

echo "A generator that writes in text mode is told so, from a command, a pipe or a file."
refused 'text mode' --command '".\new tools\text" 5'
wine 'new tools/text.exe' 5 | refused 'text mode'
wine 'new tools/text.exe' 5 | head -c 100000 >text.bin
refused 'text mode' --file text.bin

echo "A plugin, and a campaign's command in its own folder, agree."
c_there -O2 -shared "$root/bindings/c/tests/plugin.c" -o 'new tools/rng.dll'
./local-rng 5 | "$here" $stream >here.json
there $stream --plugin "Z:$(echo "$work" | tr / '\\')\\new tools\\rng.dll:next:init" --seed 5 >there.json
same here.json there.json "--plugin"
cat >'new tools/both.toml' <<'END'
batteries = ['stream']
max_bytes = '4MiB'
commands = ['.\rng {seed}']
seeds = 6
[input]
format = 'u64'
END
there campaign 'new tools\both.toml' --out tasks >/dev/null 2>said || fail "$(cat said)"
same here.json tasks/task-00005.json "a campaign"

echo "A command that stalls is given up, and what it has started ends with it."
c_there -x c - -o stall.exe <<'END'
#include <process.h>
#include <stdio.h>
#include <windows.h>
int main(int count, char **arguments) {
    if (count == 1) return _spawnl(_P_WAIT, arguments[0], "stall", "child", NULL);
    fclose(fopen("started", "w"));
    Sleep(6000);
    fclose(fopen("survived", "w"));
}
END
refused 'has stalled' --command '.\stall.exe' --patience 2
refused 'write .\stall' --command stall
sleep 6
[ -e started ] && [ ! -e survived ] || fail "a process has outlived its command"

echo "A driver links the static library too."
c_there -O2 -I"$root/bindings/c/include" "$root/bindings/c/tests/singles.c" "$built/libbattery.a" -o static.exe \
    -lws2_32 -luserenv -lntdll -lbcrypt
rm bin/battery.dll
wine static.exe >/dev/null 2>said || fail "$(cat said)"

wineserver -k
cd "$root"
rm -r "$work"
echo "Windows gives this machine's results."

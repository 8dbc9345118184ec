#!/bin/sh
# Opens every kind of page in headless Chromium: its plots must be drawn, its table must sort, and its console
# must stay empty. Screenshots are left in the folder that is printed.
#
# Usage: tests/opt-in/browser.sh path/to/battery
set -eu
battery=$(realpath "$1")
browser=$(command -v chromium || command -v chromium-browser || command -v google-chrome) ||
    { echo "Chromium is not installed." >&2; exit 2; }
cd "$(mktemp -d)"

"$battery" run small --gen drand48 --html small.html >/dev/null || [ $? = 1 ]
"$battery" run stream --gen pcg32 --defect hum:period=50.3,depth=0.005 --html stream.html >/dev/null || [ $? = 1 ]
"$battery" spectral --gen int:m=1024,a=37,c=129,t=2 --dims 1..4 --html spectral.html >/dev/null
"$battery" spectral --paper --html paper.html
cp "$("$battery" report index)" index.html

probe='<script>
const plots = [...document.querySelectorAll("svg")].filter(plot => plot.getBBox().width > 100 && plot.querySelector("circle, rect ~ rect"));
const first = () => document.querySelector("tbody tr")?.textContent, heading = document.querySelector(".sortable th");
heading?.click(); const ascending = first(); heading?.click();
document.title = `plots ${plots.length} sorts ${ascending !== first()}`;
</script>'

open() {
    [ "$(id -u)" = 0 ] && set -- --no-sandbox "$@"
    "$browser" --headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
        --disable-component-update --disable-sync --user-data-dir="$PWD/profile" --enable-logging=stderr "$@"
}

for expectation in small:true stream:true index:true spectral:false paper:false; do
    page=${expectation%:*}
    open --window-size=1300,3000 --screenshot="$page.png" "$page.html" >/dev/null 2>"$page.log"
    printf '%s' "$probe" | cat "$page.html" - >probe.html
    expected="plots $(grep -o '<svg' "$page.html" | wc -l) sorts ${expectation#*:}"
    open --dump-dom probe.html 2>>"$page.log" | grep -q "<title>$expected</title>" || { echo "$page: not $expected" >&2; exit 1; }
    if grep CONSOLE "$page.log"; then exit 1; fi
    echo "$page: $expected"
done
echo "Screenshots are in $PWD"

#!/bin/sh
# Opens every kind of page in headless Chromium, at a desk's width and a phone's: its plots must be drawn, its table
# must sort, the headings of numbers must stand over them, nothing may stick out sideways, and its console must stay
# empty. Screenshots are left in the folder that is printed.
#
# Usage: tests/opt-in/browser.sh path/to/battery
set -eu
battery=$(realpath "$1")
browser=$(command -v chromium || command -v chromium-browser || command -v google-chrome) ||
    { echo "Chromium is not installed." >&2; exit 2; }
cd "$(mktemp -d)"

"$battery" run small --gen drand48 --html small.html >/dev/null || [ $? = 1 ]
"$battery" run stream --gen pcg32 --defect hum:period=50.3,depth=0.005 --html stream.html >/dev/null || [ $? = 1 ]
"$battery" run nist --gen pcg32 --length 20000 --sequences 20 --html nist.html >/dev/null
"$battery" emit --gen pcg32 --bytes 100000 | od -An -v -tu1 -w1 | awk '{ print $1 % 6 + 1 }' >die.txt
"$battery" run stream --file die.txt --range 1..6 --html die.html >/dev/null || [ $? = 1 ]
bytes() { "$battery" emit --gen chacha8 --bytes "$1" | od -An -v -tu"$2" -w"$3"; }
bytes 1200 4 4 | awk '{ print $1 % 6 + 1 }' | "$battery" check --html fair.html >/dev/null
bytes 16000 4 4 | awk '{ print int(6 * ($1 / 2^32) ^ (0.6 + NR / 4000)) + 1 }' | "$battery" check --html drift.html >/dev/null || [ $? = 1 ]
bytes 100000 1 20 | awk '{ printf "key."; for (i = 1; i <= NF; i++) printf "%c", 97 + $i % 26; print "" }' |
    "$battery" check --html tokens.html >/dev/null || [ $? = 1 ]
bytes 240000 4 12 | awk '{ print ($1 + $2 + $3) / 2^31 - 3 }' | "$battery" check --law normal --html deviates.html >/dev/null || [ $? = 1 ]
"$battery" emit --gen mt19937 | "$battery" check --time 3 --html twister.html >/dev/null || [ $? = 1 ]
"$battery" mixer --ops xorr:16,mul:7feb352d,xorr:15,mul:846ca68b,xorr:16 --bits 32 --html mixer.html >/dev/null || [ $? = 1 ]
"$battery" emit --gen chacha8 --bytes 100000 |
    "$battery" entropy --claim 7.9 --health-alpha 2^-10 --conditioner vetted:in=512,out=256 --html entropy.html >/dev/null
"$battery" period --gen mt19937 --jump 2^64 --html period.html >/dev/null
"$battery" spectral --gen int2 --html int2.html >/dev/null
"$battery" spectral --gen int:m=1024,a=37,c=129,t=2 --dims 1..4 --html spectral.html >/dev/null
"$battery" spectral --paper --html paper.html
cp "$("$battery" report index)" index.html

# A window cannot be as narrow as a phone, so the page is shown in a frame.
probe='<script>
const all = selector => [...document.querySelectorAll(selector)];
const plots = all("svg").filter(plot => plot.getBBox().width > 100 && plot.querySelector("circle, rect ~ rect"));
const first = () => document.querySelector(".sortable tbody tr")?.textContent, heading = document.querySelector(".sortable th");
heading?.click(); const ascending = first(); heading?.click();
const side = cell => getComputedStyle(cell).textAlign;
const aligned = all("td.number").every(cell => side(cell.closest("table").rows[0].cells[cell.cellIndex]) === "right");
const named = all(".named").every(place => place.textContent && place.getBBox().width > 0) && all(".named").length > 0;
const folded = all("details dd").every(reason => !reason.checkVisibility());
all("details").forEach(fold => fold.open = true);
const fits = document.documentElement.scrollWidth <= document.documentElement.clientWidth;
parent.postMessage(`plots ${plots.length} sorts ${ascending !== first()} named ${named} tidy ${aligned && folded && fits}`, "*");
</script>'

frame() {
    echo "<script>onmessage = event => document.title = event.data</script>"
    echo "<body style='margin: 0'><iframe src='$1' width=$2 height=2900 style='border: 0'></iframe>"
}

open() {
    [ "$(id -u)" = 0 ] && set -- --no-sandbox "$@"
    "$browser" --headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
        --disable-component-update --disable-sync --user-data-dir="$PWD/profile" --enable-logging=stderr "$@"
}

# Each page, whether it sorts, and whether its plots name their points.
for expectation in small:true:true stream:true:true nist:true:true die:true:true fair:true:true drift:true:true \
    tokens:true:true deviates:true:true twister:true:true mixer:true:true period:false:true \
    entropy:false:true index:true:false spectral:false:true int2:false:true paper:false:false; do
    page=${expectation%%:*}
    sorts=${expectation#*:}
    expected="plots $(grep -o '<svg' "$page.html" | wc -l) sorts ${sorts%:*} named ${sorts#*:} tidy true"
    printf '%s' "$probe" | cat "$page.html" - >probe.html
    for width in 1300 360; do
        frame "$page.html" $width >frame.html
        open --window-size=$width,3000 --screenshot="$page-$width.png" frame.html >/dev/null 2>>"$page.log"
        frame probe.html $width >frame.html
        found=$(open --virtual-time-budget=5000 --dump-dom frame.html 2>>"$page.log" | sed -n 's/.*<title>\(.*\)<.title>.*/\1/p')
        [ "$found" = "$expected" ] || { echo "$page at $width: $found, not $expected" >&2; exit 1; }
    done
    if grep CONSOLE "$page.log"; then exit 1; fi
    echo "$page: $expected"
done
echo "Screenshots are in $PWD"

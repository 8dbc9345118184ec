# What wine.sh and qemu.sh share: the checks that another machine gives the p-values of this one.
#
# They set `here` to this machine's program and `root` to the checkout, and define three functions. `there` runs the other
# machine's program, `run_there` runs any program of that machine, and `c_there` compiles one. `generator` is the command
# by which the other program starts bindings/c/tests/plugin.c, and `built` holds its C library.

fail() { echo "FAILED: $*" >&2; exit 1; }
has() { grep -qF -- "$2" "$1" || fail "$1 lacks '$2': $(cat "$1")"; }

# Two reports must have the same verdicts, and their statistics and the logarithms of their p-values must agree to 1e-9.
same() {
    for report in "$1" "$2"; do
        awk '$1 ~ /^"(value|log10_p|log10_p_lower|verdict|min_entropy)":$/ { sub(/,\r?$/, ""); print $2 }' "$report" >"$report.figures"
    done
    paste "$1.figures" "$2.figures" | name=$3 awk '
        $1 ~ /^-?[0-9]/ && $2 ~ /^-?[0-9]/ {
            error = ($1 - $2) ^ 2 / ($1 ^ 2 > 1 ? $1 ^ 2 : 1)
            if (error > worst) worst = error
            figures++
            next
        }
        $1 != $2 { worst = 1 }
        END { printf "    %s: %d figures, which differ by at most %.1e\n", ENVIRON["name"], figures, sqrt(worst); exit !figures || worst > 1e-18 }
    ' || fail "$3 differs; see $PWD/$1 and $2"
}

# Whatever the verdict, both programs must give it.
both() {
    status_here=0 status_there=0
    "$here" "$@" --no-archive --json >here.json 2>said || status_here=$?
    there "$@" --no-archive --json >there.json 2>>said || status_there=$?
    [ $status_here = $status_there ] && [ $status_here != 2 ] || fail "statuses $status_here and $status_there: $(cat said)"
    same here.json there.json "$*"
}

gives_the_same_results() {
    c_tests=$root/bindings/c/tests
    cc -O2 "$c_tests/plugin.c" -o local-rng

    echo "The main job archives its report, and each machine repeats the other's."
    "$here" run small.toml --gen int2 --out from-here >/dev/null
    there run small.toml --gen int2 --out from-there >said
    has said 'PASS: '
    same from-here/*.json from-there/*.json "small.toml on int2"
    there report repeat from-here/*.json --no-archive >/dev/null 2>said
    has said "The results agree with the report's."
    "$here" report repeat from-there/*.json --no-archive >/dev/null 2>said
    has said "The results agree with the report's."

    echo "Other batteries and jobs agree."
    both run structure --gen xoshiro256+ --only linear_complexity
    both run smallcrush --gen pcg32
    both run stream --gen chacha8 --max-bytes 8MiB
    both run nist --gen chacha8 --length 1000000 --sequences 2
    both mixer --ops xorr:8,mul:88b5,xorr:7,mul:db2d,xorr:9 --bits 16
    "$here" period --gen xoshiro256+ --jump 2^100 --json | grep -v '"seconds"' >here.json
    there period --gen xoshiro256+ --jump 2^100 --json | grep -v '"seconds"' >there.json
    cmp here.json there.json || fail "the period or its jump differs"

    echo "Files agree."
    "$here" emit --gen chacha8 --bytes 4MiB >words.bin
    there emit --gen chacha8 --bytes 4MiB | cmp - words.bin
    head -c 3000 words.bin | od -An -v -tu1 -w1 | awk '$1 < 252 { printf "%d\r\n", $1 % 6 + 1 }' >rolls.txt
    gzip -k words.bin
    both run stream --file words.bin
    both run rabbit --file words.bin.gz
    both check rolls.txt

    echo "A pipe and a command agree."
    stream="run stream --format u64 --max-bytes 4MiB --no-archive --json"
    ./local-rng 5 | "$here" $stream >here.json
    ./local-rng 5 | there $stream >there.json
    same here.json there.json "a pipe"
    there $stream --command "$generator {seed}" --seed 5 >there.json
    same here.json there.json "--command $generator"

    echo "The stored reports of format 1 repeat."
    mkdir stored
    cp "$root"/tests/data/reports/*.json stored
    (
        cd stored
        head -c 100000 ../words.bin >words.bin
        od -An -v -tu1 -w1 words.bin | awk '$1 < 252 { print $1 % 6 + 1 }' >dice.txt
        od -An -v -tu4 -w4 words.bin | awk '{ printf "%.6f\n", $1 / 2 ^ 32 }' >fractions.txt
        for name in passed failed threshold open-ended nist shard-1 file dice fractions seeds entropy; do
            both report repeat $name.json
            [ "$(grep -c "The results agree with the report's." said)" = 2 ] || fail "$name: $(cat said)"
        done
    )

    echo "The C library passes its tests."
    for driver in driver singles generators; do
        c_there -O2 -I"$root/bindings/c/include" "$c_tests/$driver.c" -L"$built" -lbattery -lm -o $driver.exe
        run_there ./$driver.exe >$driver.out 2>said || fail "$driver.c: $(cat said)"
    done
}

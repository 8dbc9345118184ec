/* battery.h. It prints the report of one run, to be compared with the program's. */
#include <math.h>
#include <string.h>

#include "battery.h"
#include "common.h"

static const char *const brief[] = {"max_bytes=1MiB", NULL};

static uint64_t narrow(void *state) { return mix(state) >> 33; }
static uint64_t die(void *state) { return mix(state) % 6 + 1; }
static uint64_t counter(void *state) { return ++*(uint64_t *)state; }
static double fraction(void *state) { return (mix(state) >> 11) * 0x1p-53; }

static int tiring(void *state, uint64_t *words, size_t count) {
    static size_t given;
    for (size_t at = 0; at < count; at++) words[at] = mix(state);
    return (given += count) > 50000 ? 7 : 0;
}

static int gives(battery_verdict verdict, const char *text, battery_report *report) {
    int is_so = battery_verdict_of(report) == verdict && strstr(battery_text(report), text);
    CHECK(battery_passed(report) == (verdict == BATTERY_PASS));
    CHECK((battery_error(report) != NULL) == (verdict == BATTERY_ERROR));
    CHECK((battery_json(report) == NULL) == (verdict == BATTERY_ERROR));
    if (!is_so) fputs(battery_text(report), stderr);
    battery_free(report);
    return is_so;
}

#define OPTIONS(...) ((const char *const[]){__VA_ARGS__, NULL})

int main(void) {
    uint64_t state = 5;
    battery_report *report = battery_run("stream", mix, &state, 64, brief);
    puts(battery_json(report));
    const battery_row *row = battery_row_at(report, 0);
    CHECK(row && *row->test && *row->statistic && row->verdict == BATTERY_PASS);
    CHECK(fabs(log10(row->p) - row->log10_p) < 1e-9 && !battery_row_at(report, 1000));
    battery_free(report);

    state = 1;
    CHECK(gives(BATTERY_PASS, "1 MiB of 31-bit words", battery_run("stream", narrow, &state, 31, brief)));
    state = 1;
    CHECK(gives(BATTERY_PASS, "1..6 on a die", battery_run("stream", die, &state, 0,
                                                           OPTIONS("range=1..6", "max_bytes=64KiB", "name=1..6 on a die"))));
    state = 1;
    CHECK(gives(BATTERY_PASS, "PASS", battery_run_doubles("stream", fraction, &state, brief)));
    CHECK(gives(BATTERY_FAIL, "FAIL", battery_run_doubles("stream", fraction, &state, OPTIONS("law=normal"))));
    CHECK(gives(BATTERY_FAIL, "FAIL", battery_run("stream", counter, &state, 64, NULL)));
    state = 1;
    CHECK(gives(BATTERY_INCOMPLETE, "could not run", battery_run("small", mix, &state, 64, brief)));
    CHECK(gives(BATTERY_PASS, "words.bin", battery_run_file("stream", "words.bin", OPTIONS("format=u64"))));

    CHECK(gives(BATTERY_ERROR, "does not fit in 31 bits", battery_run("stream", mix, &state, 31, brief)));
    CHECK(gives(BATTERY_ERROR, "returned 7", battery_run_blocks("stream", tiring, &state, 64, brief)));
    CHECK(gives(BATTERY_ERROR, "from 1 to 64", battery_run("small", mix, &state, 65, NULL)));
    CHECK(gives(BATTERY_ERROR, "`bits` is 0", battery_run("small", mix, &state, 0, NULL)));
    CHECK(gives(BATTERY_ERROR, "mean `small`", battery_run("smal", mix, &state, 64, NULL)));
    CHECK(gives(BATTERY_ERROR, "mean `threads`", battery_run("small", mix, &state, 64, OPTIONS("thread=1"))));
    CHECK(gives(BATTERY_ERROR, "for a file", battery_run("small", mix, &state, 64, OPTIONS("format=u8"))));
    CHECK(gives(BATTERY_ERROR, "NULL", battery_run(NULL, mix, &state, 64, NULL)));
    CHECK(gives(BATTERY_ERROR, "NULL", battery_run("small", NULL, &state, 64, NULL)));
    CHECK(gives(BATTERY_ERROR, "cannot open", battery_run_file("small", "none", NULL)));
    CHECK(gives(BATTERY_ERROR, "NULL", NULL));
    return 0;
}

/* libbattery: tests random number generators. A callback goes in, and a report comes out.
 *
 *     battery_report *report = battery_run("small", my_next, &my_state, 64, NULL);
 *     puts(battery_text(report));
 *     int passed = battery_passed(report);
 *     battery_free(report);
 *
 * `battery` is the name of a built-in battery, or the path of a TOML file.
 *
 * `options` is NULL, or a list such as {"only=gap", "threads=1", NULL}. Each is a flag of `battery run`, with _ for -.
 * A switch is written as keep_going=true. format, bits and column are for a file. "name=..." names the source in the report.
 *
 * The tests use all cores, but a callback is only ever called on the calling thread. It may be asked for more values
 * than are tested. It must not throw or longjmp. Runs share nothing, so several threads may each make one.
 */
#ifndef BATTERY_H
#define BATTERY_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The outcome of a run, or the error that kept it from having one. It is never NULL, and must be freed. */
typedef struct battery_report battery_report;

typedef enum battery_verdict {
    BATTERY_ERROR = -1,
    BATTERY_PASS = 0,
    BATTERY_SUSPECT = 1,
    BATTERY_FAIL = 2,
    BATTERY_INCOMPLETE = 3,    /* of a row: its test was not run */
    BATTERY_NOT_APPLICABLE = 4 /* only of a row */
} battery_verdict;

/* One statistic. A figure that it does not have is NaN. Later versions may add fields at the end. */
typedef struct battery_row {
    const char *test;
    const char *statistic;
    double value;
    double p;             /* P(statistic >= value) for a sound source */
    double log10_p;       /* the same, without underflow */
    double log10_p_lower; /* of P(statistic <= value) */
    battery_verdict verdict;
} battery_row;

/* Tests words of 1 to 64 `bits`. A wider one is an error. With the option range or law, `bits` is 0. */
battery_report *battery_run(const char *battery, uint64_t (*next)(void *state), void *state, unsigned bits,
                            const char *const *options);

/* The same for a function that fills a block. It returns 0, or anything else to end the run with an error. */
battery_report *battery_run_blocks(const char *battery, int (*fill)(void *state, uint64_t *words, size_t count),
                                   void *state, unsigned bits, const char *const *options);

/* Tests fractions in [0, 1), or with an option such as "law=normal" any real numbers. */
battery_report *battery_run_doubles(const char *battery, double (*next)(void *state), void *state,
                                    const char *const *options);

/* Tests a file, in any form that the program reads. */
battery_report *battery_run_file(const char *battery, const char *path, const char *const *options);

/* 1 if every test that applies was run and none failed, and 0 otherwise, as after an error. */
int battery_passed(const battery_report *report);
battery_verdict battery_verdict_of(const battery_report *report);

/* Texts and rows belong to the report, and last until it is freed. Texts are in UTF-8. */
const char *battery_error(const battery_report *report);                    /* NULL if there was none */
const char *battery_text(const battery_report *report);                     /* as on the terminal; or the error */
const char *battery_json(const battery_report *report);                     /* NULL after an error */
const battery_row *battery_row_at(const battery_report *report, size_t at); /* NULL after the last */

void battery_free(battery_report *report);

#ifdef __cplusplus
}
#endif

#endif

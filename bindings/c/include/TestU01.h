/* The part of TestU01's interface that a driver of its batteries uses, served by libbattery. Link with -lbattery in
 * place of TestU01's libraries. docs/migrating.md says what differs.
 */
#ifndef BATTERY_TESTU01_H
#define BATTERY_TESTU01_H

/* Drivers count on getting these from here. */
#include <limits.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#ifdef __cplusplus
extern "C" {
#endif

#ifndef TRUE
#define FALSE 0
#define TRUE 1
#endif
typedef int lebool;

#define unif01_MASK32 0xffffffffUL
#define unif01_NORM32 4294967296.0
#define unif01_INV32 (1.0 / unif01_NORM32)

/* A driver may fill one in itself. Each test calls GetU01 or GetBits as it does in TestU01, or the other if that one is
 * NULL, and on the calling thread only. */
typedef struct {
    void *state;
    void *param;
    char *name;
    double (*GetU01)(void *param, void *state);
    unsigned long (*GetBits)(void *param, void *state);
    void (*Write)(void *state);
} unif01_Gen;

/* Words must be below 2^32, and fractions from 0 to 1. Any number of generators may exist at a time. */
unif01_Gen *unif01_CreateExternGenBits(const char *name, unsigned int (*next)(void));
unif01_Gen *unif01_CreateExternGenBitsL(const char *name, unsigned long (*next)(void));
unif01_Gen *unif01_CreateExternGen01(const char *name, double (*next)(void));
void unif01_DeleteExternGenBits(unif01_Gen *gen);
void unif01_DeleteExternGenBitsL(unif01_Gen *gen);
void unif01_DeleteExternGen01(unif01_Gen *gen);

/* Each prints its summary to stdout, and any error to stderr. None ends the program. */
void bbattery_SmallCrush(unif01_Gen *gen);
void bbattery_Crush(unif01_Gen *gen);
void bbattery_BigCrush(unif01_Gen *gen);

/* The file is text, with fractions in [0, 1). */
void bbattery_SmallCrushFile(const char *filename);

/* Test i, counted from 1, is made rep[i] times, each time on fresh words. */
void bbattery_RepeatSmallCrush(unif01_Gen *gen, const int rep[]);
void bbattery_RepeatCrush(unif01_Gen *gen, const int rep[]);
void bbattery_RepeatBigCrush(unif01_Gen *gen, const int rep[]);

/* The batteries for a string of nb bits, from 512 to 2^36. Of each word, r bits are skipped and the next s taken. The
 * block forms read the words in columns of w = 1, 2, 4, ... bits, up to s. A file is binary. */
void bbattery_Rabbit(unif01_Gen *gen, double nb);
void bbattery_Alphabit(unif01_Gen *gen, double nb, int r, int s);
void bbattery_BlockAlphabit(unif01_Gen *gen, double nb, int r, int s);
void bbattery_RabbitFile(const char *filename, double nb);
void bbattery_AlphabitFile(const char *filename, double nb);
void bbattery_BlockAlphabitFile(const char *filename, double nb);
void bbattery_RepeatRabbit(unif01_Gen *gen, double nb, const int rep[]);
void bbattery_RepeatAlphabit(unif01_Gen *gen, double nb, int r, int s, const int rep[]);
void bbattery_RepeatBlockAlphabit(unif01_Gen *gen, double nb, int r, int s, const int rep[], int w);

/* The statistics of the last battery, up to 4096, in TestU01's places. One that could not be computed has the p-value -1.
 * After an error there is just one such, whose name is the error. */
extern int bbattery_NTests;
extern double bbattery_pVal[];
extern char *bbattery_TestNames[];

/* If TRUE, as it is at first, the whole report is printed before the summary. */
extern lebool swrite_Basic;

/* These may be set, but there is no more detail for them to print. */
extern lebool swrite_Parameters, swrite_Collectors, swrite_Classes, swrite_Counters, swrite_Host;

/* The summary lists the p-values that are this close to 0 or 1. It is 0.001 at first. */
extern double gofw_Suspectp;

#ifdef __cplusplus
}
#endif

#endif

/* What gdef.h, unif01.h, bbattery.h, swrite.h and gofw.h of TestU01 declare, as far as libbattery has it. A driver
 * includes one of those, or TestU01.h. docs/migrating.md says what differs.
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

#define USE_LONGLONG
typedef long long longlong;
typedef unsigned long long ulonglong;

/* On Windows a variable must be imported. The static library serves this too. */
#ifdef _WIN32
#define BATTERY_VARIABLE extern __declspec(dllimport)
#else
#define BATTERY_VARIABLE extern
#endif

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

/* The next number without its first r bits: as a fraction, as a whole number below d, or as its next s bits. */
double unif01_StripD(unif01_Gen *gen, int r);
long unif01_StripL(unif01_Gen *gen, int r, long d);
unsigned long unif01_StripB(unif01_Gen *gen, int r, int s);

/* A state of more than 8 numbers is printed only if the flag is set. */
void unif01_WriteNameGen(unif01_Gen *gen);
void unif01_WriteState(unif01_Gen *gen);
void unif01_WrLongStateDef(void);
BATTERY_VARIABLE lebool unif01_WrLongStateFlag;

/* Filters. Each draws from gen, which must outlive it. Here and in the headers of other generators, a wrong argument
 * ends the program with a message.
 *
 *   Double    u1 + u2 / 2^s, or u1 + h * u2, modulo 1
 *   Lac       the numbers at the k rising places, in each block of places[k - 1] + 1
 *   Lux       the first k of each L numbers
 *   Bias      a number below a with probability p
 *   Trunc     the top s bits
 *   BitBlock  s bits after the first r of 32 / w words, read in columns of w bits
 */
unif01_Gen *unif01_CreateDoubleGen(unif01_Gen *gen, int s);
unif01_Gen *unif01_CreateDoubleGen2(unif01_Gen *gen, double h);
unif01_Gen *unif01_CreateLacGen(unif01_Gen *gen, int k, const long places[]);
unif01_Gen *unif01_CreateLuxGen(unif01_Gen *gen, int k, int L);
unif01_Gen *unif01_CreateBiasGen(unif01_Gen *gen, double a, double p);
unif01_Gen *unif01_CreateTruncGen(unif01_Gen *gen, int s);
unif01_Gen *unif01_CreateBitBlockGen(unif01_Gen *gen, int r, int s, int w);
void unif01_DeleteDoubleGen(unif01_Gen *gen);
void unif01_DeleteLacGen(unif01_Gen *gen);
void unif01_DeleteLuxGen(unif01_Gen *gen);
void unif01_DeleteBiasGen(unif01_Gen *gen);
void unif01_DeleteTruncGen(unif01_Gen *gen);
void unif01_DeleteBitBlockGen(unif01_Gen *gen);

/* The sum of fractions modulo 1, the exclusive or of words, and L numbers of each of k generators in turn. Deleting one
 * leaves its parts. */
unif01_Gen *unif01_CreateCombAdd2(unif01_Gen *gen1, unif01_Gen *gen2, const char *name);
unif01_Gen *unif01_CreateCombAdd3(unif01_Gen *gen1, unif01_Gen *gen2, unif01_Gen *gen3, const char *name);
unif01_Gen *unif01_CreateCombXor2(unif01_Gen *gen1, unif01_Gen *gen2, const char *name);
unif01_Gen *unif01_CreateCombXor3(unif01_Gen *gen1, unif01_Gen *gen2, unif01_Gen *gen3, const char *name);
unif01_Gen *unif01_CreateParallelGen(int k, unif01_Gen *gen[], int L);
void unif01_DeleteCombGen(unif01_Gen *gen);
void unif01_DeleteParallelGen(unif01_Gen *gen);

/* It gives only zeros, and so shows a timer the cost of a call. */
unif01_Gen *unif01_CreateDummyGen(void);
void unif01_DeleteDummyGen(unif01_Gen *gen);

/* Deletes any generator that was made here. Of a driver's own, it frees state, param, name and gen. So does every other
 * function that deletes a generator. */
void unif01_DeleteGen(unif01_Gen *gen);

/* The seconds that n calls took, of GetU01 if fU01 is TRUE and else of GetBits. The Sum forms also give their mean, and
 * the Wr forms print. */
typedef struct {
    unif01_Gen *gen;
    long n;
    double time;
    double mean;
    lebool fU01;
} unif01_TimerRec;

void unif01_TimerGen(unif01_Gen *gen, unif01_TimerRec *timer, long n, lebool fU01);
void unif01_TimerSumGen(unif01_Gen *gen, unif01_TimerRec *timer, long n, lebool fU01);
void unif01_WriteTimerRec(unif01_TimerRec *timer);
void unif01_TimerGenWr(unif01_Gen *gen, long n, lebool fU01);
void unif01_TimerSumGenWr(unif01_Gen *gen, long n, lebool fU01);

/* Each battery prints its summary to stdout, and any error to stderr. None ends the program. */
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

/* The 16 figures of the first 20,000 bits, each with the standard's decision. The counts of runs have no p-value. */
void bbattery_FIPS_140_2(unif01_Gen *gen);
void bbattery_FIPS_140_2File(const char *filename);

/* The statistics of the last battery, up to 4096, in TestU01's places. One that could not be computed has the p-value -1.
 * After an error there is just one such, whose name is the error. */
BATTERY_VARIABLE int bbattery_NTests;
BATTERY_VARIABLE double bbattery_pVal[];
BATTERY_VARIABLE char *bbattery_TestNames[];

/* If TRUE, as it is at first, a single test prints its result, and a battery its whole report before the summary. */
BATTERY_VARIABLE lebool swrite_Basic;

/* These may be set, but there is no more detail for them to print. */
BATTERY_VARIABLE lebool swrite_Parameters, swrite_Collectors, swrite_Classes, swrite_Counters, swrite_Host;

/* The summary lists the p-values that are this close to 0 or 1. It is 0.001 at first. */
BATTERY_VARIABLE double gofw_Suspectp;

/* Print a p-value, alone or in a line that flags a suspect one. */
void gofw_Writep0(double p);
void gofw_Writep1(double p);

/* The places of the second level's statistics. TestU01's others are not computed, and their places hold -1. */
typedef enum {
    gofw_KSP = 0, /* Kolmogorov-Smirnov, one-sided */
    gofw_KSM = 1,
    gofw_AD = 3,   /* Anderson-Darling */
    gofw_Mean = 7, /* with N = 1, the statistic itself */
    gofw_Var = 8,  /* of a normal statistic */
    gofw_Sum = 10,
    gofw_NTestTypes = 11
} gofw_TestType;

typedef double gofw_TestArray[gofw_NTestTypes];

#ifdef __cplusplus
}
#endif

/* Missing here. */
#ifdef __GNUC__
#pragma GCC poison bbattery_pseudoDIEHARD
#endif

#endif

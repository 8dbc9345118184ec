/* TestU01's congruential generators. From the seed s, x becomes a * x + c modulo m, and the fraction is x / m. */
#ifndef BATTERY_ULCG_H
#define BATTERY_ULCG_H

#include "battery_testu01.h"

#ifdef __cplusplus
extern "C" {
#endif

unif01_Gen *ulcg_CreateLCG(long m, long a, long c, long s);
unif01_Gen *ulcg_CreateLCGFloat(long m, long a, long c, long s);

/* a is 2^q and 2^r, with the signs o1 and o2, which are '+' or '-'. */
unif01_Gen *ulcg_CreateLCGWu2(long m, char o1, unsigned int q, char o2, unsigned int r, long s);

/* m is 2^31 - 1. */
unif01_Gen *ulcg_CreateLCGPayne(long a, long c, long s);
unif01_Gen *ulcg_CreateLCG2e31m1HD(long a, long s);

/* m is a power of two, and only the top 32 bits of x are used. */
unif01_Gen *ulcg_CreateLCG2e31(long a, long c, long s);
unif01_Gen *ulcg_CreateLCG2e32(unsigned long a, unsigned long c, unsigned long s);
unif01_Gen *ulcg_CreateLCG2e48L(ulonglong a, ulonglong c, ulonglong s);
unif01_Gen *ulcg_CreatePow2LCG(int e, long a, long c, long s);
unif01_Gen *ulcg_CreatePow2LCGL(int e, ulonglong a, ulonglong c, ulonglong s);

/* L'Ecuyer's combinations, x1 - x2 + x3 modulo m1 - 1. Each modulus must be larger than the next. */
unif01_Gen *ulcg_CreateCombLEC2(long m1, long m2, long a1, long a2, long c1, long c2, long s1, long s2);
unif01_Gen *ulcg_CreateCombLEC2Float(long m1, long m2, long a1, long a2, long c1, long c2, long s1, long s2);
unif01_Gen *ulcg_CreateCombLEC3(long m1, long m2, long m3, long a1, long a2, long a3, long c1, long c2, long c3,
                                long s1, long s2, long s3);

/* Wichmann and Hill's combinations, which add the fractions modulo 1. */
unif01_Gen *ulcg_CreateCombWH2(long m1, long m2, long a1, long a2, long c1, long c2, long s1, long s2);
unif01_Gen *ulcg_CreateCombWH2Float(long m1, long m2, long a1, long a2, long c1, long c2, long s1, long s2);
unif01_Gen *ulcg_CreateCombWH3(long m1, long m2, long m3, long a1, long a2, long a3, long c1, long c2, long c3,
                               long s1, long s2, long s3);

void ulcg_DeleteGen(unif01_Gen *gen);

#ifdef __cplusplus
}
#endif

/* Missing here. */
#ifdef __GNUC__
#pragma GCC poison ulcg_CreateBigLCG ulcg_CreateBigPow2LCG
#endif

#endif

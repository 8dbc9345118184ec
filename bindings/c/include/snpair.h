/* TestU01's tests of close pairs. sres.h says what all single tests share. */
#ifndef BATTERY_SNPAIR_H
#define BATTERY_SNPAIR_H

#include "sres.h"

#ifdef __cplusplus
extern "C" {
#endif

/* TestU01's other statistics are not computed, and their places hold -1. */
enum snpair_StatType {
    snpair_NP = 0,
    snpair_mNP = 3,
    snpair_mNP1 = 4,
    snpair_mNP2 = 6,
    snpair_mNP2S = 7,
    snpair_NJumps = 8,
    snpair_BM = 10,
    snpair_StatType_N = 11
};

typedef struct {
    double sVal[snpair_StatType_N];
    double pVal[snpair_StatType_N];
} snpair_Res;

snpair_Res *snpair_CreateRes(void);
void snpair_DeleteRes(snpair_Res *res);

/* It may be set, but mNP2S is always computed. */
BATTERY_VARIABLE lebool snpair_mNP2S_Flag;

/* The m closest pairs of n points on a torus of t dimensions, in the L_p norm. p = 0 is the largest difference. */
void snpair_ClosePairs(unif01_Gen *gen, snpair_Res *res, long N, long n, int r, int t, int p, int m);

/* The most leading bits that two of those points share. */
void snpair_ClosePairsBitMatch(unif01_Gen *gen, snpair_Res *res, long N, long n, int r, int t);

#ifdef __cplusplus
}
#endif

/* Missing here. */
#ifdef __GNUC__
#pragma GCC poison snpair_ClosePairs1 snpair_BickelBreiman
#endif

#endif

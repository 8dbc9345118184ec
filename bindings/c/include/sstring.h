/* TestU01's tests of strings, which have s bits from each word. sres.h says what all single tests share. */
#ifndef BATTERY_SSTRING_H
#define BATTERY_SSTRING_H

#include "sres.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    sres_Basic *Bas;
} sstring_Res;

sstring_Res *sstring_CreateRes(void);
void sstring_DeleteRes(sstring_Res *res);

typedef struct {
    sres_Chi2 *Chi;
    sres_Disc *Disc; /* the longest run of all */
} sstring_Res2;

sstring_Res2 *sstring_CreateRes2(void);
void sstring_DeleteRes2(sstring_Res2 *res);

typedef struct {
    sres_Basic *NBits;
    sres_Chi2 *NRuns;
} sstring_Res3;

sstring_Res3 *sstring_CreateRes3(void);
void sstring_DeleteRes3(sstring_Res3 *res);

/* How each of n strings of s bits overlaps itself. */
void sstring_PeriodsInStrings(unif01_Gen *gen, sres_Chi2 *res, long N, long n, int r, int s);

/* The longest run of ones in each of n blocks of L bits. */
void sstring_LongestHeadRun(unif01_Gen *gen, sstring_Res2 *res, long N, long n, int r, int s, long L);

/* The ones in blocks of L bits. n counts blocks, but bits for HammingWeight2 and pairs of blocks for HammingIndep.
 * d has no effect. */
void sstring_HammingWeight(unif01_Gen *gen, sres_Chi2 *res, long N, long n, int r, int s, long L);
void sstring_HammingWeight2(unif01_Gen *gen, sres_Basic *res, long N, long n, int r, int s, long L);
void sstring_HammingCorr(unif01_Gen *gen, sstring_Res *res, long N, long n, int r, int s, int L);
void sstring_HammingIndep(unif01_Gen *gen, sstring_Res *res, long N, long n, int r, int s, int L, int d);

/* The lengths of n runs of each bit. */
void sstring_Run(unif01_Gen *gen, sstring_Res3 *res, long N, long n, int r, int s);

/* The correlation of n bits at the lag d. */
void sstring_AutoCor(unif01_Gen *gen, sres_Basic *res, long N, long n, int r, int s, int d);

#ifdef __cplusplus
}
#endif

#endif

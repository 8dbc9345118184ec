/* TestU01's tests after Knuth. sres.h says what all single tests share. */
#ifndef BATTERY_SKNUTH_H
#define BATTERY_SKNUTH_H

#include "sres.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    sres_Chi2 *Chi;
    sres_Basic *Bas; /* its statistics are the p-values of Anderson-Darling tests */
} sknuth_Res1;

sknuth_Res1 *sknuth_CreateRes1(void);
void sknuth_DeleteRes1(sknuth_Res1 *res);

typedef struct {
    sres_Poisson *Pois;
    sres_Basic *Bas;
} sknuth_Res2;

sknuth_Res2 *sknuth_CreateRes2(void);
void sknuth_DeleteRes2(sknuth_Res2 *res);

/* n points of t numbers, in a grid with d divisions along each axis. */
void sknuth_Serial(unif01_Gen *gen, sres_Chi2 *res, long N, long n, int r, long d, int t);
void sknuth_Collision(unif01_Gen *gen, sknuth_Res2 *res, long N, long n, int r, long d, int t);

/* The orders of n groups of t numbers. */
void sknuth_Permutation(unif01_Gen *gen, sres_Chi2 *res, long N, long n, int r, int t);
void sknuth_CollisionPermut(unif01_Gen *gen, sknuth_Res2 *res, long N, long n, int r, int t);

/* n waits for a number in [Alpha, Beta), n hands of k out of d cards, and n collections of d coupons. */
void sknuth_Gap(unif01_Gen *gen, sres_Chi2 *res, long N, long n, int r, double Alpha, double Beta);
void sknuth_SimpPoker(unif01_Gen *gen, sres_Chi2 *res, long N, long n, int r, int d, int k);
void sknuth_CouponCollector(unif01_Gen *gen, sres_Chi2 *res, long N, long n, int r, int d);

/* The runs up or down among n numbers. */
void sknuth_Run(unif01_Gen *gen, sres_Chi2 *res, long N, long n, int r, lebool Up);

/* n maxima of t numbers, in d classes. */
void sknuth_MaxOft(unif01_Gen *gen, sknuth_Res1 *res, long N, long n, int r, int d, int t);

#ifdef __cplusplus
}
#endif

/* Missing here. */
#ifdef __GNUC__
#pragma GCC poison sknuth_SerialSparse sknuth_RunIndep
#endif

#endif

/* TestU01's tests of sums, products and spacings. sres.h says what all single tests share. */
#ifndef BATTERY_SVARIA_H
#define BATTERY_SVARIA_H

#include "sres.h"

#ifdef __cplusplus
extern "C" {
#endif

/* N means of n numbers. Only gofw_AD is filled. */
void svaria_SampleMean(unif01_Gen *gen, sres_Basic *res, long N, long n, int r);

/* The correlation of n numbers at the lag k. */
void svaria_SampleCorr(unif01_Gen *gen, sres_Basic *res, long N, long n, int r, int k);

/* n products of t numbers. The statistics are the p-values of Anderson-Darling tests. */
void svaria_SampleProd(unif01_Gen *gen, sres_Basic *res, long N, long n, int r, int t);

/* n times, how many of k numbers lie in [alpha, beta). */
void svaria_WeightDistrib(unif01_Gen *gen, sres_Chi2 *res, long N, long n, int r, long k, double alpha, double beta);

/* n times, how many numbers it takes for their sum to pass g. */
void svaria_SumCollector(unif01_Gen *gen, sres_Chi2 *res, long N, long n, int r, double g);

/* How long ago each of K blocks of L bits was last seen, after Q to warm up. */
void svaria_AppearanceSpacings(unif01_Gen *gen, sres_Basic *res, long N, long Q, long K, int r, int s, int L);

#ifdef __cplusplus
}
#endif

/* Missing here. */
#ifdef __GNUC__
#pragma GCC poison svaria_SumLogs svaria_CollisionArgMax
#endif

#endif

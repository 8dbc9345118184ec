/* TestU01's test of random walks. sres.h says what all single tests share. */
#ifndef BATTERY_SWALK_H
#define BATTERY_SWALK_H

#include "sres.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The results for the length L are at the index L - L0. */
typedef struct {
    long L0, L1;
    sres_Chi2 **H; /* the steps up */
    sres_Chi2 **M; /* the maximum */
    sres_Chi2 **J; /* the time above 0 */
    sres_Chi2 **R; /* the returns to 0 */
    sres_Chi2 **C; /* the changes of sign */
    long imax;     /* L1 - L0 */
} swalk_Res;

swalk_Res *swalk_CreateRes(void);
void swalk_DeleteRes(swalk_Res *res);

/* n walks of each even length from L0 to L1, from s bits of each word. */
void swalk_RandomWalk1(unif01_Gen *gen, swalk_Res *res, long N, long n, int r, int s, long L0, long L1);

#ifdef __cplusplus
}
#endif

/* Missing here. */
#ifdef __GNUC__
#pragma GCC poison swalk_RandomWalk1a swalk_VarGeoP swalk_VarGeoN
#endif

#endif

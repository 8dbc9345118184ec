/* TestU01's tests of complexity. sres.h says what all single tests share. */
#ifndef BATTERY_SCOMP_H
#define BATTERY_SCOMP_H

#include "sres.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    sres_Basic *JumpNum;
    sres_Chi2 *JumpSize;
} scomp_Res;

scomp_Res *scomp_CreateRes(void);
void scomp_DeleteRes(scomp_Res *res);

/* The jumps in the linear complexity of n bits, s from each word. */
void scomp_LinearComp(unif01_Gen *gen, scomp_Res *res, long N, long n, int r, int s);

/* The Lempel-Ziv phrases in 2^k bits. */
void scomp_LempelZiv(unif01_Gen *gen, sres_Basic *res, long N, int k, int r, int s);

#ifdef __cplusplus
}
#endif

#endif

/* TestU01's tests of the spectrum of 2^k bits, s from each word. sres.h says what all single tests share. */
#ifndef BATTERY_SSPECTRAL_H
#define BATTERY_SSPECTRAL_H

#include "sres.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    sres_Basic *Bas;
} sspectral_Res;

sspectral_Res *sspectral_CreateRes(void);
void sspectral_DeleteRes(sspectral_Res *res);

/* The number of low peaks. */
void sspectral_Fourier1(unif01_Gen *gen, sspectral_Res *res, long N, int k, int r, int s);

/* Each frequency's power, summed over N blocks. Only gofw_AD is filled. */
void sspectral_Fourier3(unif01_Gen *gen, sspectral_Res *res, long N, int k, int r, int s);

#ifdef __cplusplus
}
#endif

/* Missing here. */
#ifdef __GNUC__
#pragma GCC poison sspectral_Fourier2
#endif

#endif

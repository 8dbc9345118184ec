/* TestU01's multiple recursive and lagged Fibonacci generators. */
#ifndef BATTERY_UMRG_H
#define BATTERY_UMRG_H

#include "battery_testu01.h"

#ifdef __cplusplus
extern "C" {
#endif

/* x(n) = A[0] * x(n - 1) + ... + A[k - 1] * x(n - k) modulo m. The k seeds S begin with the newest. */
unif01_Gen *umrg_CreateMRG(long m, int k, const long A[], const long S[]);
unif01_Gen *umrg_CreateMRGFloat(long m, int k, const long A[], const long S[]);

/* x(n) = x(n - k) Op x(n - r) modulo 2^t, where Op is '+', '-', '*' or 'x'. The Float form has t = 32. There are as many
 * seeds as the longer lag, the oldest first, and so many of each Lux values are used. */
unif01_Gen *umrg_CreateLagFib(int t, int k, int r, char Op, int Lux, const unsigned long S[]);
unif01_Gen *umrg_CreateLagFibFloat(int k, int r, char Op, int Lux, const unsigned long S[]);

void umrg_DeleteMRG(unif01_Gen *gen);
void umrg_DeleteMRGFloat(unif01_Gen *gen);
void umrg_DeleteLagFib(unif01_Gen *gen);
void umrg_DeleteLagFibFloat(unif01_Gen *gen);

#ifdef __cplusplus
}
#endif

/* Missing here. */
#ifdef __GNUC__
#pragma GCC poison umrg_CreateBigMRG umrg_CreateC2MRG umrg_CreateBigC2MRG
#endif

#endif

/* TestU01's xorshift generators. A positive shift is to the left, and seeds begin with the oldest word. */
#ifndef BATTERY_UXORSHIFT_H
#define BATTERY_UXORSHIFT_H

#include "battery_testu01.h"

#ifdef __cplusplus
extern "C" {
#endif

/* One word goes through three shifts. Of 64 bits, the top 32 are used. */
unif01_Gen *uxorshift_CreateXorshift32(int a, int b, int c, unsigned int x);
unif01_Gen *uxorshift_CreateXorshift64(int a, int b, int c, ulonglong x);

/* Of r words, the oldest goes through a and b and the newest through c; or each goes through its own shift. */
unif01_Gen *uxorshift_CreateXorshiftC(int a, int b, int c, int r, const unsigned int X[]);
unif01_Gen *uxorshift_CreateXorshiftD(int r, const int a[], const unsigned int X[]);

/* Panneton and L'Ecuyer's two generators of eight words. */
unif01_Gen *uxorshift_CreateXorshift7(const unsigned int S[8]);
unif01_Gen *uxorshift_CreateXorshift13(const unsigned int S[8]);

void uxorshift_DeleteGen(unif01_Gen *gen);
void uxorshift_DeleteXorshiftC(unif01_Gen *gen);
void uxorshift_DeleteXorshiftD(unif01_Gen *gen);

#ifdef __cplusplus
}
#endif

#endif

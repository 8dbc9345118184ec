/* TestU01's tests after Marsaglia. sres.h says what all single tests share. */
#ifndef BATTERY_SMARSA_H
#define BATTERY_SMARSA_H

#include "sres.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    sres_Basic *Bas;
    sres_Poisson *Pois;
} smarsa_Res;

smarsa_Res *smarsa_CreateRes(void);
void smarsa_DeleteRes(smarsa_Res *res);

typedef struct {
    sres_Chi2 *GCD;
} smarsa_Res2;

smarsa_Res2 *smarsa_CreateRes2(void);
void smarsa_DeleteRes2(smarsa_Res2 *res);

/* n points of t numbers, in a grid with d divisions along each axis. With p = 2, the last coordinate counts most. */
void smarsa_SerialOver(unif01_Gen *gen, sres_Basic *res, long N, long n, int r, long d, int t);
void smarsa_CollisionOver(unif01_Gen *gen, smarsa_Res *res, long N, long n, int r, long d, int t);
void smarsa_BirthdaySpacings(unif01_Gen *gen, sres_Poisson *res, long N, long n, int r, long d, int t, int p);

/* n matrices of L rows and k columns, from s bits of each word. */
void smarsa_MatrixRank(unif01_Gen *gen, sres_Chi2 *res, long N, long n, int r, int s, int L, int k);

/* n times, m is shrunk by t random factors. */
void smarsa_Savir2(unif01_Gen *gen, sres_Chi2 *res, long N, long n, int r, long m, int t);

/* The greatest common divisors of n pairs of s bits. */
void smarsa_GCD(unif01_Gen *gen, smarsa_Res2 *res, long N, long n, int r, int s);

#ifdef __cplusplus
}
#endif

/* Missing here. */
#ifdef __GNUC__
#pragma GCC poison smarsa_Opso smarsa_CAT smarsa_CATBits
#endif

#endif

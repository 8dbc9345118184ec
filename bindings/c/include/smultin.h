/* TestU01's test of overlapping patterns of bits. sres.h says what all single tests share. */
#ifndef BATTERY_SMULTIN_H
#define BATTERY_SMULTIN_H

#include "sres.h"

#ifdef __cplusplus
extern "C" {
#endif

#define smultin_MAX_DELTA 8

typedef ulonglong smultin_CellType;
typedef smultin_CellType (*smultin_GenerCellType)(unif01_Gen *gen, int r, int t, long d);

/* The number whose t digits in base d are drawn next. */
smultin_CellType smultin_GenerCellSerial(unif01_Gen *gen, int r, int t, long d);

/* Of the deltas, -1 stands for the number of collisions and 1 for Pearson's statistic. The last two fields have no effect. */
typedef struct {
    int NbDelta;
    double ValDelta[smultin_MAX_DELTA];
    smultin_GenerCellType GenerCell;
    int bmax;
} smultin_Param;

smultin_Param *smultin_CreateParam(int NbDelta, const double ValDelta[], smultin_GenerCellType GenerCell, int bmax);
void smultin_DeleteParam(smultin_Param *par);

/* The arrays have a place for each delta. */
typedef struct {
    double NbCollisions;
    statcoll_Collector *Collector[smultin_MAX_DELTA];
    gofw_TestArray sVal2[smultin_MAX_DELTA];
    gofw_TestArray pVal2[smultin_MAX_DELTA];
    double pCollLeft, pCollRight, pColl;
} smultin_Res;

smultin_Res *smultin_CreateRes(smultin_Param *par);
void smultin_DeleteRes(smultin_Res *res);

/* The patterns of L bits round a circle of n. It tests the delta -1 if Sparse is TRUE, and 1 otherwise. A par of NULL has
 * both, in that order. */
void smultin_MultinomialBitsOver(unif01_Gen *gen, smultin_Param *par, smultin_Res *res, long N, long n, int r, int s,
                                 int L, lebool Sparse);

#ifdef __cplusplus
}
#endif

/* Missing here. */
#ifdef __GNUC__
#pragma GCC poison smultin_Multinomial smultin_MultinomialOver smultin_MultinomialBits
#endif

#endif

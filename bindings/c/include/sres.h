/* The structures in which TestU01's single tests leave their results.
 *
 * Each test makes N replications, and skips the first r bits of each number. It draws just the numbers that it uses.
 * Its res is NULL, or comes from a Create function. If the test cannot be made, it says why on stderr and returns, and
 * every p-value is -1. docs/testu01.md has each test's limits, and says where its p-value is not TestU01's.
 */
#ifndef BATTERY_SRES_H
#define BATTERY_SRES_H

#include "statcoll.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    statcoll_Collector *sVal1;   /* the N statistics, sorted */
    statcoll_Collector *pVal1;   /* their lower tails */
    gofw_TestArray sVal2, pVal2; /* the second level, and its p-values */
} sres_Basic;

sres_Basic *sres_CreateBasic(void);
void sres_DeleteBasic(sres_Basic *res);

/* The same for a chi-square statistic. */
typedef struct {
    statcoll_Collector *sVal1, *pVal1;
    gofw_TestArray sVal2, pVal2;
    long degFree; /* of one replication */
} sres_Chi2;

sres_Chi2 *sres_CreateChi2(void);
void sres_DeleteChi2(sres_Chi2 *res);

/* For a discrete statistic. */
typedef struct {
    statcoll_Collector *sVal1;
    double sVal2;
    double pLeft, pRight; /* the tails, each of which includes sVal2 itself */
    double pVal2;         /* pRight if that is the smaller, and else 1 - pLeft, but at least 0.5 */
} sres_Disc;

sres_Disc *sres_CreateDisc(void);
void sres_DeleteDisc(sres_Disc *res);

/* For a count of rare events. */
typedef struct {
    statcoll_Collector *sVal1;
    double sVal2; /* the sum of the N counts */
    double pLeft, pRight, pVal2;
    double Lambda, Mu; /* the mean of one count and of their sum, or -1 if the law is not Poisson */
} sres_Poisson;

sres_Poisson *sres_CreatePoisson(void);
void sres_DeletePoisson(sres_Poisson *res);

#ifdef __cplusplus
}
#endif

#endif

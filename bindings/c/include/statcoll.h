/* TestU01's collectors, in which a single test leaves the statistics of its N replications. */
#ifndef BATTERY_STATCOLL_H
#define BATTERY_STATCOLL_H

#include "battery_testu01.h"

/* The values are V[1] to V[NObs]. They last until the next test that fills the same structure. */
typedef struct {
    double *V;
    long NObs;
} statcoll_Collector;

static __inline double statcoll_Average(const statcoll_Collector *values) {
    double sum = 0;
    long at;
    for (at = 1; at <= values->NObs; at++) sum += values->V[at];
    return sum / (double)values->NObs;
}

static __inline double statcoll_Variance(const statcoll_Collector *values) {
    double mean = statcoll_Average(values), squares = 0;
    long at;
    for (at = 1; at <= values->NObs; at++) squares += (values->V[at] - mean) * (values->V[at] - mean);
    return squares / (double)(values->NObs - 1);
}

#endif

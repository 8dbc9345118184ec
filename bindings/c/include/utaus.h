/* TestU01's simple Tausworthe generator. */
#ifndef BATTERY_UTAUS_H
#define BATTERY_UTAUS_H

#include "battery_testu01.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The trinomial is x^k + x^q + 1, and each word lies s bits after the last. The seed Y must not be 0. */
unif01_Gen *utaus_CreateTaus(unsigned int k, unsigned int q, unsigned int s, unsigned int Y);
void utaus_DeleteGen(unif01_Gen *gen);

#ifdef __cplusplus
}
#endif

#endif

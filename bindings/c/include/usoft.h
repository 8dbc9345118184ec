/* Java's generator, as TestU01 has it. */
#ifndef BATTERY_USOFT_H
#define BATTERY_USOFT_H

#include "battery_testu01.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The fractions of nextDouble. If jflag is not 0, the seed is scrambled as Java does it. */
unif01_Gen *usoft_CreateJava48(ulonglong s, int jflag);
void usoft_DeleteGen(unif01_Gen *gen);

#ifdef __cplusplus
}
#endif

#endif

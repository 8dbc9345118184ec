/* Two of L'Ecuyer's generators, as TestU01 has them. */
#ifndef BATTERY_ULEC_H
#define BATTERY_ULEC_H

#include "battery_testu01.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The seeds of each recurrence are whole numbers, the oldest first. */
unif01_Gen *ulec_CreateMRG32k3a(double x10, double x11, double x12, double x20, double x21, double x22);

/* The seeds must be at least 2, 8, 16 and 128. */
unif01_Gen *ulec_Createlfsr113(unsigned int s1, unsigned int s2, unsigned int s3, unsigned int s4);

void ulec_DeleteGen(unif01_Gen *gen);

#ifdef __cplusplus
}
#endif

#endif

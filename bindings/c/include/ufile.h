/* TestU01's generators that read a file. */
#ifndef BATTERY_UFILE_H
#define BATTERY_UFILE_H

#include "battery_testu01.h"

#ifdef __cplusplus
extern "C" {
#endif

/* A text has fractions with white space between them. A binary file has words of four bytes, the highest first. nbuf has
 * no effect. When a file ends, a test says so and returns, and a battery leaves out the tests that lack numbers. If the
 * driver itself draws beyond the end, the program ends. */
unif01_Gen *ufile_CreateReadText(const char *fname, long nbuf);
unif01_Gen *ufile_CreateReadBin(const char *fname, long nbuf);
void ufile_DeleteReadText(unif01_Gen *gen);
void ufile_DeleteReadBin(unif01_Gen *gen);

/* Every reader of that form starts again at the beginning of its file. */
void ufile_InitReadText(void);
void ufile_InitReadBin(void);

/* Writes n bits to a binary file: of each word the s after the first r, where s is 8, 16, 24 or 32. */
void ufile_Gen2Bin(unif01_Gen *gen, const char *fname, double n, int r, int s);

#ifdef __cplusplus
}
#endif

#endif

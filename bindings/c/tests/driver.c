/* TestU01.h. It prints the summaries, and the p-values of SmallCrush to be compared with the program's. */
#include <math.h>
#include <string.h>

#include "TestU01.h"
#include "common.h"

static uint64_t state;

static unsigned int bits(void) { return mix(&state) >> 32; }
static unsigned long long_bits(void) { return bits(); }
static double fraction(void) { return (mix(&state) >> 11) * 0x1p-53; }
static unsigned long own_bits(void *param, void *own) { return mix(own) >> *(int *)param; }
static double own_fraction(void *param, void *own) { return own_bits(param, own) * unif01_INV32; }
static double coarse_fraction(void *param, void *own) { return (own_bits(param, own) >> 8) * 0x1p-24; }
static unsigned long coarse_bits(void *param, void *own) { return own_bits(param, own) & ~0xfful; }
static unsigned int stuck_low(void) { return bits() & ~0xffu; }
static double beyond(void) { return 1.5; }

static int is_named(int at, const char *name) { return !strcmp(bbattery_TestNames[at], name); }

int main(void) {
    unif01_Gen *all[] = {unif01_CreateExternGenBits("bits", bits), unif01_CreateExternGenBitsL("long", long_bits),
                         unif01_CreateExternGen01("fractions", fraction), NULL};
    int shift = 32;
    unif01_Gen own = {&state, &shift, "own", NULL, own_bits, NULL};
    all[3] = &own;

    swrite_Basic = FALSE;
    state = 1;
    puts("before");
    bbattery_SmallCrush(all[0]);
    for (int at = 0; at < bbattery_NTests; at++) printf("\"p\": %.17g\n", bbattery_pVal[at]);
    CHECK(bbattery_NTests == 15 && is_named(6, "MaxOft AD") && is_named(14, "RandomWalk1 C"));
    /* TestU01 1.2.3 gives this for its first test, which is the one that reads the same words. */
    CHECK(fabs(bbattery_pVal[0] - 0.15019787007325489) < 1e-9);

    double poker = bbattery_pVal[3], again = 0;
    uint64_t left_at = 0;
    int rep[107] = {[4] = 2, [8] = 1};
    for (int kind = 0; kind < 4; kind++) {
        state = 1;
        bbattery_RepeatSmallCrush(all[kind], rep);
        CHECK(bbattery_NTests == 3 && is_named(1, "SimpPoker") && is_named(2, "MatrixRank"));
        CHECK(bbattery_pVal[0] == poker && bbattery_pVal[1] != poker);
        CHECK(kind == 0 || (bbattery_pVal[1] == again && state == left_at));
        again = bbattery_pVal[1], left_at = state;
    }

    /* SimpPoker calls GetU01, and MatrixRank calls GetBits. */
    unif01_Gen both = {&state, &shift, "both", coarse_fraction, own_bits, NULL};
    rep[4] = 1;
    bbattery_RepeatSmallCrush(&both, rep);
    CHECK(bbattery_NTests == 2 && bbattery_pVal[0] < 1e-10 && bbattery_pVal[1] > 1e-6);
    both.GetU01 = own_fraction, both.GetBits = coarse_bits, state = 1;
    bbattery_RepeatSmallCrush(&both, rep);
    CHECK(bbattery_NTests == 2 && bbattery_pVal[0] == poker && bbattery_pVal[1] < 1e-10);

    unif01_Gen *flawed = unif01_CreateExternGenBits("flawed", stuck_low);
    bbattery_RepeatSmallCrush(flawed, rep);
    unif01_DeleteExternGenBits(flawed);
    memset(rep, 0, sizeof rep);
    rep[71] = 1;
    swrite_Basic = TRUE;
    bbattery_RepeatCrush(all[0], rep);
    CHECK(bbattery_NTests == 2 && is_named(1, "LinearComp, r = 0"));
    swrite_Basic = FALSE;

    FILE *file = fopen("few.txt", "w");
    for (int line = 0; line < 1000; line++) fprintf(file, "%.12f\n", fraction());
    fclose(file);
    bbattery_SmallCrushFile("few.txt");
    CHECK(bbattery_NTests == 15 && bbattery_pVal[0] == -1);

    /* The file has the first words of this generator, and TestU01 1.2.3 gives these p-values for it. */
    file = fopen("bits.bin", "wb");
    state = 1;
    for (int words = 0; words < 1 << 15; words++) {
        for (unsigned word = bits(), left = 32; left > 0; left -= 8) fputc(word >> (left - 8) & 0xff, file);
    }
    fclose(file);
    bbattery_BlockAlphabitFile("bits.bin", 1 << 20);
    CHECK(bbattery_NTests == 17 && fabs(bbattery_pVal[0] - 0.076438478) < 1e-6);
    memset(rep, 0, sizeof rep);
    rep[5] = 1, state = 1;
    bbattery_RepeatBlockAlphabit(all[0], 1 << 20, 0, 32, rep, 4);
    CHECK(bbattery_NTests == 1 && is_named(0, "HammingIndep, L = 16") && fabs(bbattery_pVal[0] - 0.687544245) < 1e-6);
    state = 1;
    bbattery_Rabbit(all[0], 1 << 20);
    CHECK(is_named(4, "LinearComp") && fabs(bbattery_pVal[4] - 0.751356098) < 1e-4);
    /* TestU01 1.2.3 has so many statistics, with these at these places. */
    CHECK(bbattery_NTests == 38 && is_named(37, "RandomWalk1 C (L = 10016)"));
    bbattery_Rabbit(all[0], 1e5);
    CHECK(bbattery_NTests == 33 && is_named(22, "MatrixRank, 32 x 32"));
    bbattery_Alphabit(all[0], 4096, 0, 32);
    CHECK(bbattery_NTests == 11 && is_named(5, "HammingCorr, L = 32") && bbattery_pVal[2] == -1);
    bbattery_Alphabit(all[0], 1 << 20, 8, 32);
    CHECK(strstr(bbattery_TestNames[0], "within 32 bits"));

    /* On Windows a long has no more bits. */
    if (sizeof(long) > 4) {
        shift = 0;
        bbattery_BigCrush(&own);
        CHECK(bbattery_NTests == 1 && bbattery_pVal[0] == -1 && strstr(bbattery_TestNames[0], "more than 32 bits"));
    }
    flawed = unif01_CreateExternGen01("beyond", beyond);
    bbattery_Crush(flawed);
    CHECK(strstr(bbattery_TestNames[0], "returned 1.5"));
    bbattery_SmallCrush(NULL);
    CHECK(strstr(bbattery_TestNames[0], "NULL"));

    unif01_DeleteExternGen01(flawed);
    unif01_DeleteExternGenBits(all[0]);
    unif01_DeleteExternGenBitsL(all[1]);
    unif01_DeleteExternGen01(all[2]);
    return 0;
}

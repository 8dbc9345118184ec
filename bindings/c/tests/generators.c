/* The generators, filters and files of TestU01's interface. Each stream must be that of TestU01 1.2.3. */
#include <math.h>
#include <string.h>

#include "TestU01.h"
#include "common.h"

static long sparse[] = {107374182, 0, 0, 0, 104480}, signed_factors[] = {3, -14035, 8107}, rising[] = {2, 3, 7, 50, 9999};
static unsigned long longs[] = {4000000001u, 21, 987654321, 55554, 123456789, 3141592653u, 2718281828u};
static unsigned int words[] = {123456789, 362436069, 521288629, 88675123, 5783321, 6615241, 4000000001u, 17};
static int shifts[] = {3, -19, 6};

/* A hash of its first 1,000 words, and the fraction after them. */
static void gives(unif01_Gen *gen, uint32_t expected_hash, double expected_fraction) {
    uint32_t hash = 0;
    for (int at = 0; at < 1000; at++) hash = hash * 69069 + gen->GetBits(gen->param, gen->state);
    double fraction = gen->GetU01(gen->param, gen->state);
    if (hash != expected_hash || fabs(fraction - expected_fraction) > 1e-14) fprintf(stderr, "%s\n", gen->name);
    CHECK(hash == expected_hash && fabs(fraction - expected_fraction) <= 1e-14);
    unif01_DeleteGen(gen);
}

static void streams(void) {
    unif01_Gen *parts[] = {ulcg_CreateLCG(2147483647, 16807, 0, 1), usoft_CreateJava48(2, 0), ulec_Createlfsr113(3, 30, 300, 3000)};
    gives(ulcg_CreateLCG(2147483647, 16807, 0, 12345), 0xbd5e0fe3, 0.940652545048228);
    gives(ulcg_CreateLCG(2147483399, 2007237709, 77, 1), 0x5a4917e2, 0.440873949219293);
    gives(ulcg_CreateLCGFloat(2147483647, -16807, 0, 12345), 0x33f9bf33, 0.0593474549517722);
    gives(ulcg_CreateLCGWu2(2147483647, '-', 16, '-', 11, 5), 0x741d56f4, 0.139717573830726);
    gives(ulcg_CreateLCGPayne(48271, 3, 1), 0x93a100be, 0.267729134423532);
    gives(ulcg_CreateLCG2e31m1HD(742938285, 9), 0xd4dd3550, 0.353348276276769);
    gives(ulcg_CreateLCG2e31(1103515245, 12345, 1), 0xcc8401b8, 0.202789678238332);
    gives(ulcg_CreateLCG2e32(69069, 1, 4000000000u), 0xef83bf94, 0.10121706710197);
    gives(ulcg_CreateLCG2e48L(25214903917u, 11, 7), 0x767757be, 0.413735261652619);
    gives(ulcg_CreatePow2LCG(24, 16598013, 12820163, 1), 0x4aa32400, 0.133795261383057);
    gives(ulcg_CreatePow2LCGL(59, 302875106592253u, 0, 3), 0x9529379f, 0.999384743859991);
    gives(ulcg_CreatePow2LCGL(64, 6364136223846793005u, 1, 3), 0xdc997981, 0.325982943875715);
    gives(ulcg_CreateCombLEC2(2147483563, 2147483399, 40014, 40692, 0, 0, 1, 2), 0x10eae0c0, 0.887362953008083);
    gives(ulcg_CreateCombLEC2Float(101, 97, 12, 10, 1, 3, 1, 2), 0x3c677390, 0.267326732673267);
    gives(ulcg_CreateCombLEC3(103, 101, 97, 5, 12, 10, 0, 1, 3, 1, 2, 3), 0x851b8424, 0.0679611650485437);
    gives(ulcg_CreateCombWH2(32363, 31727, 157, 146, 0, 0, 1, 2), 0x6fb5341b, 0.954792580428023);
    gives(ulcg_CreateCombWH2Float(32363, 31727, 157, 146, 5, 7, 1, 2), 0x2b2377bf, 0.127732238564496);
    gives(ulcg_CreateCombWH3(30323, 30307, 30269, 170, 172, 171, 0, 0, 0, 1, 2, 3), 0x93fcd39d, 0.601633751934184);
    gives(umrg_CreateMRG(2147483647, 5, sparse, rising), 0xc074f848, 0.520221897643163);
    gives(umrg_CreateMRG(2147483647, 3, signed_factors, rising), 0x78d2fa52, 0.860912720608019);
    gives(umrg_CreateMRGFloat(2147483647, 3, signed_factors, rising), 0x78d2fa52, 0.860912720608019);
    gives(umrg_CreateLagFib(32, 7, 3, '+', 0, longs), 0xc306eba7, 0.758104509906843);
    gives(umrg_CreateLagFib(20, 3, 7, '-', 18, longs), 0x8423a000, 0.583915710449219);
    gives(umrg_CreateLagFib(48, 7, 3, '*', 0, longs), 0x3056515f, 0.236506577581167);
    gives(umrg_CreateLagFib(31, 3, 1, '*', 0, longs), 0x2dab21bc, 0.729431414511055);
    gives(umrg_CreateLagFib(30, 7, 3, 'x', 9, longs), 0x41593dd0, 0.574228907003999);
    gives(umrg_CreateLagFibFloat(7, 3, '-', 20, longs), 0x63ff3a83, 0.66885462612845);
    gives(uxorshift_CreateXorshift32(13, -17, 5, 2463534242u), 0x2ff5f240, 0.763191061792895);
    gives(uxorshift_CreateXorshift64(-12, 25, -27, 88172645463325252u), 0xe828eb04, 0.954512433148921);
    gives(uxorshift_CreateXorshiftC(11, -8, -19, 4, words), 0xf5d2b720, 0.475532113574445);
    gives(uxorshift_CreateXorshiftD(3, shifts, words), 0x16063fc9, 0.133799438131973);
    gives(uxorshift_CreateXorshift7(words), 0xfc1dcf60, 0.163441995158792);
    gives(uxorshift_CreateXorshift13(words), 0x4b33dd11, 0.989534278865904);
    gives(ulec_CreateMRG32k3a(1, 2, 3, 4, 5, 6), 0xc2d10dee, 0.806691800195699);
    gives(ulec_Createlfsr113(12345, 23456, 34567, 45678), 0x656973a7, 0.409285743487999);
    gives(usoft_CreateJava48(1234567, 1), 0xdd085918, 0.13955563818368);
    gives(utaus_CreateTaus(28, 7, 14, 3), 0x8338b810, 0.0078129768371582);
    gives(unif01_CreateDummyGen(), 0x00000000, 0);
    gives(unif01_CreateDoubleGen(parts[0], 12), 0x930bd683, 0.75696631597879);
    gives(unif01_CreateDoubleGen2(parts[0], 0.3), 0xa5e69201, 0.453068119591599);
    gives(unif01_CreateLacGen(parts[0], 3, rising), 0x3e0785c7, 0.545640249059368);
    gives(unif01_CreateLuxGen(parts[0], 3, 7), 0x2d23674b, 0.34716516516505);
    gives(unif01_CreateBiasGen(parts[0], 0.3, 0.45), 0x0c0f06d7, 0.233130736385067);
    gives(unif01_CreateTruncGen(parts[0], 11), 0xd2200000, 0.96484375);
    gives(unif01_CreateBitBlockGen(parts[0], 3, 22, 4), 0xdc341b89, 0.970506255049258);
    gives(unif01_CreateCombAdd2(parts[0], parts[1], "sum"), 0x1b2ed0cd, 0.150080449609949);
    gives(unif01_CreateCombAdd3(parts[0], parts[1], parts[2], "sum"), 0x3b9e9237, 0.010780667955393);
    gives(unif01_CreateCombXor2(parts[0], parts[1], "xor"), 0x9c4ad9fe, 0.187357680406421);
    gives(unif01_CreateCombXor3(parts[0], parts[1], parts[2], "xor"), 0x61a0912d, 0.0406508983578533);
    gives(unif01_CreateParallelGen(3, parts, 7), 0xed139942, 0.801842957089771);
    for (int at = 0; at < 3; at++) unif01_DeleteGen(parts[at]);
}

static void write_text(const char *name, const char *text) {
    FILE *file = util_Fopen(name, "wb");
    fputs(text, file);
    util_Fclose(file);
}

static void files(void) {
    unif01_Gen *gen = ulcg_CreateLCG2e32(69069, 1, 1), *file;
    ufile_Gen2Bin(gen, "drawn.bin", 20000, 0, 32);
    file = ufile_CreateReadBin("drawn.bin", 10);
    CHECK(unif01_StripB(file, 0, 32) == 69070 && unif01_StripB(file, 4, 12) == (475628535u << 4) >> 20);
    ufile_InitReadBin();
    CHECK(unif01_StripL(file, 8, 1 << 24) == 69070);

    /* The file is one word short, for FIPS 140-2 as for any test. A battery runs what it can. */
    sres_Basic *res = sres_CreateBasic();
    bbattery_FIPS_140_2(file);
    CHECK(bbattery_NTests == 1 && strstr(bbattery_TestNames[0], "ended after 625 numbers"));
    ufile_InitReadBin();
    sstring_AutoCor(file, res, 1, 20001, 0, 32, 1);
    CHECK(res->pVal2[gofw_Mean] == -1);
    ufile_InitReadBin();
    sstring_AutoCor(file, res, 1, 20000, 0, 32, 1);
    CHECK(res->pVal2[gofw_Mean] > 0);
    ufile_InitReadBin();
    bbattery_Alphabit(file, 20000, 0, 32);
    double from_generator = bbattery_pVal[0];
    bbattery_AlphabitFile("drawn.bin", 20000);
    CHECK(from_generator > 0 && from_generator == bbattery_pVal[0]);
    bbattery_FIPS_140_2File("drawn.bin");
    CHECK(bbattery_NTests == 16 && !strcmp(bbattery_TestNames[1], "Poker"));
    ufile_DeleteReadBin(file);

    write_text("drawn.txt", "\xef\xbb\xbf" "0.25\r\n 5e-1\t.75\n\n0,5\n");
    file = ufile_CreateReadText("drawn.txt", 10);
    CHECK(unif01_StripD(file, 0) == 0.25 && unif01_StripD(file, 0) == 0.5 && unif01_StripD(file, 1) == 0.5);
    bbattery_SmallCrush(file);
    CHECK(strstr(bbattery_TestNames[0], "at number 4: `0,5` is no number"));
    ufile_DeleteReadText(file);
    sres_DeleteBasic(res);
    ulcg_DeleteGen(gen);
}

static double half(void *param, void *state) { return *(double *)state + (param != NULL); }

/* A generator of the driver's own, made as TestU01's guide makes one. */
static void helpers(void) {
    unif01_Gen *own = util_Calloc(1, sizeof *own);
    own->state = util_Malloc(sizeof(double));
    *(double *)own->state = 0.5;
    own->GetU01 = half;
    own->name = util_Calloc(100, 1);
    addstr_Int(own->name, "own: k = ", -3);
    addstr_ArrayUint(own->name, ", S = ", 2, words);
    CHECK(!strcmp(own->name, "own: k = -3, S = (123456789, 362436069)"));

    unif01_TimerRec timer;
    unif01_TimerSumGen(own, &timer, 1000, FALSE);
    CHECK(timer.gen == own && timer.n == 1000 && timer.mean == 2147483648.0 && timer.time >= 0);
    unif01_DeleteGen(own);

    char line[256];
    lebool flag;
    write_text("lines.txt", "# a comment\r\n\r\n  FALSE # another\r\nlast#");
    FILE *file = util_Fopen("lines.txt", "rb");
    CHECK(util_GetLine(file, line, '#') == 0 && !strcmp(line, "FALSE "));
    util_ReadBool(line, &flag);
    CHECK(!flag && util_GetLine(file, line, '#') == 0 && !strcmp(line, "last") && util_GetLine(file, line, '#') == -1);
    util_Fclose(file);
}

/* With an argument it makes a mistake that must end it. */
int main(int count, char **arguments) {
    swrite_Basic = FALSE;
    if (count > 1 && !strcmp(arguments[1], "argument")) ulcg_CreateLCG(100, 101, 0, 1);
    if (count > 1 && !strcmp(arguments[1], "end")) unif01_TimerGenWr(ufile_CreateReadBin("drawn.bin", 1), 626, TRUE);
    streams();
    files();
    helpers();
    return 0;
}

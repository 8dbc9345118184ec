/* Each single test, one after another on one generator. The figures are those of TestU01 1.2.3, so each test must also
 * draw as many numbers as it does there. */
#include <math.h>

#include "TestU01.h"
#include "common.h"

/* TestU01 interpolates the law of the Anderson-Darling statistic to three digits. */
#define NEAR(found, expected) CHECK(fabs((found) - (double)(expected)) < 1e-3 * fmax(1, (expected)))

static uint64_t state, drawn;

static uint64_t next(void) { return drawn++, mix(&state); }
static double fraction(void *param, void *own) { return (void)param, (void)own, (next() >> 11) * 0x1p-53; }
static unsigned long word(void *param, void *own) { return (void)param, (void)own, next() >> 32; }
static unsigned int stuck(void) { return 0; }
static double beyond(void) { return 1.5; }

int main(void) {
    unif01_Gen gen = {NULL, NULL, "mix", fraction, word, NULL};
    sres_Basic *basic = sres_CreateBasic();
    sres_Chi2 *chi = sres_CreateChi2();
    sres_Poisson *poisson = sres_CreatePoisson();
    smarsa_Res *over = smarsa_CreateRes();
    smarsa_Res2 *gcd = smarsa_CreateRes2();
    sknuth_Res1 *maxima = sknuth_CreateRes1();
    sknuth_Res2 *collisions = sknuth_CreateRes2();
    snpair_Res *pairs = snpair_CreateRes();
    swalk_Res *walks = swalk_CreateRes();
    scomp_Res *complexity = scomp_CreateRes();
    sspectral_Res *spectrum = sspectral_CreateRes();
    sstring_Res *weights = sstring_CreateRes();
    sstring_Res2 *longest = sstring_CreateRes2();
    sstring_Res3 *runs = sstring_CreateRes3();
    smultin_Res *patterns = smultin_CreateRes(NULL);
    swrite_Basic = FALSE;

    smarsa_SerialOver(&gen, basic, 1, 30000, 5, 12, 3);
    NEAR(basic->pVal2[gofw_Mean], 0.350967);
    smarsa_CollisionOver(&gen, over, 3, 20000, 2, 300, 3);
    NEAR(over->Pois->sVal2, 23);
    smarsa_BirthdaySpacings(&gen, poisson, 2, 5000, 3, 5000, 3, 2);
    NEAR(poisson->pVal2, 0.5);
    NEAR(poisson->pLeft, 0.606531);
    NEAR(poisson->Mu, 0.5);
    smarsa_MatrixRank(&gen, chi, 6, 500, 4, 7, 20, 21);
    NEAR(chi->pVal2[gofw_Sum], 0.117848);
    NEAR(chi->pVal2[gofw_KSP], 0.112437);
    NEAR(chi->pVal2[gofw_KSM], 0.295902);
    NEAR(chi->sVal2[gofw_AD], 1.46202);
    NEAR(chi->degFree, 2);
    NEAR(chi->sVal1->V[2], 0.763077);
    NEAR(chi->pVal1->V[6], 0.998711);
    smarsa_Savir2(&gen, chi, 1, 4000, 0, 1000, 9);
    NEAR(chi->pVal2[gofw_Mean], 0.761945);
    NEAR(chi->sVal2[gofw_Mean], 18.8119);
    smarsa_GCD(&gen, gcd, 2, 3000, 2, 22);
    NEAR(gcd->GCD->pVal2[gofw_Sum], 0.828294);
    sknuth_Serial(&gen, chi, 1, 5000, 30, 10, 2);
    NEAR(chi->pVal2[gofw_Mean], 0.848444);
    sknuth_Permutation(&gen, chi, 1, 3000, 1, 5);
    NEAR(chi->pVal2[gofw_Mean], 0.52533);
    sknuth_Gap(&gen, chi, 3, 4000, 7, 0.25, 0.3125);
    NEAR(chi->pVal2[gofw_Sum], 0.35482);
    sknuth_SimpPoker(&gen, chi, 1, 3000, 0, 10, 5);
    NEAR(chi->pVal2[gofw_Mean], 0.686584);
    sknuth_CouponCollector(&gen, chi, 2, 3000, 9, 8);
    NEAR(chi->pVal2[gofw_Sum], 0.434637);
    sknuth_Run(&gen, chi, 1, 40000, 0, FALSE);
    NEAR(chi->pVal2[gofw_Mean], 0.63255);
    sknuth_MaxOft(&gen, maxima, 1, 5000, 0, 50, 4);
    NEAR(maxima->Chi->pVal2[gofw_Mean], 0.846088);
    NEAR(maxima->Bas->pVal2[gofw_Mean], 0.140792);
    sknuth_MaxOft(&gen, maxima, 8, 2000, 0, 50, 4);
    NEAR(maxima->Bas->pVal2[gofw_KSP], 0.885064);
    sknuth_Collision(&gen, collisions, 1, 20000, 0, 3000, 2);
    NEAR(collisions->Pois->pVal2, 0.131608);
    sknuth_CollisionPermut(&gen, collisions, 2, 30000, 0, 11);
    NEAR(collisions->Pois->pVal2, 0.978351);
    snpair_ClosePairs(&gen, pairs, 6, 5000, 0, 3, 1, 10);
    NEAR(pairs->pVal[snpair_NP], 0.524779);
    NEAR(pairs->pVal[snpair_mNP], 0.543824);
    NEAR(pairs->pVal[snpair_mNP1], 0.0714055);
    NEAR(pairs->pVal[snpair_mNP2], 0.626986);
    NEAR(pairs->pVal[snpair_mNP2S], 0.344504);
    NEAR(pairs->pVal[snpair_NJumps], 0.465738);
    snpair_ClosePairs(&gen, pairs, 1, 5000, 0, 3, 0, 20);
    NEAR(pairs->pVal[snpair_NP], 0.218555);
    NEAR(pairs->pVal[snpair_mNP], 0.798134);
    snpair_ClosePairsBitMatch(&gen, pairs, 2, 3000, 1, 3);
    NEAR(pairs->sVal[snpair_BM], 7);
    svaria_SampleMean(&gen, basic, 2000, 12, 0);
    NEAR(basic->pVal2[gofw_AD], 0.950833);
    svaria_SampleCorr(&gen, basic, 1, 20000, 0, 3);
    NEAR(basic->sVal2[gofw_Mean], 1.15572);
    svaria_SampleProd(&gen, basic, 1, 3000, 0, 5);
    NEAR(basic->pVal2[gofw_Mean], 0.979479);
    svaria_WeightDistrib(&gen, chi, 1, 2000, 4, 40, 0.5, 0.75);
    NEAR(chi->pVal2[gofw_Mean], 0.302721);
    svaria_SumCollector(&gen, chi, 2, 3000, 0, 3.5);
    NEAR(chi->pVal2[gofw_Sum], 0.301053);
    svaria_AppearanceSpacings(&gen, basic, 1, 1000, 100000, 2, 20, 5);
    NEAR(basic->pVal2[gofw_Mean], 0.0651357);
    swalk_RandomWalk1(&gen, walks, 1, 3000, 1, 7, 40, 44);
    NEAR(walks->H[0]->pVal2[gofw_Mean], 0.106774);
    NEAR(walks->M[2]->pVal2[gofw_Mean], 0.297967);
    NEAR(walks->J[4]->pVal2[gofw_Mean], 0.600766);
    NEAR(walks->R[0]->pVal2[gofw_Mean], 0.100769);
    NEAR(walks->C[4]->pVal2[gofw_Mean], 0.303094);
    scomp_LinearComp(&gen, complexity, 1, 500, 3, 1);
    NEAR(complexity->JumpNum->pVal2[gofw_Mean], 0.165651);
    NEAR(complexity->JumpSize->pVal2[gofw_Mean], 0.629767);
    sspectral_Fourier3(&gen, spectrum, 600, 9, 2, 25);
    NEAR(spectrum->Bas->sVal2[gofw_AD], 1.65705);
    sstring_PeriodsInStrings(&gen, chi, 1, 9000, 3, 11);
    NEAR(chi->pVal2[gofw_Mean], 0.0215166);
    sstring_LongestHeadRun(&gen, longest, 2, 60, 0, 30, 1000000);
    NEAR(longest->Chi->pVal2[gofw_Sum], 0.701809);
    NEAR(longest->Disc->pVal2, 0.105739);
    sstring_HammingWeight(&gen, chi, 2, 3001, 2, 17, 5);
    NEAR(chi->pVal2[gofw_Sum], 0.740982);
    sstring_HammingWeight(&gen, chi, 1, 3000, 2, 17, 40);
    NEAR(chi->pVal2[gofw_Mean], 0.16704);
    sstring_HammingWeight2(&gen, basic, 2, 1008, 2, 19, 8);
    NEAR(basic->pVal2[gofw_Sum], 0.853432);
    sstring_HammingWeight2(&gen, basic, 1, 50000, 2, 19, 1000);
    NEAR(basic->pVal2[gofw_Mean], 0.988533);
    sstring_HammingCorr(&gen, weights, 1, 20000, 0, 30, 45);
    NEAR(weights->Bas->pVal2[gofw_Mean], 0.0826632);
    sstring_HammingIndep(&gen, weights, 1, 20000, 5, 20, 10, 0);
    NEAR(weights->Bas->pVal2[gofw_Mean], 0.000961197);
    sstring_AutoCor(&gen, basic, 9, 200000, 1, 13, 20);
    NEAR(basic->pVal2[gofw_Sum], 0.194638);
    NEAR(basic->pVal2[gofw_Var], 0.121846);
    NEAR(basic->sVal2[gofw_Sum], 2.58279);
    NEAR(statcoll_Variance(basic->sVal1), 1.59003);
    smultin_MultinomialBitsOver(&gen, NULL, patterns, 1, 70001, 3, 9, 8, FALSE);
    NEAR(patterns->pVal2[1][gofw_Mean], 0.559683);
    smultin_MultinomialBitsOver(&gen, NULL, patterns, 2, 50001, 3, 9, 26, TRUE);
    NEAR(patterns->NbCollisions, 55);

    /* These three have other statistics than there. */
    scomp_LempelZiv(&gen, basic, 2, 16, 1, 7);
    sspectral_Fourier1(&gen, spectrum, 2, 16, 1, 7);
    sstring_Run(&gen, runs, 2, 100000, 1, 7);
    CHECK(drawn == 6292655);
    CHECK(basic->pVal2[gofw_Sum] > 1e-4 && spectrum->Bas->pVal2[gofw_Sum] > 1e-4);
    CHECK(runs->NBits->pVal2[gofw_Sum] > 1e-4 && runs->NRuns->pVal2[gofw_Sum] > 1e-4);

    /* So many replications of so small a test show its steps, which the sum does not see. */
    sknuth_Serial(&gen, chi, 1000, 40, 0, 2, 1);
    CHECK(chi->pVal2[gofw_KSP] < 1e-4 && chi->pVal2[gofw_Sum] > 1e-4);

    /* A stuck generator fails, also where a test waits for what never comes. */
    unif01_Gen *flawed = unif01_CreateExternGenBits("stuck", stuck);
    scomp_LempelZiv(flawed, basic, 1, 16, 0, 8);
    CHECK(basic->pVal2[gofw_Mean] > 1 - 1e-10);
    sspectral_Fourier1(flawed, spectrum, 1, 16, 0, 8);
    CHECK(spectrum->Bas->pVal2[gofw_Mean] < 1e-10);
    sstring_Run(flawed, runs, 1, 100000, 0, 8);
    CHECK(runs->NBits->pVal2[gofw_Mean] < 1e-10);
    swrite_Basic = TRUE;
    sknuth_Gap(flawed, chi, 1, 1000, 0, 0.5, 1);
    CHECK(chi->pVal2[gofw_Mean] < 1e-10);
    unif01_DeleteExternGenBits(flawed);

    /* What cannot be tested leaves no p-value behind, and draws nothing. */
    uint64_t before = drawn;
    sknuth_Gap(&gen, chi, 1, -5, 0, 0.5, 1);
    smarsa_BirthdaySpacings(&gen, poisson, 0, 5000, 3, 5000, 3, 1);
    swalk_RandomWalk1(&gen, walks, 1, 3000, 20, 20, 40, 40);
    sstring_AutoCor(NULL, NULL, 1, 200000, 0, 30, 1);
    CHECK(chi->pVal2[gofw_Mean] == -1 && poisson->pVal2 == -1 && walks->C[4]->pVal2[gofw_Mean] == -1 && drawn == before);
    flawed = unif01_CreateExternGen01("beyond", beyond);
    svaria_SampleCorr(flawed, basic, 1, 20000, 0, 1);
    sstring_HammingCorr(flawed, weights, 1, 20000, 0, 30, 30);
    CHECK(basic->pVal2[gofw_Mean] == -1 && weights->Bas->pVal2[gofw_Mean] == -1);
    unif01_DeleteExternGen01(flawed);

    sres_DeleteBasic(basic);
    sres_DeleteChi2(chi);
    sres_DeletePoisson(poisson);
    smarsa_DeleteRes(over);
    smarsa_DeleteRes2(gcd);
    sknuth_DeleteRes1(maxima);
    sknuth_DeleteRes2(collisions);
    snpair_DeleteRes(pairs);
    swalk_DeleteRes(walks);
    scomp_DeleteRes(complexity);
    sspectral_DeleteRes(spectrum);
    sstring_DeleteRes(weights);
    sstring_DeleteRes2(longest);
    sstring_DeleteRes3(runs);
    smultin_DeleteRes(patterns);
    return 0;
}

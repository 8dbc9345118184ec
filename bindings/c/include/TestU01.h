/* All of TestU01's interface that libbattery has. Link with -lbattery in place of TestU01's libraries.
 * docs/migrating.md says what is missing, and what differs.
 */
#include "addstr.h"
#include "scomp.h"
#include "sknuth.h"
#include "smarsa.h"
#include "smultin.h"
#include "snpair.h"
#include "sres.h"
#include "sspectral.h"
#include "sstring.h"
#include "statcoll.h"
#include "svaria.h"
#include "swalk.h"
#include "ufile.h"
#include "ulcg.h"
#include "ulec.h"
#include "umrg.h"
#include "usoft.h"
#include "utaus.h"
#include "util.h"
#include "uxorshift.h"

/* Missing here. */
#ifdef __GNUC__
#pragma GCC poison sentrop_EntropyDisc sentrop_EntropyDiscOver sentrop_EntropyDiscOver2 sentrop_EntropyDM
#pragma GCC poison sentrop_EntropyDMCirc sspacings_SumLogsSpacings sspacings_SumSquaresSpacings sspacings_ScanSpacings
#pragma GCC poison sspacings_AllSpacings sspacings_AllSpacings2 scatter_PlotUnif scatter_PlotUnif1
#pragma GCC poison scatter_PlotUnifInterac
#endif

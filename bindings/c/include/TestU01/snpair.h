#include "../snpair.h"

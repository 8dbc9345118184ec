#include "../statcoll.h"

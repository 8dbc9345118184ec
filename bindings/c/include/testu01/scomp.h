#include "../scomp.h"

#include "../sres.h"

#include "../unif01.h"

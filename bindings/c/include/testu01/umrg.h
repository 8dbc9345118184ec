#include "../umrg.h"

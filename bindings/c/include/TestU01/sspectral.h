#include "../sspectral.h"

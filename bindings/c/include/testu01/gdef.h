#include "../gdef.h"

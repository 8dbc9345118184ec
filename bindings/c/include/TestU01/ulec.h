#include "../ulec.h"

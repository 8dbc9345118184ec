#include "../gdefconf.h"

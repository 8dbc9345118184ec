#include "../addstr.h"

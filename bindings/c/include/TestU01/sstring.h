#include "../sstring.h"

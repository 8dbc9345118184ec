#include "../swrite.h"

#include "../sknuth.h"

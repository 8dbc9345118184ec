#include "../usoft.h"

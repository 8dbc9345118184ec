#include "../ufile.h"

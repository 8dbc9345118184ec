#include "../swalk.h"

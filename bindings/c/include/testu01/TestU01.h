#include "../TestU01.h"

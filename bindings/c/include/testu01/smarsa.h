#include "../smarsa.h"

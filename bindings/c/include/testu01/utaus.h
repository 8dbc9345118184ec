#include "../utaus.h"

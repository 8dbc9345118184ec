#include "../svaria.h"

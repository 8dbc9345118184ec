#include "../bbattery.h"

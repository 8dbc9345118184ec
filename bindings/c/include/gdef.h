/* For drivers that include TestU01 module by module. */
#include "battery_testu01.h"

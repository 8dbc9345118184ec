/* For drivers that include TestU01 module by module. */
#include "TestU01.h"

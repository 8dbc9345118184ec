#include "../smultin.h"

#include "../uxorshift.h"

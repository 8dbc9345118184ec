#include "../gofw.h"

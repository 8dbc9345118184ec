#include "../ulcg.h"

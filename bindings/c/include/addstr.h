/* TestU01's helpers for a generator's name. Each appends a label and a value to a text, which must have room. */
#ifndef BATTERY_ADDSTR_H
#define BATTERY_ADDSTR_H

#include "battery_testu01.h"

#define BATTERY_APPENDER(name, type, format, shown)                        \
    static __inline void name(char *text, const char *label, type value) { \
        while (*text) text++;                                              \
        sprintf(text, "%s" format, label, shown);                          \
    }

BATTERY_APPENDER(addstr_Int, int, "%d", value)
BATTERY_APPENDER(addstr_Uint, unsigned int, "%u", value)
BATTERY_APPENDER(addstr_Long, long, "%ld", value)
BATTERY_APPENDER(addstr_Ulong, unsigned long, "%lu", value)
BATTERY_APPENDER(addstr_LONG, longlong, "%lld", value)
BATTERY_APPENDER(addstr_ULONG, ulonglong, "%llu", value)
BATTERY_APPENDER(addstr_Double, double, "%.16g", value)
BATTERY_APPENDER(addstr_Char, char, "%c", value)
BATTERY_APPENDER(addstr_Bool, int, "%s", value ? "TRUE" : "FALSE")

/* The first five of `count` values, in brackets. */
#define BATTERY_ARRAY_APPENDER(name, type, each)                                               \
    static __inline void name(char *text, const char *label, int count, const type values[]) { \
        int at;                                                                                \
        addstr_Char(text, label, '(');                                                         \
        for (at = 0; at < count && at < 5; at++) each(text, at ? ", " : "", values[at]);       \
        addstr_Char(text, count > 5 ? ", ..." : "", ')');                                      \
    }

BATTERY_ARRAY_APPENDER(addstr_ArrayInt, int, addstr_Int)
BATTERY_ARRAY_APPENDER(addstr_ArrayUint, unsigned int, addstr_Uint)
BATTERY_ARRAY_APPENDER(addstr_ArrayLong, long, addstr_Long)
BATTERY_ARRAY_APPENDER(addstr_ArrayUlong, unsigned long, addstr_Ulong)
BATTERY_ARRAY_APPENDER(addstr_ArrayDouble, double, addstr_Double)

#endif

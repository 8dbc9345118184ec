/* TestU01's small helpers. They are all here in the header, and those that fail end the program. */
#ifndef BATTERY_UTIL_H
#define BATTERY_UTIL_H

#include "battery_testu01.h"

#define util_Error(text) battery_stop(__FILE__, __LINE__, (text))
#define util_Assert(condition, text) do { if (!(condition)) util_Error(text); } while (0)
#define util_Warning(condition, text) do { if (condition) battery_tell("warning", __FILE__, __LINE__, (text)); } while (0)
#define util_Max(x, y) ((x) > (y) ? (x) : (y))
#define util_Min(x, y) ((x) < (y) ? (x) : (y))

static __inline void battery_tell(const char *what, const char *file, int line, const char *text) {
    fflush(stdout);
    fprintf(stderr, "%s at %s:%d: %s\n", what, file, line, text);
}

#ifdef __GNUC__
__attribute__((noreturn))
#endif
static __inline void battery_stop(const char *file, int line, const char *text) {
    battery_tell("error", file, line, text);
    exit(EXIT_FAILURE);
}

static __inline void *battery_allocated(void *memory, int is_empty) {
    util_Assert(memory || is_empty, "there is not enough memory");
    return memory;
}

static __inline void *util_Malloc(size_t size) { return battery_allocated(malloc(size), !size); }
static __inline void *util_Calloc(size_t count, size_t size) { return battery_allocated(calloc(count, size), !count || !size); }
static __inline void *util_Realloc(void *memory, size_t size) { return battery_allocated(realloc(memory, size), !size); }

/* Returns NULL. */
static __inline void *util_Free(void *memory) {
    free(memory);
    return NULL;
}

static __inline FILE *util_Fopen(const char *name, const char *mode) {
    FILE *file = fopen(name, mode);
    if (!file) {
        perror(name);
        exit(EXIT_FAILURE);
    }
    return file;
}

static __inline int util_Fclose(FILE *file) { return file ? fclose(file) : 0; }

/* The next line that is not blank, without its indentation, its end, or the comment that `comment` starts. `line` must
 * have room for 256 characters, and the rest of a longer one is left for the next call. Returns -1 at the file's end. */
static __inline int util_GetLine(FILE *file, char *line, char comment) {
    while (fscanf(file, " %255[^\r\n]", line) == 1) {
        char *end = line;
        while (*end && *end != comment) end++;
        if (*end && fscanf(file, "%*[^\r\n]") == EOF && end == line) break;
        *end = '\0';
        if (*line) return 0;
    }
    return -1;
}

/* The text must begin with TRUE or FALSE. */
static __inline void util_ReadBool(const char *text, lebool *value) {
    int true_end = 0, false_end = 0;
    (void)sscanf(text, " TRUE%n", &true_end);
    (void)sscanf(text, " FALSE%n", &false_end);
    util_Assert(true_end || false_end, "util_ReadBool needs TRUE or FALSE");
    *value = true_end > 0;
}

/* In a field of that width, at its left if the width is negative. */
static __inline void util_WriteBool(lebool value, int width) { printf("%*s", width, value ? "TRUE" : "FALSE"); }

#endif

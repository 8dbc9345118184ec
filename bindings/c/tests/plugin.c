/* One generator as a plain plugin, as a plugin of SmokeRand's, and as a command. */
#include "common.h"

#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#endif

static uint64_t state;

void init(uint64_t seed) { state = seed; }
uint64_t next(void) { return mix(&state); }
uint32_t top(void) { return next() >> 32; }
uint16_t mixer(uint16_t x) { return (uint16_t)((x ^ x >> 8) * 0x88b5u); }
double fraction(void) { return (next() >> 11) * 0x1p-53; }

struct services {
    uint32_t (*seed32)(void);
    uint64_t (*seed64)(void);
    const char *(*parameter)(void);
    void *(*allocate)(size_t);
    void (*release)(void *);
    int (*print)(const char *, ...);
    int (*format)(char *, size_t, const char *, ...);
    int (*compare)(const char *, const char *);
};

struct description {
    const char *name, *help;
    unsigned bits;
    void *(*create)(const struct description *, const struct services *);
    void (*release)(void *, const struct description *, const struct services *);
    uint64_t (*next)(void *);
};

static void *create(const struct description *self, const struct services *services) {
    uint64_t *made = services->allocate(sizeof *made);
    *made = services->compare(services->parameter(), "five") ? services->seed64() : 5;
    services->print("This is %s, and must not spoil the JSON.\n", self->name);
    return made;
}

static void release(void *made, const struct description *self, const struct services *services) {
    (void)self;
    services->release(made);
}

int gen_getinfo(struct description *out, const struct services *services) {
    *out = (struct description){"SplitMix64", "The parameter may be five.", 64, create, release, mix};
    return !*services->parameter() || !services->compare(services->parameter(), "five");
}

/* The seed, and with a second argument only the top halves. */
int main(int count, char **arguments) {
    static uint64_t words[1024];
    static uint32_t halves[2048];
#if defined(_WIN32) && !defined(TEXT_MODE)
    _setmode(_fileno(stdout), _O_BINARY);
#endif
    init(strtoull(arguments[1], NULL, 10));
    do {
        for (int at = 0; count == 2 && at < 1024; at++) words[at] = next();
        for (int at = 0; count > 2 && at < 2048; at++) halves[at] = top();
    } while (fwrite(count == 2 ? (void *)words : (void *)halves, sizeof words, 1, stdout));
    return 0;
}

// libbattery for C++11 and later: any standard engine, or any uniform random bit generator, in one line.
//
//     std::cout << battery::run("small", std::mt19937_64{1});
//
// battery.h describes the batteries and the options.
#ifndef BATTERY_HPP
#define BATTERY_HPP

#include <exception>
#include <memory>
#include <ostream>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <vector>

#include "battery.h"

namespace battery {

// A run that was refused. A generator that fails is no error.
struct error : std::runtime_error {
    using std::runtime_error::runtime_error;
};

class report {
public:
    // Takes over a report of the C interface, and throws its error if it has one.
    explicit report(battery_report *owned) : inner(owned, battery_free) {
        if (const char *why = battery_error(owned)) throw error(why);
    }

    bool passed() const { return battery_passed(inner.get()) != 0; }
    battery_verdict verdict() const { return battery_verdict_of(inner.get()); }
    std::string text() const { return battery_text(inner.get()); }
    std::string json() const { return battery_json(inner.get()); }

    // Their texts last as long as this report or a copy of it.
    std::vector<battery_row> rows() const {
        std::vector<battery_row> all;
        while (const battery_row *row = battery_row_at(inner.get(), all.size())) all.push_back(*row);
        return all;
    }

    friend std::ostream &operator<<(std::ostream &out, const report &shown) { return out << shown.text() << '\n'; }

private:
    std::shared_ptr<battery_report> inner;
};

// Tests the values from the engine's min() to its max(). What the engine throws is thrown on from here.
template <class Engine>
report run(const std::string &battery, Engine &&engine, std::vector<std::string> options = {}) {
    using engine_type = typename std::remove_reference<Engine>::type;
    static_assert(sizeof(engine()) <= sizeof(uint64_t), "a word has at most 64 bits");
    struct drawing {
        engine_type &from;
        std::exception_ptr thrown;

        static int fill(void *state, uint64_t *words, size_t count) {
            drawing &self = *static_cast<drawing *>(state);
            try {
                for (size_t at = 0; at < count; at++) words[at] = self.from();
                return 0;
            } catch (...) {
                self.thrown = std::current_exception();
                return 1;
            }
        }
    } state{engine, nullptr};

    const uint64_t least = (engine.min)(), most = (engine.max)();
    unsigned bits = 0;
    if (least == 0 && (most & (most + 1)) == 0) {
        for (uint64_t rest = most; rest != 0; rest >>= 1) bits++;
    } else {
        options.push_back("range=" + std::to_string(least) + ".." + std::to_string(most));
    }
    std::vector<const char *> texts;
    for (const std::string &option : options) texts.push_back(option.c_str());
    texts.push_back(nullptr);

    battery_report *made = battery_run_blocks(battery.c_str(), drawing::fill, &state, bits, texts.data());
    if (state.thrown) {
        battery_free(made);
        std::rethrow_exception(state.thrown);
    }
    return report(made);
}

} // namespace battery

#endif

// battery.hpp, and TestU01.h as C++ drivers include it.
#include <random>
#include <sstream>

#include "battery.hpp"
#include "common.h"
extern "C" {
#include "bbattery.h"
#include "unif01.h"
}

struct broken : std::mt19937 {
    result_type operator()() { throw std::out_of_range("worn out"); }
};

template <class Exception, class Engine> static bool throws(const char *battery, Engine engine) {
    try {
        battery::run(battery, engine);
    } catch (const Exception &) {
        return true;
    }
    return false;
}

static std::string shown(const battery::report &report) {
    std::ostringstream text;
    text << report;
    return text.str();
}

int main() {
    std::mt19937 twister;
    battery::report report = battery::run("small", twister, {"only=gap"});
    CHECK(report.passed() && report.rows()[0].p > 0 && twister != std::mt19937());
    CHECK(shown(report).find("32-bit words") != std::string::npos);
    CHECK(shown(battery::run("stream", std::ranlux48_base{}, {"max_bytes=64KiB"})).find("48-bit") != std::string::npos);
    report = battery::run("small", std::minstd_rand{}, {"only=birthday"});
    CHECK(report.verdict() == BATTERY_FAIL && report.json().find("1..2147483646") != std::string::npos);
    CHECK(throws<std::out_of_range>("small", broken()) && throws<battery::error>("none", twister));
    unif01_DeleteExternGenBits(unif01_CreateExternGenBits("a literal", [] { return 4u; }));
}

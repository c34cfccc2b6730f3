// The C interface of a chain of Verilated cores, for compiled.py and for the AVR's harness.

#include "shifting.h"
#include "token.h"

#define EXPORT extern "C" __attribute__((visibility("default")))

EXPORT Chain* ledchips_open(const Plan* plan, const uint8_t* oscillating) {
    if (!plan->shortcuts) return new Chain(*plan, oscillating);
    return new std::conditional_t<SHIFTS, ShiftingChain, TokenChain>(*plan, oscillating);
}

EXPORT void ledchips_close(Chain* chain) { delete chain; }

// How many of some changes can be taken, if only `most` of them may be of a kind that every chip has to play.
EXPORT size_t ledchips_reach(const Chain* chain, size_t size, const int32_t* code, size_t most) {
    const int cheap = chain->plan.shortcuts ? CLOCK | DATA | PWM_CLOCK | 1 << OBSERVED : 0;
    uint8_t pins = chain->pins;
    size_t i = 0;
    for (; i < size && most; i++) {
        const int32_t limited = std::min(code[i], WAIT);
        pins = changed(pins, limited);
        most -= !(cheap >> limited / 2 & 1) | (SHIFTS && (pins & STROBE));
    }
    return i;
}

// Fills `pins`, `probes` and `levels`, and returns how many signals ledchips_signals will give.
EXPORT size_t ledchips_run(Chain* chain, size_t size, const int64_t* time, const int32_t* code, uint8_t* pins,
                           uint16_t* probes, uint16_t* levels) {
    chain->run({size, time, code, pins, probes, levels});
    size_t signals = 0;
    for (const Chip& chip : chain->chips) signals += chip.signals.size();
    return signals;
}

// A few changes, for a caller in lockstep, after which the chain keeps no more signals. It fills `probes`,
// and may write to `pins`.
EXPORT void ledchips_steps(Chain* chain, size_t size, const int64_t* time, const int32_t* code, uint8_t* pins,
                           uint16_t* probes) {
    chain->plan.signal_mask = 0;
    if (size > 2) return chain->run({size, time, code, pins, probes, nullptr});
    for (size_t i = 0; i < size; i++) probes[i] = chain->step(time[i], code[i]);
}

EXPORT void ledchips_signals(Chain* chain, Signal* to) {
    for (Chip& chip : chain->chips) {
        to = std::copy(chip.signals.begin(), chip.signals.end(), to);
        chip.signals.clear();
    }
}

EXPORT void ledchips_state(Chain* chain, Word* words, uint16_t* levels) {
    chain->land();
    for (const Chip& chip : chain->chips) *words++ = chip.word;
    chain->read_levels(levels);
}

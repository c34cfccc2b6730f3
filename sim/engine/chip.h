// One Verilated core: its pins, its faults and the ticks of its PWM. It holds no model of a chip.
// wrapper.py has its ports, and backend.py's Plan the oscillator's rules. `Counting` in gateware/shortcuts.py says
// which ticks may be left out.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <vector>

#include "Vcore.h"
#include "core.h"

using Word = int64_t;

constexpr int BITS = CHANNELS * DEPTH;
constexpr bool SHIFTS = LINK == DATA;  // or else it passes a token on

// Mirrored by _Plan in compiled.py.
struct Plan {
    int64_t tick, margin, signal_mask;
    uint32_t count, initial, passed, pwm_pins, watch, shortcuts;
};

struct Signal {
    int64_t time;
    int32_t chip;
    Word word;
    int64_t periods = 0;
};

// A port's bits as bytes, with room to read a whole level from the last one.
struct Bits {
    uint8_t bytes[BITS / 8 + 8] = {};

    Bits() = default;
    template <class Port> explicit Bits(const Port& port) { std::memcpy(bytes, &port, sizeof port); }
    template <class Port> void copy_to(Port& port) const { std::memcpy(static_cast<void*>(&port), bytes, sizeof port); }

    int level(int channel) const {
        const uint8_t* at = bytes + channel * DEPTH / 8;
        return (at[0] | at[1] << 8 | at[2] << 16) >> channel * DEPTH % 8 & ((1 << DEPTH) - 1);
    }
};

class Chip {
public:
    std::vector<Signal> signals;
    Word word;
    uint8_t pins;  // as this chip has last seen them
    const bool oscillating;

    // `rises` are the times of an external PWM clock's edges that the chips are owed.
    Chip(VerilatedContext* context, const Plan& plan, const std::vector<int64_t>& rises, int index, bool oscillating)
        : pins(plan.initial & PINS), oscillating(PERIOD && oscillating), core(context, ""), plan(plan), rises(rises),
          index(index) {
        if (index) pins &= ~LINK;  // every core's serial output is low at power-on
        core.pins = pins;
        core.osc = core.write_shifted = core.write_count = 0;
        std::memset(static_cast<void*>(&core.faults), 0, sizeof core.faults);
        for (const bool resetting : {true, false}) {  // or a pin that starts high would count as an edge
            core.por = resetting;
            core.eval();
        }
        word = core.word;
    }

    bool is_loading() const { return core.loading; }
    bool is_late() const { return core.late; }
    Bits levels() const { return Bits(core.levels); }
    Bits shifted() const { return Bits(core.shifted); }

    void write_shifted(const Bits& bits) {
        bits.copy_to(core.new_shifted);
        core.write_shifted ^= 1;
        core.eval();
    }

    void move(int64_t time, uint8_t next) {
        if (oscillating) {
            const bool writes_latch = (next & ~pins & CLOCK) && (!SHIFTS || (pins & STROBE));
            if (writes_latch || ((next ^ pins) & plan.pwm_pins)) disturb(time);
            else if (is_owed_rises()) next = (next & ~PWM_CLOCK) | (pins & PWM_CLOCK);
        }
        if (next == pins) return;
        pins = next;
        settle(time);
    }

    void set_fault(int64_t time, int slot, bool level) {
        if (oscillating) disturb(time);
        core.faults[slot / 32] = (core.faults[slot / 32] & ~(1u << slot % 32)) | uint32_t(level) << slot % 32;
        settle(time);
    }

    // Gives the PWM all the ticks that it is owed at `time`.
    void catch_up(int64_t time) {
        const int64_t due = time / plan.tick;
        if (is_owed_rises()) {
            tick(rises.size() - rises_taken, [&](int64_t edge) { return rises[rises_taken + edge - 1]; });
            rises_taken = rises.size();
            ticked = due;
            return;
        }
        const int64_t to_settle = PERIOD - core.count + plan.margin;
        const int64_t periods = plan.shortcuts ? (due - ticked - to_settle) / std::max(PERIOD, 1) : 0;
        if (periods > 0) {
            oscillate(to_settle);
            repeat(periods);
        }
        oscillate(due - ticked);
    }

    // Catches up, so that `rises` can be emptied.
    void forget_rises(int64_t time) {
        if (is_owed_rises()) catch_up(time);
        rises_taken = 0;
    }

private:
    Vcore core;
    const Plan& plan;
    const std::vector<int64_t>& rises;
    const int index;
    size_t rises_taken = 0;
    int64_t ticked = 0;  // the oscillator's rises so far
    int64_t calm = 0;    // the ticks since anything reached the PWM

    // On an external clock the oscillator reaches nothing, and the pin moves only in `tick`.
    bool is_owed_rises() const { return PWM_CLOCK && plan.shortcuts && (word & MODE); }

    void settle(int64_t time) {
        core.pins = pins;
        core.eval();
        if ((core.word ^ word) & plan.signal_mask) signals.push_back({time, index, Word(core.word)});
        word = core.word;
    }

    void disturb(int64_t time) {
        catch_up(time);
        calm = 0;
    }

    // Whole periods that are all alike. One of them is played, if anyone watches.
    void repeat(int64_t periods) {
        const int64_t resume = ticked + periods * PERIOD;
        const size_t first = signals.size();
        const int64_t start = ticked * plan.tick;
        if (plan.watch) oscillate(PERIOD, plan.watch == WATCH_TOTALS ? periods : 1);
        const size_t end = signals.size();
        if (plan.watch == WATCH_TOTALS && end > first) {  // see Watch in backend.py
            signals.insert(signals.begin() + first, {start, index, word});
            for (size_t i = first; i <= end; i++) signals[i].periods = periods;
            signals.push_back({resume * plan.tick, index, word});
        }
        for (int64_t n = 1; plan.watch == WATCH_WAVEFORM && n < periods; n++)
            for (size_t i = first; i < end; i++)
                signals.push_back({signals[i].time + n * PERIOD * plan.tick, index, signals[i].word});
        ticked = resume;
    }

    void oscillate(int64_t edges, int64_t stretch = 1) {
        tick(edges, [&](int64_t edge) { return (ticked + edge * stretch) * plan.tick; });
        ticked += std::max<int64_t>(edges, 0);
    }

    // `time_of` gives the time of each edge, from 1.
    template <class TimeOf> void tick(int64_t edges, TimeOf time_of) {
        for (int64_t edge = 1; edge <= edges; edge++, calm++) {
            if (plan.shortcuts && calm >= SETTLING_TICKS) {
                if ((word & KEY) || (pins & HELD_BY)) return;
                if (const int64_t idle = std::min<int64_t>(idle_ticks(), edges - edge)) {
                    core.new_count = core.count + idle;
                    core.write_count ^= 1;
                    edge += idle;
                }
            }
            set_pwm_clock(false);
            core.pins = pins;
            core.eval();
            set_pwm_clock(true);
            settle(time_of(edge));
        }
    }

    void set_pwm_clock(bool level) {
        if (is_owed_rises()) pins = level ? pins | PWM_CLOCK : pins & ~PWM_CLOCK;
        else core.osc = level;
    }

    // How many ticks of a calm PWM would now change nothing that is watched.
    int idle_ticks() const {
        const int count = core.count;
        int stop = PERIOD - 2;
        if (count < SETTLING_TICKS || count >= stop) return 0;
        if (plan.watch) {
            const Bits compared(core.compared);
            for (int channel = 0; channel < CHANNELS; channel++)
                if (const int level = compared.level(channel); level >= count) stop = std::min(stop, level);
        }
        return stop - count;
    }
};

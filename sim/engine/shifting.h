// A chain of shift registers. While they only shift, the chips stand still and their bits move through a delay line,
// so a clock costs the same in a chain of any length. `Coasting` in gateware/shortcuts.py says why that is exact.
#pragma once

#include "chain.h"

class ShiftingChain final : public Chain {
public:
    ShiftingChain(const Plan& plan, const uint8_t* oscillating) : Chain(plan, oscillating), probes(chips.back().word) {
        size_t size = 1;
        while (size < plan.count * BITS + 2) size *= 2;
        ring.resize(size);
        line = {ring.data(), size - 1, plan.count * BITS};
    }

    void run(Batch batch) override {
        for (size_t i = 0; (i = coasting ? coast(batch, i) : i) < batch.size; i++) {
            take(batch.time[i], batch.code[i]);
            note(batch, i, probes);
        }
        if (batch.size) pay_rises(batch.time[batch.size - 1]);
    }

    uint16_t step(int64_t time, int32_t code) override {
        if (coasting && only_shifts(code)) return probes = line.take(code, pins, probes);
        take(time, code);
        if (rises.size() > MOST_RISES) pay_rises(time);
        return probes;
    }

    void land() override {
        stop_coasting();
        parked = false;
        play(now, pins);
    }

private:
    static constexpr size_t MOST_RISES = 1 << 16;

    // A byte for each bit, in the order in which they came.
    struct DelayLine {
        uint8_t* bits;
        size_t mask, length;
        size_t head = 0;    // where the next bit goes
        bool late = false;  // the output waits for the falling clock

        uint8_t& ago(size_t clocks) const { return bits[(head - clocks) & mask]; }

        uint16_t with_output(uint8_t pins, uint16_t probes) const {
            return (probes & ~DATA) | ago(length + (late & bool(pins & CLOCK))) * DATA;
        }

        // Returns the new probes. It has no branch, since data is unpredictable.
        uint16_t take(int32_t code, uint8_t& pins, uint16_t probes) {
            const uint8_t before = pins;
            pins = changed(pins, code);
            ago(0) = bool(pins & DATA);
            head += bool(pins & ~before & CLOCK);
            return with_output(pins, probes);
        }
    };

    std::vector<uint8_t> ring;
    DelayLine line;
    uint16_t probes;
    int64_t now = 0;
    int steady = 0;  // rising clocks since the last change that makes the chips settle
    bool coasting = false;
    bool parked = false;  // each clock would only load the same status again

    static bool only_shifts(int32_t code) {
        return (code < WAIT) & ((CLOCK | DATA | 1 << OBSERVED) >> (code / 2 & 7));
    }

    // Takes changes from the i-th for as long as they only shift, and returns where that ends.
    size_t coast(const Batch batch, size_t i) {
        // Copies, which the compiler can keep in registers although bytes are written.
        DelayLine line = this->line;
        uint8_t pins = this->pins;
        uint16_t probes = this->probes;
        for (; i < batch.size && only_shifts(batch.code[i]); i++) {
            batch.probes[i] = probes = line.take(batch.code[i], pins, probes);
            batch.pins[i] = pins;
        }
        this->line = line, this->pins = pins, this->probes = probes;
        return i;
    }

    // Any change that the delay line cannot take.
    void take(int64_t time, int32_t code) {
        now = time;
        if (code >= WAIT) {
            if (code / 2 >= FAULT_STRIDE) unsettle();
            take_aside(time, code);
            return;
        }
        const uint8_t next = changed(pins, code), pin = (next ^ pins) & PINS & ~DATA;
        if (pin & (STROBE | SAMPLES_ENABLE * ENABLE)) unsettle();
        pins = next;
        if (pin & PWM_CLOCK) {
            take_pwm_clock();
        } else if (pin & ENABLE * !SAMPLES_ENABLE) {
            take_enable(time);
        } else if (pin && !parked) {
            const bool output = probes & DATA;
            play(time, pins);
            probes = chips.back().word;
            if (!(pin & pins & CLOCK)) return;
            steady = std::min(steady + 1, std::max(SETTLING_CLOCKS, PARKING_CLOCKS));
            if (may_coast()) start_coasting(output);
            else parked = may_park();
        }
    }

    // Unless it is the PWM's clock, this pin only chooses the edge on which the serial output moves. Inside the chain
    // either edge gives the same, so only the last chip needs it at once.
    void take_pwm_clock() {
        if (probes & MODE) {
            if ((pins & PWM_CLOCK) && !lit.empty()) rises.push_back(now);
            return;
        }
        Chip& last = chips.back();
        last.move(now, (last.pins & ~PWM_CLOCK) | (pins & PWM_CLOCK));
        line.late = last.is_late();
        probes = coasting ? line.with_output(pins, probes) : last.word;
    }

    void pay_rises(int64_t time) {
        if (rises.empty()) return;
        for (Chip* chip : lit) chip->forget_rises(time);
        rises.clear();
    }

    // An open latch shows every shift, and in a special mode it may be the configuration's.
    bool may_coast() const {
        if (steady < SETTLING_CLOCKS || ((pins & STROBE) && (!lit.empty() || (probes & MODE)))) return false;
        return std::none_of(chips.begin(), chips.end(), [](const Chip& chip) { return chip.word & (LOADED | KEY); });
    }

    bool may_park() const {
        if (!PARKING_CLOCKS || steady < PARKING_CLOCKS || (pins & STROBE)) return false;
        return std::all_of(chips.begin(), chips.end(), [](const Chip& chip) { return chip.word & LOADED; });
    }

    // `output` is the bit that the clock has just pushed out of the chain.
    void start_coasting(bool output) {
        line.head = 0;
        const DelayLine line = this->line;
        size_t age = 1;
        for (const Chip& chip : chips) {
            const Bits shifted = chip.shifted();
            for (int bit = 0; bit < BITS; bit++) line.ago(age++) = shifted.bytes[bit / 8] >> bit % 8 & 1;
        }
        line.ago(age) = output;
        this->line.late = chips.back().is_late();
        coasting = true;
    }

    // The chips get the words that they had before the last clock, and then that clock.
    void stop_coasting() {
        if (!coasting) return;
        coasting = false;
        if (const DelayLine line = this->line; line.head) {
            size_t age = 2;
            for (Chip& chip : chips) {
                Bits shifted;
                for (int bit = 0; bit < BITS; bit++) shifted.bytes[bit / 8] |= line.ago(age++) << bit % 8;
                chip.write_shifted(shifted);
            }
            const uint8_t low = (pins & ~(CLOCK | DATA)) | line.ago(1) * DATA;
            play(now, low);
            play(now, low | CLOCK);
        }
        if (!(pins & CLOCK)) play(now, pins);
    }

    void unsettle() {
        stop_coasting();
        if (parked) play(now, pins);
        parked = false;
        steady = 0;
    }
};

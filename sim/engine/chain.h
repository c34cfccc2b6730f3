// Chips in a row, each of which gets every edge. Tests compare the shortcuts of shifting.h and token.h with this.
#pragma once

#include <deque>

#include "chip.h"

// Some changes, and the room for what they give.
struct Batch {
    size_t size;
    const int64_t* time;
    const int32_t* code;
    uint8_t* pins;     // after each change
    uint16_t* probes;  // the last chip's, after each change
    uint16_t* levels;  // [frame end, chip, channel], or null
};

// The state of the pins after a change of one of them.
inline uint8_t changed(uint8_t pins, int32_t code) { return (pins & ~(1 << code / 2)) | (code & 1) << code / 2; }

class Chain {
    VerilatedContext context;  // first, so that it outlives the chips

public:
    Plan plan;
    std::deque<Chip> chips;
    uint8_t pins;

    Chain(const Plan& given, const uint8_t* oscillating) : plan(given), pins(given.initial) {
        context.threads(1);
        for (uint32_t index = 0; index < plan.count; index++) {
            Chip& chip = chips.emplace_back(&context, plan, rises, index, oscillating[index]);
            if (chip.oscillating || (plan.watch && !PERIOD)) lit.push_back(&chip);
        }
    }

    virtual ~Chain() { Verilated::threadContextp(&context); }  // models unregister from the calling thread's context

    virtual void run(Batch batch) {
        for (size_t i = 0; i < batch.size; i++) {
            take_aside(batch.time[i], std::max(batch.code[i], WAIT));
            if (batch.code[i] < WAIT) play(batch.time[i], pins = changed(pins, batch.code[i]));
            note(batch, i, chips.back().word);
        }
    }

    // One change, for a caller in lockstep. Returns the last chip's probes.
    virtual uint16_t step(int64_t time, int32_t code) {
        uint8_t state;
        uint16_t probes;
        run({1, &time, &code, &state, &probes, nullptr});
        return probes;
    }

    // Gives every chip the edges that a shortcut has kept from it, but for those of its PWM.
    virtual void land() {}

    void read_levels(uint16_t* to) const {
        for (const Chip& chip : chips) {
            const Bits levels = chip.levels();
            for (int channel = 0; channel < CHANNELS; channel++) *to++ = levels.level(channel);
        }
    }

protected:
    std::vector<Chip*> lit;      // the chips whose `led` matters
    std::vector<int64_t> rises;  // see Chip

    // Every chip takes one change, after which the chain's pins are `next`.
    void play(int64_t time, uint8_t next) {
        next &= PINS;
        for (Chip& chip : chips) next = play(chip, time, next);
    }

    // Returns the pins of the chip after this one. Data that a clock sends on comes too late for that clock.
    uint8_t play(Chip& chip, int64_t time, uint8_t next) {
        const Word before = chip.word;
        if (!SHIFTS) chip.move(time, (next & ~LINK) | (chip.pins & LINK));  // a token follows the clock that sent it
        chip.move(time, next);
        return (next & ~plan.passed) | ((SHIFTS ? before : chip.word) & plan.passed);
    }

    // A change of no pin: a wait or a fault.
    void take_aside(int64_t time, int32_t code) {
        if (PERIOD)
            for (Chip* chip : lit) chip->catch_up(time);
        if (const size_t index = code / 2 / FAULT_STRIDE - 1; index < chips.size())
            chips[index].set_fault(time, code / 2 % FAULT_STRIDE, code & 1);
    }

    // The enable matters at once only to the light. The other chips get it with their next edge.
    void take_enable(int64_t time) {
        for (Chip* chip : lit) chip->move(time, (chip->pins & ~ENABLE) | (pins & ENABLE));
    }

    void note(Batch& batch, size_t i, Word probes) {
        batch.pins[i] = pins;
        batch.probes[i] = probes;
        if (batch.code[i] == FRAME_END && batch.levels) {
            read_levels(batch.levels);
            batch.levels += chips.size() * CHANNELS;
        }
    }
};

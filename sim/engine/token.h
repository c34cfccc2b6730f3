// A chain that passes a token. A chip that is not loading ignores its clock and its data, and its buffers are wires.
// So an edge goes only to the chips that are loading, and costs the same in a chain of any length.
#pragma once

#include "chain.h"

class TokenChain final : public Chain {
public:
    using Chain::Chain;

    void run(Batch batch) override {
        for (size_t i = 0; i < batch.size; i++) {
            take(now = batch.time[i], batch.code[i]);
            note(batch, i, (chips.back().word & ~BUFFERED) | (pins & BUFFERED));
        }
    }

    void land() override { play(now, pins); }

private:
    std::vector<size_t> loading, were_loading;  // in the order of the chain
    int64_t now = 0;

    void take(int64_t time, int32_t code) {
        if (code >= WAIT) return take_aside(time, code);
        pins = changed(pins, code);
        const int pin = 1 << code / 2;
        if (pin == ENABLE) take_enable(time);
        if (pin & (CLOCK | LINK)) pass(time);
    }

    uint8_t token_for(size_t index) const { return (index ? chips[index - 1].word : pins) & LINK; }

    // Plays a change to the chips that are loading, and to those whose token moves.
    void pass(int64_t time) {
        were_loading.swap(loading);
        loading.clear();
        auto ahead = were_loading.begin();
        for (size_t index = 0; index < chips.size(); index++) {
            if (token_for(index) == (chips[index].pins & LINK)) {
                while (ahead != were_loading.end() && *ahead < index) ahead++;
                if (ahead == were_loading.end()) break;
                index = *ahead;
            }
            play(chips[index], time, (pins & PINS & ~LINK) | token_for(index));
            if (chips[index].is_loading()) loading.push_back(index);
        }
    }
};

// A byte is 16 clock edges, half a period apart. The first comes half a period after the start.

#include "harness.h"

static int place(const Shifter* shifter, int bit) { return shifter->lsb_first ? bit : 7 - bit; }

static void put_bit(const Shifter* shifter, int bit) {
    override_level(SERIAL, shifter->out_pin, shifter->sending >> place(shifter, bit) & 1);
}

void shifter_start(Shifter* shifter, uint8_t byte) {
    shifter->sending = byte;
    shifter->received = 0;
    shifter->edges_left = 16;
    if (!shifter->late_sample) put_bit(shifter, 0);
}

// Makes the next edge, and returns whether it was the last. The data pin then keeps the last bit.
bool shifter_edge(Shifter* shifter) {
    const int edge = 16 - shifter->edges_left--;
    const bool trailing = edge & 1;
    override_level(SERIAL, shifter->clock_pin, shifter->idle_high == trailing);
    if (trailing == shifter->late_sample) shifter->received |= pin_level(shifter->in_pin) << place(shifter, edge / 2);
    else if (shifter->edges_left) put_bit(shifter, (edge + 1) / 2);
    return !shifter->edges_left;
}

// A byte's bits in the order in which they are sent, from bit 0. This is its own inverse.
static uint8_t in_order(const Shifter* shifter, uint8_t byte) {
    if (shifter->lsb_first) return byte;
    byte = byte >> 4 | byte << 4;
    byte = (byte & 0xcc) >> 2 | (byte & 0x33) << 2;
    return (byte & 0xaa) >> 1 | (byte & 0x55) << 1;
}

// Makes the first edges of a byte that starts now, but not its last, if `may_play_waves` allows it.
void shifter_first_edges(Shifter* shifter, int count) {
    const uint8_t sending = in_order(shifter, shifter->sending);
    uint16_t doubled = 0;
    for (int bit = 0; bit < 8; bit++) doubled |= (sending >> bit & 1) * 3 << 2 * bit;
    const Wave clock = {shifter->clock_pin, shifter->idle_high ? 0xaaaa : 0x5555};
    const Wave data = {shifter->out_pin, doubled >> !shifter->late_sample};
    const uint16_t seen = play_waves(clock, data, shifter->in_pin, shifter->half, count) >> shifter->late_sample;
    uint8_t received = 0;
    for (int bit = 0; bit < 8; bit++) received |= (seen >> 2 * bit & 1) << bit;
    shifter->received = in_order(shifter, received);
    shifter->edges_left -= count;
}

// Records the wires, and keeps an engine in lockstep with each chain whose outputs the firmware can read.

#include <stdlib.h>
#include <string.h>

#include "harness.h"

enum { ROLES = 4 };

// Applies some changes, and gives the last chip's probes after each. `pins` is room for the engine.
typedef void Steps(void* engine, size_t size, const int64_t* time, const int32_t* code, uint8_t* pins,
                   uint16_t* probes);

// The changes from one state of a chain's pins to another.
typedef struct {
    int32_t count, codes[ROLES];
} Order;

typedef struct {
    Steps* steps;
    void* engine;
    const uint64_t* masks;  // each input's bit in a sample, or none if it is tied
    uint8_t tied, state;
    const int64_t* fault_time;
    const int32_t* fault_code;
    int faults_left;
    uint16_t probes;

    // Of the latest samples:
    int64_t* time;      // each change's
    int32_t* code;      // each change's
    uint8_t* pins;      // for the engine
    uint16_t* history;  // the probes before each change, and after the last
    int first_change[BURST];
} Chain;

static Chain chains[WIRES];
static int chain_count;
static const Order* orders;  // for each (old state << ROLES | new state)

static inline void follow(Chain* chain, const int64_t* times, const uint64_t* samples, int count) {
    int64_t* const time = chain->time;
    int32_t* const code = chain->code;
    int size = 0, before = chain->state;
    for (int i = 0; i < count; i++) {
        chain->first_change[i] = size;
        for (; chain->faults_left && *chain->fault_time <= times[i]; chain->faults_left--, size++)
            time[size] = *chain->fault_time++, code[size] = *chain->fault_code++;
        int state = chain->tied;
#pragma GCC unroll ROLES
        for (int role = 0; role < ROLES; role++) state |= !!(samples[i] & chain->masks[role]) << role;
        // To fill the places of all roles is quicker than to ask how many change.
        const Order* order = &orders[before << ROLES | state];
        for (int place = 0; place < ROLES; place++) time[size + place] = times[i];
        memcpy(code + size, order->codes, sizeof order->codes);
        size += order->count;
        before = state;
    }
    chain->state = before;
    chain->history[0] = chain->probes;
    if (size) chain->steps(chain->engine, size, time, code, chain->pins, chain->history + 1);
    chain->probes = chain->history[size];
}

// Takes up to BURST samples, `step` cycles apart.
void chain_take(cycle_t first, cycle_t step, const uint64_t* samples, int count) {
    int64_t times[BURST];
    for (int i = 0; i < count; i++) times[i] = picoseconds(first + i * step);
    send_samples(times, samples, count);
    for (Chain* chain = chains; chain < chains + chain_count; chain++) follow(chain, times, samples, count);
}

uint16_t chain_probes(int number) { return chains[number].probes; }

// Just before one of the samples that were taken last.
uint16_t chain_probes_before(int number, int sample) {
    return chains[number].history[chains[number].first_change[sample]];
}

EXPORT void harness_set_orders(const Order* table) { orders = table; }

// Chains are numbered in the order in which they are added.
EXPORT void harness_add_chain(Steps* steps, void* engine, const uint64_t* masks, int state, int probes,
                              const int64_t* fault_time, const int32_t* fault_code, int faults) {
    Chain* chain = &chains[chain_count++];
    *chain = (Chain){steps, engine, masks, state, state, fault_time, fault_code, faults, probes};
    for (int role = 0; role < ROLES; role++)
        if (masks[role]) chain->tied &= ~(1 << role);
    const size_t room = BURST * ROLES + faults;
    chain->time = calloc(room, sizeof *chain->time);
    chain->code = calloc(room, sizeof *chain->code);
    chain->pins = calloc(room, sizeof *chain->pins);
    chain->history = calloc(room + 1, sizeof *chain->history);
}

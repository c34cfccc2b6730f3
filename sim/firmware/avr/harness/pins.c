// The level of every pin: from PORT and DDR, a peripheral that overrides them, a pull resistor, the chain or the user.

#include <string.h>

#include <simavr/avr_ioport.h>

#include "harness.h"

enum { PORTS = 12, MCUCR = 0x55, PUD = 1 << 4 };

typedef struct {
    avr_ioport_t* io;
    uint8_t level;  // as of the last cycle that settled
    uint8_t overridden[LAYERS], replacement[LAYERS];
    uint8_t forced_input, forced_output;
    uint8_t pulled_up, pulled_down, held;  // by the chips; a pin that floats keeps its level
    uint8_t answering, answer;             // the chain's outputs, and the user's inputs
    uint8_t driven, moved;                 // ever
    uint8_t watched;
    Watcher* watchers[8];
    uint8_t wired;      // to a chain's input or to the rows
    uint64_t feeds[8];  // the bits of a sample that change with each pin
} Port;

typedef struct {
    Port* port;
    uint8_t mask;
    int chain, probe;
} Answer;

static Port ports[PORTS];
static Answer answers[8 * PORTS];
static int answer_count;
static uint64_t sample, sent;

static void touch(const Port* port) { unsettled |= 1 << (port - ports); }
static uint8_t with(uint8_t bits, uint8_t mask, bool level) { return level ? bits | mask : bits & ~mask; }

static uint8_t driven(const Port* port) { return (REG(port->io->r_ddr) | port->forced_output) & ~port->forced_input; }
static uint8_t pull_ups(const Port* port) { return REG(MCUCR) & PUD ? 0 : REG(port->io->r_port); }

static void settle(Port* port) {
    uint8_t out = REG(port->io->r_port);
    for (int layer = 0; layer < LAYERS; layer++) out = (out & ~port->overridden[layer]) | port->replacement[layer];
    // The AVR's pull-up, at most 50 kOhm, is stronger than a chip's pull-down.
    const uint8_t resting = pull_ups(port) | port->pulled_up | (port->level & port->held);
    const uint8_t in = (resting & ~port->answering) | port->answer, driving = driven(port);
    const uint8_t level = (out & driving) | (in & ~driving), changed = level ^ port->level;
    port->level = level;
    port->driven |= driving;
    port->moved |= changed & driving;
    for (uint8_t rest = changed & port->wired; rest; rest &= rest - 1) sample ^= port->feeds[__builtin_ctz(rest)];

    for (uint8_t rest = changed & port->watched; rest; rest &= rest - 1)
        for (Watcher* watcher = port->watchers[__builtin_ctz(rest)]; watcher; watcher = watcher->next)
            watcher->changed(watcher, level >> __builtin_ctz(rest) & 1);
}

static const Answer* answer_on(int pin) {
    for (const Answer* wire = answers; wire < answers + answer_count; wire++)
        if (wire->port == &ports[pin / 8] && wire->mask == 1 << pin % 8) return wire;
    return NULL;
}

static void take_answers(void) {
    for (const Answer* wire = answers; wire < answers + answer_count; wire++) {
        const bool level = chain_probes(wire->chain) >> wire->probe & 1;
        if (!!(wire->port->answer & wire->mask) == level) continue;
        wire->port->answer ^= wire->mask;
        settle(wire->port);
    }
}

void settle_pins(void) {
    for (; unsettled; unsettled &= unsettled - 1) settle(&ports[__builtin_ctz(unsettled)]);
    if (sample == sent) return;
    sent = sample;
    chain_take(now + halted, 0, &sent, 1);
    take_answers();
}

void override_level(int layer, int pin, int level) {
    if (pin == NO_PIN) return;
    Port* port = &ports[pin / 8];
    port->overridden[layer] = with(port->overridden[layer], 1 << pin % 8, level != RELEASED);
    port->replacement[layer] = with(port->replacement[layer], 1 << pin % 8, level == 1);
    touch(port);
}

void override_direction(int pin, Direction direction) {
    Port* port = &ports[pin / 8];
    port->forced_input = with(port->forced_input, 1 << pin % 8, direction == FORCED_INPUT);
    port->forced_output = with(port->forced_output, 1 << pin % 8, direction == FORCED_OUTPUT);
    touch(port);
}

static uint64_t feeds(int pin) { return ports[pin / 8].feeds[pin % 8]; }

static bool is_unwatched_output(int pin) { return (driven(&ports[pin / 8]) & ~ports[pin / 8].watched) >> pin % 8 & 1; }

// Nothing in the MCU may notice the waves or the chains' answers, and each edge of the clock must make a sample.
bool may_play_waves(int clock_pin, int data_pin) {
    for (const Answer* wire = answers; wire < answers + answer_count; wire++)
        if (wire->port->watched & wire->mask) return false;
    return feeds(clock_pin) && is_unwatched_output(clock_pin) && is_unwatched_output(data_pin);
}

// Leaves the pin at the last of `count` levels. The result has a bit for each instant in which it changes.
static uint16_t finish_wave(Wave wave, int count) {
    Port* port = &ports[wave.pin / 8];
    const uint8_t mask = 1 << wave.pin % 8;
    const uint16_t changes = (wave.levels ^ (wave.levels << 1 | pin_level(wave.pin))) & ((1 << count) - 1);
    const bool last = wave.levels >> (count - 1) & 1;
    port->replacement[SERIAL] = with(port->replacement[SERIAL], mask, last);
    port->level = with(port->level, mask, last);
    if (changes) port->moved |= mask;
    return changes;
}

// Moves two serial pins in `count` instants that follow now, `step` cycles apart.
// The result has the level that the input `in_pin` had just before each.
uint16_t play_waves(Wave clock, Wave data, int in_pin, cycle_t step, int count) {
    settle_pins();
    const uint16_t clock_changes = finish_wave(clock, count), data_changes = finish_wave(data, count);
    uint64_t samples[BURST];
    for (int i = 0; i < count; i++)
        samples[i] = sample ^= (clock_changes >> i & 1) * feeds(clock.pin) ^ (data_changes >> i & 1) * feeds(data.pin);
    sent = sample;
    chain_take(now + step + halted, step, samples, count);
    now += count * step;

    const Answer* answer = answer_on(in_pin);
    uint16_t seen = answer ? 0 : pin_level(in_pin) * ((1 << count) - 1);
    for (int i = 0; answer && i < count; i++) seen |= (chain_probes_before(answer->chain, i) >> answer->probe & 1) << i;
    take_answers();
    return seen;
}

// From outside. A pin that the chain drives is left to it.
void drive_pin(int pin, int level) {
    Port* port = &ports[pin / 8];
    const uint8_t mask = 1 << pin % 8;
    if (answer_on(pin)) return;
    port->answering = with(port->answering, mask, level != RELEASED);
    port->answer = with(port->answer, mask, level == 1);
    touch(port);
}

// A watcher may be given again.
void watch_pin(Watcher* watcher) {
    Port* port = &ports[watcher->pin / 8];
    Watcher** last = &port->watchers[watcher->pin % 8];
    while (*last && *last != watcher) last = &(*last)->next;
    *last = watcher;
    port->watched |= 1 << watcher->pin % 8;
}

bool pin_level(int pin) { return ports[pin / 8].level >> pin % 8 & 1; }

// Whether nothing drives the pin or holds it high.
bool pin_floats(int pin) {
    const Port* port = &ports[pin / 8];
    return !((driven(port) | pull_ups(port) | port->pulled_up | port->answering) >> pin % 8 & 1);
}

// Whether it is an input that something outside drives low.
bool pin_is_held_low(int pin) {
    const Port* port = &ports[pin / 8];
    return (port->answering & ~port->answer & ~driven(port)) >> pin % 8 & 1;
}

static void write_port(void* owner, int address, uint8_t value) {
    Port* port = owner;
    if (address == port->io->r_pin) REG(port->io->r_port) ^= ones_written(value);
    else REG(address) = value;
    touch(port);
}

static uint8_t read_levels(void* owner, int address) { return ((Port*)owner)->level; }

static void touch_all(void) {
    for (Port* port = ports; port < ports + PORTS; port++)
        if (port->io) touch(port);
}

static void write_control(void* unused, int address, uint8_t value) {
    REG(address) = value;
    touch_all();
}

static void take_port(avr_ioport_t* io) {
    Port* port = &ports[io->name - 'A'];
    port->io = io;
    take_register(io->r_port, port, write_port, NULL);
    take_register(io->r_ddr, port, write_port, NULL);
    take_register(io->r_pin, port, write_port, read_levels);
}

void take_ports(void) {
    settler = settle_pins;
    for (avr_io_t* io = avr->io_port; io; io = io->next)
        if (!strcmp(io->kind, "port")) take_port((avr_ioport_t*)io);
    take_register(MCUCR, NULL, write_control, NULL);
}

void reset_ports(void) {
    touch_all();
    take_answers();
}

// Two bytes for each port: the pins that were ever outputs, and those that ever moved as outputs.
void send_pin_use(void) {
    uint8_t use[PORTS][2];
    for (int i = 0; i < PORTS; i++) use[i][0] = ports[i].driven, use[i][1] = ports[i].moved;
    send_record(PIN_USE, 0, use, sizeof use);
}

// A pin that drives the sample's `bit`, with the pin's first level. `pull` is 1 for up, -1 for down, 0 for none.
// A pin may drive several bits, and then starts at the level that is given last.
EXPORT void harness_wire_input(int bit, int pin, int level, int pull) {
    Port* port = &ports[pin / 8];
    const uint8_t mask = 1 << pin % 8;
    if (!(port->level & mask) != !level) sample ^= port->feeds[pin % 8];
    port->level = with(port->level, mask, level);
    port->wired |= mask;
    port->feeds[pin % 8] |= UINT64_C(1) << bit;
    if (pull > 0) port->pulled_up |= mask;
    if (pull < 0) port->pulled_down |= mask;
    port->held = (port->held | mask) & ~port->pulled_down;
}

EXPORT void harness_wire_output(int chain, int probe, int pin) {
    answers[answer_count++] = (Answer){&ports[pin / 8], 1 << pin % 8, chain, probe};
    ports[pin / 8].answering |= 1 << pin % 8;
}

// The sample before the firmware drives anything. This comes before the wires.
EXPORT void harness_set_sample(uint64_t first) { sample = sent = first; }

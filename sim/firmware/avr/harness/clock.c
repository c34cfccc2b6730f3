// Runs the peripherals' events in order of time.

#include "harness.h"

cycle_t now, halted, next_due = NEVER;
uint32_t unsettled;
void (*settler)(void);
Lull lull;

static Unit* units[24];
static int unit_count;

void add_unit(Unit* unit) {
    units[unit_count++] = unit;
    unit->due = NEVER;
}

void reset_units(void) {
    for (int i = 0; i < unit_count; i++) {
        units[i]->due = NEVER;
        units[i]->reset(units[i]);
    }
}

void schedule(Unit* unit, cycle_t when) {
    unit->due = when;
    next_due = MIN(next_due, when);
}

static inline void fire_units(void) {
    cycle_t soonest = NEVER;
    for (int i = 0; i < unit_count; i++) {
        if (units[i]->due <= now) units[i]->fire(units[i]);
        soonest = MIN(soonest, units[i]->due);
    }
    next_due = soonest;
}

// The pins settle only as a cycle is left. So all of its changes are one instant, and a read in it sees none of them.
void advance(cycle_t to) {
    if (lull.until) {
        lull.catch_up(MIN(to, lull.until));
        lull.until = 0;
    }
    for (;;) {
        if (unsettled && now < to && now < next_due) settler();  // which may bring next_due nearer
        if (next_due > to) break;
        if (now < next_due) now = next_due;
        fire_units();
    }
    if (now < to) now = to;
}

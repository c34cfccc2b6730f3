// The SPI as a master.

#include "harness.h"

enum { SPCR = 0x4c, SPSR, SPDR };
enum { SPE = 0x40, DORD = 0x20, MSTR = 0x10, CPOL = 0x08, CPHA = 0x04, SPR = 0x03 };
enum { SPIF = 0x80, WCOL = 0x40, SPI2X = 0x01 };

// At half the CPU's clock, a real AVR takes a byte every 18 cycles, not 16 (tiberiusbrown/Ardens, pull request 134).
enum { RECOVERY = 2 };

static struct {
    Unit unit;
    Shifter shifter;
    int vector, select_pin;
    bool master;
    uint8_t flags_seen;  // a flag is cleared by reading SPSR while it is set, and then accessing SPDR
    uint8_t received;
    cycle_t free_at;
} spi;

static void configure(void) {
    static const int dividers[] = {4, 16, 64, 128};
    Shifter* shifter = &spi.shifter;
    const uint8_t control = REG(SPCR);
    const bool master = (control & SPE) && (control & MSTR);
    shifter->idle_high = control & CPOL;
    shifter->late_sample = control & CPHA;
    shifter->lsb_first = control & DORD;
    shifter->half = dividers[control & SPR] / (REG(SPSR) & SPI2X ? 4 : 2);

    if (master != spi.master) {
        shifter->edges_left = 0;
        spi.unit.due = NEVER;
        override_level(SERIAL, shifter->out_pin, master ? 0 : RELEASED);
        override_level(SERIAL, shifter->clock_pin, RELEASED);
        override_direction(shifter->in_pin, master ? FORCED_INPUT : AS_DDR);
    }
    spi.master = master;
    if (master && !shifter->edges_left) override_level(SERIAL, shifter->clock_pin, shifter->idle_high);
    review_interrupts(spi.vector, 1);
}

static void clear_flags_seen(void) {
    REG(SPSR) &= ~spi.flags_seen;
    spi.flags_seen = 0;
    review_interrupts(spi.vector, 1);
}

static void catch_up(cycle_t to) {
    if (to <= spi.unit.due) return;
    shifter_first_edges(&spi.shifter, (to - 1 - now) / spi.shifter.half);
    spi.unit.due = now + spi.shifter.half;
    next_due = MIN(spi.unit.due, lull.until);
}

static void start(uint8_t byte) {
    Shifter* shifter = &spi.shifter;
    if (!unsettled && may_play_waves(shifter->clock_pin, shifter->out_pin))
        lull = (Lull){MIN(next_due, now + 16 * shifter->half), SPSR, catch_up};
    shifter_start(shifter, byte);
    schedule(&spi.unit, now + shifter->half);
}

static void send(uint8_t byte) {
    clear_flags_seen();
    if (spi.master && pin_is_held_low(spi.select_pin)) {
        TELL_ONCE(NOTE, "SS was an input and low, which turned the SPI into a slave");
        REG(SPCR) &= ~MSTR;
        configure();
        set_flag(spi.vector, true);
    } else if (!spi.master) {
        TELL_ONCE(NOTE, "SPDR was written while the SPI was not an enabled master, so nothing was sent");
    } else if (spi.shifter.edges_left || now < spi.free_at) {
        REG(SPSR) |= WCOL;
        TELL_ONCE(NOTE, "SPDR was written during a transfer or within 2 cycles of its end, so that byte was lost");
    } else {
        if (pin_floats(spi.select_pin))
            TELL_ONCE(NOTE, "SS was an input with no pull-up during a transfer; a real AVR turns slave if SS is low");
        start(byte);
    }
}

static void write_spi(void* unused, int address, uint8_t value) {
    if (address == SPDR) {
        send(value);
        return;
    }
    REG(address) = address == SPSR ? (REG(SPSR) & ~SPI2X) | (value & SPI2X) : value;
    configure();
}

static uint8_t read_status(void* unused, int address) {
    spi.flags_seen = REG(SPSR) & (SPIF | WCOL);
    return REG(SPSR);
}

static uint8_t read_data(void* unused, int address) {
    clear_flags_seen();
    return spi.received;
}

static void fire(Unit* unit) {
    unit->due = now + spi.shifter.half;
    if (!shifter_edge(&spi.shifter)) return;
    unit->due = NEVER;
    spi.free_at = now + RECOVERY;
    spi.received = spi.shifter.received;
    set_flag(spi.vector, true);
}

static void reset(Unit* unit) {
    spi.flags_seen = 0;
    configure();
}

EXPORT void harness_add_spi(int vector, int select, int clock, int out, int in) {
    spi.unit = (Unit){.fire = fire, .reset = reset};
    spi.shifter = (Shifter){.clock_pin = clock, .out_pin = out, .in_pin = in};
    spi.vector = vector;
    spi.select_pin = select;
    add_unit(&spi.unit);
    add_interrupt(vector, SPSR, SPCR, 7, true);
    take_register(SPCR, NULL, write_spi, NULL);
    take_register(SPSR, NULL, write_spi, read_status);
    take_register(SPDR, NULL, write_spi, read_data);
}

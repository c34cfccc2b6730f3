// Runs simavr's core one instruction at a time, and notices how the firmware sleeps, ends, restarts or crashes.

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <simavr/avr_eeprom.h>
#include <simavr/sim_core.h>
#include <simavr/sim_io.h>

#include "harness.h"

enum { SMCR = 0x53, SE = 0x01, SLEEP_MODE = 0x0e, WDTCSR = 0x60, WDE = 0x08 };
enum { ERASED = 0xffff, JUMP_TO_ITSELF = 0xcfff, JUMP_BACK_TWO = 0xcffd, IN = 0xb000, SBRS = 0xfe00 };
enum { POLL_CYCLES = 4 };
enum { SLICE = 1 << 20 };  // the most cycles that output waits in a buffer

avr_t* avr;

static cycle_t limit, slice_end, tail;
static bool finished;  // no instruction runs again, short of a reset
static cycle_t last_entry;
static avr_flashaddr_t running;  // the instruction's address

// Up to 1.7, simavr calls an access beyond RAM an error. Version 1.8 warns, and wraps the address.
static void read_log(avr_t* core, const int level, const char* format, va_list arguments) {
    if (level != LOG_ERROR && level != LOG_WARNING) return;
    char line[200];
    vsnprintf(line, sizeof line, format, arguments);
    const char* address = strstr(line, "Address ");
    if (strstr(line, "Invalid Opcode"))
        tell(CRASHED, "0x%04x at address 0x%x is not an instruction of this MCU", word_at(running), running);
    else if (address && (strstr(line, "out of ram") || strstr(line, "Wrapping")))
        tell(CRASHED, "the instruction at address 0x%x %s 0x%04lx, beyond the end of RAM at 0x%04x", running,
             strstr(line, "write") ? "wrote to" : "read from", strtoul(address + 8, NULL, 16), avr->ramend);
}

static void finish(const char* how) {
    finished = true;
    if (REG(WDTCSR) & WDE) return;
    tell(ENDED, "%s", how);
    if (tail) limit = MIN(limit, avr->cycle + tail);
    slice_end = MIN(slice_end, limit);
}

// The cycle at which the slice ends, or one of simavr's own peripherals acts.
static cycle_t next_pause(void) {
    return avr->cycle_timers.timer ? MIN(slice_end, avr->cycle_timers.timer->when) : slice_end;
}

// Passes the time to the next thing that could interrupt, in whole steps of `step` cycles.
static void idle(cycle_t step) {
    if (lull.until) advance(avr->cycle - halted);
    const bool clock_stops = avr->state == cpu_Sleeping && (REG(SMCR) & SE) && (REG(SMCR) & SLEEP_MODE) &&
                             !timer_runs_in_sleep() && !unsettled;
    cycle_t until = next_pause();
    if (!clock_stops && !finished) until = MIN(until - halted, unsettled ? now + 1 : next_due) + halted;
    if (finished && unsettled && avr->state == cpu_Sleeping) until = avr->cycle + 1;
    const cycle_t wait = until > avr->cycle + step ? (until - avr->cycle + step - 1) / step * step : step;
    avr->cycle += wait;
    if (clock_stops) halted += wait;
}

// IN, SBRS and a jump back to the IN wait for a bit. This passes the turns in which a lull keeps that bit clear.
static inline void skip_polling(void) {
    const uint16_t in = opcode(), test = word_at(avr->pc + 2);
    if ((in & 0xfe0f) != (IN | (lull.steady - 32) >> 4 << 9 | (lull.steady & 15))) return;
    if ((test & 0xfff8) != (SBRS | (in & 0x01f0)) || word_at(avr->pc + 4) != JUMP_BACK_TWO) return;
    if (REG(lull.steady) >> (test & 7) & 1 || avr->interrupt_state || (requests && avr->sreg[S_I])) return;
    const cycle_t until = MIN(next_pause(), lull.until + halted);
    if (until > avr->cycle) avr->cycle += (until - 1 - avr->cycle) / POLL_CYCLES * POLL_CYCLES;
}

static void restarted(avr_flashaddr_t from) {
    // An interrupt without a handler takes two jumps to get here.
    if (last_vector && avr->cycle - last_entry <= 6)
        TELL_ONCE(RESET, "interrupt %d has no handler, so the firmware started again", last_vector);
    else
        TELL_ONCE(RESET, "the firmware jumped from address 0x%x to 0, and so started again", from);
}

// simavr 1.6 takes some ADIW and SBIW for instructions of two words, so a skip over one goes a word too far.
static inline bool skipped_too_far(avr_flashaddr_t from, avr_flashaddr_t to) {
    if (to != from + 6 || (word_at(from + 2) & 0xfe00) != 0x9600) return false;
    const uint16_t code = word_at(from);
    return (code & 0xfc00) == 0x1000 || (code & 0xfc00) == 0xfc00 || (code & 0xfd00) == 0x9900;  // CPSE, SBRx, SBIx
}

static inline avr_flashaddr_t run_instruction(void) {
    const bool enabled = avr->sreg[S_I];
    const avr_flashaddr_t to = avr_run_one(avr);
    if (!enabled && avr->sreg[S_I]) avr->interrupt_state = JUST_ENABLED;  // simavr's versions mark this differently
    if (!skipped_too_far(running, to)) return to;
    avr->cycle--;
    return to - 2;
}

static inline void execute(void) {
    const avr_flashaddr_t from = running = avr->pc;
    if (opcode() == JUMP_TO_ITSELF && avr->interrupt_state == 0) {
        if (avr->sreg[S_I]) idle(2);
        else finish("it returned from main, or loops on the spot with interrupts off");
        return;
    }
    if (lull.until) skip_polling();
    const avr_flashaddr_t to = run_instruction();
    if (avr->state == cpu_Sleeping) {
        if (!avr->sreg[S_I]) finish("it went to sleep with interrupts off");
        else if (!(REG(SMCR) & SE)) avr->state = cpu_Running;
    } else if (avr->state != cpu_Running) {
        tell(CRASHED, "simavr gave up at address 0x%x", from);
    }
    if (REG(R_SPH) <= avr->ioend >> 8) tell(CRASHED, "the stack overflowed at address 0x%x", from);
    avr->pc = to;
    if (to >= avr->flashend || opcode() == ERASED)
        tell(CRASHED, "it went from address 0x%x to 0x%x, where there is no code", from, to);
    else if (!to && from)
        restarted(from);
}

static void reset_peripherals(void) {
    requests = 0;
    finished = false;
    reset_units();
    reset_ports();
}

static void run_simavr_timers(void) {
    const avr_run_t usual = avr->run;
    avr_cycle_timer_process(avr);
    if (avr->run == usual) return;
    // This is how simavr's watchdog asks for a reset.
    TELL_ONCE(RESET, "the watchdog reset the MCU");
    advance(avr->cycle - halted);
    avr->run(avr);
    reset_peripherals();
}

static void run_slice(void) {
    while (avr->cycle < slice_end && !failed) {
        if (avr->state == cpu_Running && !finished) execute();
        else idle(1);
        const cycle_t cycle = avr->cycle - halted;
        if (cycle >= lull.until && (unsettled || cycle >= next_due)) advance(cycle);
        if (avr->cycle_timers.timer && avr->cycle_timers.timer->when <= avr->cycle) run_simavr_timers();
        if (avr->sreg[S_I] && (requests || avr->interrupt_state)) {
            take_interrupt();
            if (!avr->sreg[S_I]) last_entry = avr->cycle;
        }
    }
}

// Returns whether simavr has this MCU.
EXPORT int harness_open(int descriptor, const char* mcu, int hertz, int state_bytes) {
    stream_open(descriptor, hertz, state_bytes);
    avr_global_logger_set(read_log);
    avr = avr_make_mcu_by_name(mcu);
    if (!avr || avr_init(avr)) return false;
    avr->frequency = hertz;
    // simavr goes through with an access that is out of range, so every address needs memory behind it.
    avr->data = memcpy(calloc(1 << 16, 1), avr->data, avr->ramend + 1);
    avr->flash = memset(calloc((1 << 24) + 4, 1), 0xff, avr->flashend + 1);
    take_ports();
    return true;
}

EXPORT void harness_load(const uint8_t* flash, int flash_size, uint8_t* eeprom, int eeprom_size) {
    memcpy(avr->flash, flash, flash_size);
    if (eeprom_size) avr_ioctl(avr, AVR_IOCTL_EEPROM_SET, &(avr_eeprom_desc_t){.ee = eeprom, .size = eeprom_size});
}

// Runs for `cycles`. With `cycles_after_end`, it stops that long after the firmware ends.
EXPORT void harness_run(uint64_t cycles, uint64_t cycles_after_end) {
    limit = cycles;
    tail = cycles_after_end;
    reset_peripherals();
    while (avr->cycle < limit && !failed) {
        apply_inputs();
        slice_end = MIN(MIN(limit, next_input()), avr->cycle + SLICE);
        run_slice();
        advance(avr->cycle - halted);
        send_pending();
    }
    settle_pins();
    terminal_finish();
    send_pending();
    send_pin_use();
    send_record(DONE, picoseconds(MIN(avr->cycle, limit)), NULL, 0);
}

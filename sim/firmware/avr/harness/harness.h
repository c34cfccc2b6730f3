// An AVR with a chain on its pins. simavr runs the instructions, the EEPROM, the ADC and the watchdog. The ports and
// their interrupts, the timers, SPI and USARTs are here, because simavr's do not make the edges that their registers
// describe.
//
// A process holds one run, so the state is global. Calls go one way: from the CPU to the peripherals, then to pins,
// chain and stream in that order. Pins and peripherals also call registers and clock, which know none of them.

#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include <simavr/sim_avr.h>

#define EXPORT __attribute__((visibility("default")))
#define COUNT(array) (sizeof(array) / sizeof *(array))
#define MIN(a, b) ((a) < (b) ? (a) : (b))

typedef uint64_t cycle_t;
#define NEVER UINT64_MAX

// inputs.c

typedef struct {
    int64_t cycle;
    int64_t pin;    // NO_PIN for text
    int64_t value;  // a level, RELEASED, or a number of bytes
} Input;

cycle_t next_input(void);
void apply_inputs(void);

// cpu.c

extern avr_t* avr;
#define REG(address) (avr->data[address])

static inline uint16_t word_at(avr_flashaddr_t address) { return avr->flash[address] | avr->flash[address + 1] << 8; }
static inline uint16_t opcode(void) { return word_at(avr->pc); }

// clock.c: the I/O clock.

typedef struct Unit {
    cycle_t due;
    void (*fire)(struct Unit*);
    void (*reset)(struct Unit*);
} Unit;

extern cycle_t now;       // in cycles of the I/O clock
extern cycle_t halted;    // the cycles for which sleep has stopped that clock
extern cycle_t next_due;  // no unit is due before this

extern uint32_t unsettled;     // the ports that may have changed in this cycle
extern void (*settler)(void);  // called as such a cycle is left

// While nothing can notice a unit's events, the CPU runs ahead of them. The next `advance` ends that.
typedef struct {
    cycle_t until;                 // no other unit is due before this; 0 when the CPU is not ahead
    int steady;                    // the address of a register that these events leave alone
    void (*catch_up)(cycle_t to);  // plays those before `to`
} Lull;

extern Lull lull;

void add_unit(Unit* unit);
void reset_units(void);
void schedule(Unit* unit, cycle_t when);
void advance(cycle_t to);

// registers.c

typedef void Writer(void* owner, int address, uint8_t value);
typedef uint8_t Reader(void* owner, int address);
void take_register(int address, void* owner, Writer* write, Reader* read);
uint8_t ones_written(uint8_t value);

// interrupts.c: an interrupt is requested for as long as its flag and its enable bit are set.

enum { JUST_ENABLED = -2 };  // for simavr's interrupt_state

extern uint64_t requests;  // a bit for each vector
extern int last_vector;

void add_interrupt(int vector, int flags, int enables, int bit, bool cleared_on_entry);
void set_flag(int vector, bool level);
void hold_request(int vector, bool level);
void review_interrupts(int first, int count);
void take_interrupt(void);

// pins.c: a pin is 8 * port + bit, from PA0.

#define NO_PIN (-1)
enum { NARROW_TIMER, WIDE_TIMER, SERIAL, LAYERS };  // who may replace a PORT bit, the strongest last
enum { RELEASED = -1 };
typedef enum { AS_DDR, FORCED_INPUT, FORCED_OUTPUT } Direction;

// It is called while the pins settle, so it must move none.
typedef struct Watcher {
    int pin;
    void (*changed)(struct Watcher*, bool level);
    struct Watcher* next;
} Watcher;

// The levels of a pin in a row of instants, from bit 0.
typedef struct {
    int pin;
    uint16_t levels;
} Wave;

void watch_pin(Watcher* watcher);
void drive_pin(int pin, int level);
void take_ports(void);
void reset_ports(void);
void override_level(int layer, int pin, int level);
void override_direction(int pin, Direction direction);
void settle_pins(void);
bool may_play_waves(int clock_pin, int data_pin);
uint16_t play_waves(Wave clock, Wave data, int in_pin, cycle_t step, int count);
bool pin_level(int pin);
bool pin_floats(int pin);
bool pin_is_held_low(int pin);
void send_pin_use(void);

// chain.c

enum { WIRES = 64 };  // a sample has a bit for each, as ../../../traffic/taps.py explains
enum { BURST = 16 };  // the most samples that are taken at once

void chain_take(cycle_t first, cycle_t step, const uint64_t* samples, int count);
uint16_t chain_probes(int number);
uint16_t chain_probes_before(int number, int sample);

// shifter.c: the clock and data of an SPI master, which the SPI and the USARTs share.

typedef struct {
    int clock_pin, out_pin, in_pin;
    bool idle_high, late_sample, lsb_first;  // CPOL, CPHA, DORD
    cycle_t half;                            // of a clock period
    int edges_left;
    uint8_t sending, received;
} Shifter;

void shifter_start(Shifter* shifter, uint8_t byte);
bool shifter_edge(Shifter* shifter);
void shifter_first_edges(Shifter* shifter, int count);

// terminal.c

void terminal_release(int count);
void terminal_finish(void);

// timer_registers.c

bool timer_runs_in_sleep(void);

// stream.c: records for the parent process. `Kind` in ../records.py mirrors these.

typedef enum { SAMPLES, UART, IDLE, NOTE, RESET, ENDED, CRASHED, REFUSED, PIN_USE, DONE } Kind;

extern bool failed;

void stream_open(int descriptor, int hertz, int state_bytes);
int64_t picoseconds(cycle_t cycle);
void send_record(Kind kind, int64_t time, const void* bytes, uint32_t size);
void send_samples(const int64_t* time, const uint64_t* state, int count);
void send_uart(uint8_t byte);
void send_pending(void);
__attribute__((format(printf, 2, 3))) void tell(Kind kind, const char* format, ...);

#define TELL_ONCE(...)                  \
    do {                                \
        static bool told;               \
        if (!told) tell(__VA_ARGS__);   \
        told = true;                    \
    } while (0)

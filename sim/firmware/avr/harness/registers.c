// Registers that are accessed at the right cycle of the I/O clock.

#include "harness.h"

static struct {
    void* owner;
    Writer* write;
    Reader* read;
} registers[AVR_IO_TO_DATA(MAX_IOs)];

static bool is_in_or_out(uint16_t code) { return (code & 0xf000) == 0xb000; }
static bool is_bit_access(uint16_t code) { return (code & 0xfc00) == 0x9800; }

// simavr calls these with its cycle at the instruction's start. A write acts as the instruction ends.
static void write_register(avr_t* core, avr_io_addr_t address, uint8_t value, void* unused) {
    advance(core->cycle - halted + (is_in_or_out(opcode()) ? 1 : 2));
    registers[address].write(registers[address].owner, address, value);
}

static uint8_t read_register(avr_t* core, avr_io_addr_t address, void* unused) {
    const cycle_t when = core->cycle - halted + (is_in_or_out(opcode()) || is_bit_access(opcode()) ? 0 : 1);
    if (when >= lull.until || address != lull.steady) advance(when);
    return registers[address].read ? registers[address].read(registers[address].owner, address) : REG(address);
}

// Replaces simavr's handlers. Without `read`, the register reads as REG(address).
void take_register(int address, void* owner, Writer* write, Reader* read) {
    registers[address].owner = owner;
    registers[address].write = write;
    registers[address].read = read;
    avr->io[AVR_DATA_TO_IO(address)].w.c = write_register;
    avr->io[AVR_DATA_TO_IO(address)].r.c = read_register;
#ifdef SIMAVR_HAS_BIT_IO
    if (AVR_DATA_TO_IO(address) < COUNT(avr->bit_io)) avr->bit_io[AVR_DATA_TO_IO(address)].c = NULL;
#endif
}

// For registers where a written 1 acts. SBI and CBI reach one bit only, but simavr writes all eight back.
uint8_t ones_written(uint8_t value) { return is_bit_access(opcode()) ? value & 1 << (opcode() & 7) : value; }

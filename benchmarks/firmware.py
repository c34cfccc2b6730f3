"""How `ledchips run` compares with real time."""

import subprocess
import sys
from pathlib import Path

from ledchips.support.tools import require_tool

from . import commands

SECONDS = 5

# Never idle: frames for two DM631s go out back to back, and each byte that returns is checked.
_SOURCE = r"""
#include <avr/io.h>

static uint8_t exchange(uint8_t byte) {
#ifdef DIVIDER
    SPDR = byte;
    loop_until_bit_is_set(SPSR, SPIF);
    return SPDR;
#else
    for (uint8_t left = 8; left; left--) {
        if (byte & 0x80) PORTB |= _BV(PB3);
        else PORTB &= ~_BV(PB3);
        byte = byte << 1 | (PINB >> PB4 & 1);
        PORTB |= _BV(PB5);
        PORTB &= ~_BV(PB5);
    }
    return byte;
#endif
}

int main(void) {
    DDRB = _BV(PB5) | _BV(PB3) | _BV(PB2);
#ifdef DIVIDER
    SPCR = _BV(SPE) | _BV(MSTR);
    SPSR = DIVIDER == 2 ? _BV(SPI2X) : 0;
#endif
    UCSR0B = _BV(TXEN0);
    uint8_t before = 0x11;
    for (uint32_t frame = 0;; frame++) {
        const uint8_t byte = frame | 0x11;  // these are the bits that a sound LED's status replaces with 1
        for (uint8_t left = 48; left; left--)
            if (exchange(byte) != before && frame) UDR0 = '!';
        PORTB |= _BV(PB2);
        PORTB &= ~_BV(PB2);
        if (frame == 1000) UDR0 = '#';
        before = byte;
    }
}
"""

#: How the firmware moves the pins, and the compiler's options for that.
LOADS = {"bit-banged": [], "SPI at 4 MHz": ["-DDIVIDER=4"], "SPI at 8 MHz": ["-DDIVIDER=2"]}


def measure(directory: Path, load: str, runs: int) -> float:
    """The time that the whole command takes for `SECONDS` of the firmware's."""
    source, firmware = directory / "busy.c", directory / "busy.elf"
    source.write_text(_SOURCE, encoding="utf-8")
    compiler = require_tool("avr-gcc", "install it (Debian: apt install gcc-avr avr-libc)")
    subprocess.run([compiler, "-mmcu=atmega328p", "-Os", *LOADS[load], "-o", firmware, source], check=True)
    pins = [f"--pin={pin}" for pin in ("dck=PB5", "dai=PB3", "lat=PB2", "dao=PB4")]
    command = [*commands.LEDCHIPS, "run", str(firmware), "--chip=dm631", "--count=2", *pins, "--check"]
    command += ["--engine=compiled", "--frequency=16MHz"]

    subprocess.run([*command, "--time=1ms"], check=True, capture_output=True)  # compiles what is not cached
    cost = commands.measure([*command, f"--time={SECONDS}s"], output := directory / "busy.txt", runs)
    with output.open() as lines:
        if set(lines.readline().strip()) != {"#"}:
            sys.exit("the firmware did not read back what it had sent")
    return cost.seconds

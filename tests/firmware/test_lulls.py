"""The harness makes an SPI byte's edges late and at once, unless a pin is watched. Both ways must give the same run."""

import random

import pytest

from ledchips.support.faults import Fault

from .bench import simulate

_TOP = r"""
volatile uint8_t sum;
static __attribute__((noinline)) void note(uint8_t byte) { sum = sum * 5 + byte; PINC = 1 | (sum & 2); }
ISR(SPI_STC_vect) { note(SPDR); }
ISR(TIMER0_COMPA_vect) { note(PINB); }
ISR(TIMER1_OVF_vect) { sum += SPSR; }
ISR(INT0_vect) { sum++; }
ISR(ADC_vect) { note(TCNT0); }
static inline uint8_t polled(uint8_t byte) { return (SPCR & 0xd0) == 0x50 ? spi(byte) : 0; }
"""


def random_body(rng, bytes_sent=60):
    """Bytes in every mode and at every rate, with something else going on in most of them."""

    def control():
        return f"SPCR = {0x50 | rng.randrange(256) & 0x2C | rng.choice([0] * 6 + [1, 2, 3, 0x80])};"

    def meddling():
        byte = rng.randrange(256)
        return f"WAIT({rng.randrange(20)});" + rng.choice(
            [
                *("note(PINB);", "note(SPSR);", "note(SPDR);", "sum += SPSR;", "sum ^= PINB;", "put(sum);"),
                *(f"SPDR = {byte};", control(), "SPCR = 0; SPCR = 0x50;", f"SPSR = {byte};", "PINB = 4;"),
                *(f"PORTB = {byte};", f"DDRB = {byte | 4}; WAIT(3); DDRB = 0x2c;", "cli(); WAIT(30); sei();"),
                *(f"TCCR0B = {1 + byte % 2};", f"TCCR1B = 1; TCNT1 = {0xFFFF - byte % 40};"),
                "TCCR1B = 1; TCNT1 = 0xffd0; sleep_mode();",
            ]
        )

    lines = ["DDRB = 0x2c; DDRC = 3; PORTD = 4; EICRA = 1; EIMSK = 1; SPCR = 0x50; SPSR = 1;"]
    lines.append(f"TCCR0A = 2; OCR0A = {rng.randrange(150, 256)}; TCCR0B = 1; TIMSK0 = 2; TIMSK1 = 1;")
    lines.append("ADCSRA = 0xed; sei();")  # the ADC runs freely, on one of simavr's own timers
    for _ in range(bytes_sent):
        lines += [f"{control()} SPSR = {rng.randrange(2)};"] * (rng.random() < 0.3)
        lines.append(f"SPDR = {rng.randrange(256)};")
        # A byte that was meddled with may never set its flag.
        lines += [meddling(), "WAIT(30); while (SPCR & 3 && !(SPSR & 0x80) && ++sum);"] if rng.random() < 0.6 else []
        lines.append(f"WAIT({rng.randrange(40)}); note(SPSR); note(SPDR); note(polled(sum));")
    return "\n".join([*lines, "put(sum); cli();"])


def random_presses(rng):
    times = sorted(rng.sample(range(1, 2000), 40))
    return "PD2=" + ",".join(f"{'0z'[number % 2]}@{time}us" for number, time in enumerate(times))


@pytest.mark.parametrize("seed", range(2))
def test_watching_the_clock_pin_changes_nothing(build, seed):
    rng = random.Random(seed)
    body, options = random_body(rng), {"inputs": [random_presses(rng)], "faults": [Fault(0, 3, "open")]}
    pins = {"sdo": "MISO", "oe_n": "PC0"}
    late, prompt = (
        simulate(build(f"PCMSK0 = _BV({pin}); {body}", _TOP), 100_000, **options, **pins) for pin in ("PB7", "PB5")
    )
    assert late.run.outcome == "ended" and len(late.cycles("clk")) > 1000
    assert (late.edges, late.uart, late.run.facts()) == (prompt.edges, prompt.uart, prompt.run.facts())

// Scans a block of a value change dump that has only whole times, and 0s and 1s. vcd_plain.py says what for.

#include <stdint.h>

enum { MOST_DIGITS = 18 };

// Mirrored by _Scan in vcd_plain.py.
struct Scan {
    int64_t tick, most_ticks;
    int64_t time;   // the latest, before the block and after it
    uint64_t high;  // the probes' levels before the block
    int64_t lines;  // in the block
};

// `text` ends in a line feed. `nets` has the net of each identifier of one or two bytes, or -1, and `masks` each net's
// probes. Returns how many rows it has put into `times` and `highs`, or -1 if the block has anything else.
// The changes of one instant share a row, but a probe's second flip begins another, so that audit.py sees it.
int64_t ledchips_scan(struct Scan* scan, const uint8_t* text, int64_t size, const int32_t* nets, const uint64_t* masks,
                      int64_t* times, uint64_t* highs) {
    const uint64_t tick = scan->tick, most_ticks = scan->most_ticks;
    int64_t time = scan->time, row = -1, row_time = -1, lines = 0;
    uint64_t high = scan->high, flipped = 0;
    for (const uint8_t *at = text, *end = text + size; at < end; lines += *at++ == '\n') {
        if (*at == '#') {
            const uint8_t* first = ++at;
            uint64_t ticks = 0;
            for (unsigned digit; (digit = *at - '0') <= 9; at++) ticks = 10 * ticks + digit;
            if (at == first || at - first > MOST_DIGITS || ticks > most_ticks) return -1;
            if ((int64_t)(ticks * tick) < time) return -1;
            time = ticks * tick;
        } else if (*at == '0' || *at == '1') {
            const uint64_t level = *at++ - '0';
            unsigned identifier = *at++;
            if (identifier <= ' ') return -1;
            if (*at > ' ') identifier = identifier << 8 | *at++;
            if (nets[identifier] < 0) return -1;
            const uint64_t flips = (high ^ -level) & masks[nets[identifier]];
            if (time != row_time || (flips & flipped)) times[++row] = row_time = time, flipped = 0;
            flipped |= flips;
            highs[row] = high ^= flips;
        }
        if (*at > ' ') return -1;
    }
    scan->time = time, scan->lines = lines;
    return row + 1;
}

// Writes records to the parent process: a kind, a size and a time, then that many bytes.

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "harness.h"

enum { CHUNK = 1 << 18 };

bool failed;

static int stream;
static int64_t times[CHUNK];
static uint8_t states[CHUNK * sizeof(uint64_t)];
static size_t state_size;
static uint8_t text[256];
static uint32_t sample_count, text_size;

static uint64_t hertz, whole, rest;  // a cycle lasts whole + rest / hertz picoseconds

// A state is sent as 1 byte or as 8.
void stream_open(int descriptor, int frequency, int state_bytes) {
    const uint64_t second = 1000000000000;
    stream = descriptor;
    state_size = state_bytes;
    hertz = frequency, whole = second / hertz, rest = second % hertz;
}

int64_t picoseconds(cycle_t cycle) {
    return cycle * whole + (rest ? cycle / hertz * rest + cycle % hertz * rest / hertz : 0);
}

static void put(const void* bytes, size_t size) {
    while (size) {
        const ssize_t written = write(stream, bytes, size);
        if (written < 0 && errno == EINTR) continue;
        if (written < 0) _exit(0);  // nobody is listening any more
        bytes = (const char*)bytes + written;
        size -= written;
    }
}

static void put_header(Kind kind, int64_t time, uint32_t size) {
    const struct {
        uint32_t kind, size;
        int64_t time;
    } header = {kind, size, time};
    put(&header, sizeof header);
}

void send_record(Kind kind, int64_t time, const void* bytes, uint32_t size) {
    put_header(kind, time, size);
    put(bytes, size);
}

static void flush_samples(void) {
    put_header(SAMPLES, times[sample_count - 1], sample_count * (sizeof *times + state_size));
    put(times, sample_count * sizeof *times);
    put(states, sample_count * state_size);
    sample_count = 0;
}

static void flush_text(void) {
    if (text_size) send_record(UART, 0, text, text_size);
    text_size = 0;
}

void send_samples(const int64_t* time, const uint64_t* state, int count) {
    if (sample_count + count > CHUNK) flush_samples();
    for (size_t i = 0, place = sample_count; i < count; i++, place++) {
        times[place] = time[i];
        if (state_size == 1) states[place] = state[i];
        else memcpy(states + place * sizeof *state, state + i, sizeof *state);
    }
    sample_count += count;
}

void send_uart(uint8_t byte) {
    text[text_size] = byte;
    if (++text_size == sizeof text || byte == '\n') flush_text();
}

void send_pending(void) {
    // Either record fails, and so ends this process, if the parent has gone.
    if (sample_count) flush_samples();
    else send_record(IDLE, picoseconds(avr->cycle), NULL, 0);
    flush_text();
}

// CRASHED and REFUSED end the run, and only the first of them counts.
void tell(Kind kind, const char* format, ...) {
    if (failed) return;
    failed = kind == CRASHED || kind == REFUSED;
    char message[400];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    send_record(kind, picoseconds(avr->cycle), message, strlen(message));
}

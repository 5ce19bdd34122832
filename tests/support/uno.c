/* An Arduino Uno under simavr, for uno.py to drive a millisecond at a time. */

#include <simavr/avr_ioport.h>
#include <simavr/avr_uart.h>
#include <simavr/sim_avr.h>
#include <simavr/sim_elf.h>
#include <stdlib.h>

enum { CYCLES_PER_MS = 16000 };

typedef struct {
    avr_t *avr;
    int high;
    avr_cycle_count_t since, high_cycles;
} Pin;

typedef struct {
    avr_t *avr;
    avr_cycle_count_t until;
    Pin enables[2];
    uint8_t sent[64];
    int count;
} Uno;

static void on_byte(avr_irq_t *irq, uint32_t value, void *parameter) {
    Uno *uno = parameter;
    uno->sent[uno->count++ % sizeof uno->sent] = value;
}

static void on_level(avr_irq_t *irq, uint32_t value, void *parameter) {
    Pin *pin = parameter;
    pin->high_cycles += pin->high ? pin->avr->cycle - pin->since : 0;
    pin->high = value & 1;
    pin->since = pin->avr->cycle;
}

static void skip_sleep(avr_t *avr, avr_cycle_count_t cycles) {}

/* A sleeping core leaps to its next timer, so the end of each millisecond has to be one. */
static avr_cycle_count_t wake(avr_t *avr, avr_cycle_count_t when, void *parameter) { return when + 100; }

static avr_irq_t *uart(Uno *uno, int line) { return avr_io_getirq(uno->avr, AVR_IOCTL_UART_GETIRQ('0'), line); }

Uno *uno_new(const char *elf) {
    elf_firmware_t firmware = {0};
    if (elf_read_firmware(elf, &firmware))
        return NULL;
    Uno *uno = calloc(1, sizeof *uno);
    avr_t *avr = uno->avr = avr_make_mcu_by_name("atmega328p");
    avr_init(avr);
    firmware.frequency = 1000 * CYCLES_PER_MS;
    avr_load_firmware(avr, &firmware);
    avr->sleep = skip_sleep;
    uint32_t no_console = 0;
    avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &no_console);
    avr_irq_register_notify(uart(uno, UART_IRQ_OUTPUT), on_byte, uno);
    for (int i = 0; i < 2; i++) {
        uno->enables[i].avr = avr;
        avr_irq_t *pin = avr_io_getirq(avr, AVR_IOCTL_IOPORT_GETIRQ('D'), 5 + i);
        avr_irq_register_notify(pin, on_level, &uno->enables[i]);
    }
    return uno;
}

void uno_receive(Uno *uno, uint8_t byte) { avr_raise_irq(uart(uno, UART_IRQ_INPUT), byte); }

/* Runs a millisecond. Gives the bytes sent and their count, and the cycles for which pins 5 and 6 were high. */
int uno_run(Uno *uno, uint8_t *sent, uint32_t *high_cycles) {
    avr_t *avr = uno->avr;
    uno->until += CYCLES_PER_MS;
    uno->count = 0;
    avr_cycle_timer_register(avr, uno->until - avr->cycle, wake, uno);
    while (avr->cycle < uno->until) {
        int state = avr_run(avr);
        if (state == cpu_Done || state == cpu_Crashed)
            return -1;
    }
    for (int i = 0; i < 2; i++) {
        Pin *pin = &uno->enables[i];
        on_level(NULL, pin->high, pin);
        high_cycles[i] = pin->high_cycles;
        pin->high_cycles = 0;
    }
    for (int i = 0; i < uno->count; i++)
        sent[i] = uno->sent[i];
    return uno->count;
}

uint8_t *uno_memory(Uno *uno) { return uno->avr->data; }

void uno_reset(Uno *uno) {
    avr_reset(uno->avr);
    uno->until = uno->avr->cycle;
}

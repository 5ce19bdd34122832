/* The 2-DoF prosthetic hand: an Arduino Uno that times the two motors of an L298N.
 *
 * docs/hand.md has the wiring, and docs/hand-protocol.md the frames and the phases.
 * All the work is done in interrupts, which never nest, so no state needs a lock.
 */

#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/sleep.h>
#include <avr/wdt.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>
#include <util/crc16.h>
#include <util/setbaud.h>

enum { VERSION = 1, REQUEST_START = 0xA5, REPLY_START = 0x5A, LEASE_MS = 200, LONGEST_MS = 3000 };
enum { STOP, OPEN, CLOSE, RIGHT, LEFT };
enum { IDLE, RUNNING, DONE, LAPSED, REFUSED, RESET };

/* The AVR is little-endian and pads nothing, so these are the frames as they travel. */
typedef struct {
    uint8_t action, power;
    uint16_t duration_ms;
} Move;

typedef struct {
    uint8_t start, version;
    uint32_t clock_ms;
    Move move;
    uint16_t crc;
} Request;

typedef struct {
    uint8_t start, version;
    uint32_t clock_ms;
    uint8_t phase;
    uint16_t turned_ms, crc;
} Reply;

#define ENABLES (_BV(PD5) | _BV(PD6))                      /* pins 5 and 6: ENA and ENB */
#define INPUTS (_BV(PB0) | _BV(PB1) | _BV(PB2) | _BV(PB3)) /* pins 8 to 11: IN1 to IN4 */
#define FAST_PWM (_BV(WGM01) | _BV(WGM00))

static uint32_t clock_ms;
static uint32_t leased_at_ms;
static uint16_t left_ms;
static uint16_t turned_ms;
static uint8_t phase = RESET;
static Move move;

static Reply reply;
static uint8_t sent = sizeof reply;

/* Both motors are shorted, which stops them sooner than coasting and draws no current. */
static void brake(uint8_t next_phase) {
    PORTB &= ~INPUTS;
    TCCR0A = FAST_PWM;
    PORTD |= ENABLES;
    phase = next_phase;
}

static void begin(const Move *wanted) {
    move = *wanted;
    left_ms = move.duration_ms;
    OCR0A = OCR0B = move.power;
    if (move.power < UINT8_MAX)
        TCCR0A = FAST_PWM | (move.action <= CLOSE ? _BV(COM0B1) : _BV(COM0A1));
    PORTB |= _BV(PB0 + move.action - OPEN);
    phase = RUNNING;
}

static bool is_fresh(uint32_t echoed_ms) { return clock_ms - echoed_ms < LEASE_MS; }

static bool is_possible(const Move *wanted) {
    return wanted->action <= LEFT && wanted->power && wanted->duration_ms &&
           wanted->duration_ms <= LONGEST_MS;
}

static void obey(const Request *request) {
    const Move *wanted = &request->move;
    if (request->version != VERSION) {
        brake(REFUSED);
    } else if (wanted->action == STOP) {
        brake(IDLE);
    } else if (phase != IDLE && phase != RUNNING) {
        /* Only a stop leads on from here, so a move that is over never starts again. */
    } else if (!is_possible(wanted) || (phase == RUNNING && memcmp(wanted, &move, sizeof move))) {
        brake(REFUSED);
    } else if (!is_fresh(request->clock_ms)) {
        brake(LAPSED);
    } else {
        leased_at_ms = request->clock_ms;
        if (phase == IDLE)
            begin(wanted);
    }
}

/* Of a frame, less its own last two bytes. */
static uint16_t checksum(const void *frame, uint8_t size) {
    uint16_t crc = 0xFFFF;
    for (uint8_t i = 0; i < size - sizeof crc; i++)
        crc = _crc_xmodem_update(crc, ((const uint8_t *)frame)[i]);
    return crc;
}

static void answer(void) {
    if (sent < sizeof reply)
        return;
    reply = (Reply){REPLY_START, VERSION, clock_ms, phase, turned_ms, 0};
    reply.crc = checksum(&reply, sizeof reply);
    sent = 0;
    UCSR0B |= _BV(UDRIE0);
}

/* A window slides over the bytes, so noise costs only the frames that it touches. */
ISR(USART_RX_vect) {
    static Request window;
    uint8_t *bytes = (uint8_t *)&window;
    memmove(bytes, bytes + 1, sizeof window - 1);
    bytes[sizeof window - 1] = UDR0;
    if (window.start == REQUEST_START && window.crc == checksum(&window, sizeof window)) {
        obey(&window);
        answer();
        memset(&window, 0, sizeof window);
    }
}

ISR(USART_UDRE_vect) {
    if (sent < sizeof reply)
        UDR0 = ((const uint8_t *)&reply)[sent++];
    if (sent == sizeof reply)
        UCSR0B &= ~_BV(UDRIE0);
}

/* Every millisecond. The watchdog is fed only here, where the motors are timed. */
ISR(TIMER2_COMPA_vect) {
    wdt_reset();
    clock_ms++;
    if (phase != RUNNING)
        return;
    turned_ms += (move.action == RIGHT) - (move.action == LEFT);
    if (--left_ms == 0)
        brake(DONE);
    else if (!is_fresh(leased_at_ms))
        brake(LAPSED);
}

int main(void) {
    MCUSR = 0;
    wdt_enable(WDTO_60MS);

    DDRB = INPUTS;
    DDRD = ENABLES;
    brake(RESET);
    TCCR0B = _BV(CS01) | _BV(CS00); /* PWM at 977 Hz */

    TCCR2A = _BV(WGM21);
    OCR2A = F_CPU / 64 / 1000 - 1;
    TCCR2B = _BV(CS22);
    TIMSK2 = _BV(OCIE2A);

    PORTD |= _BV(PD0); /* an unplugged receive line must not float */
    UCSR0A = USE_2X << U2X0;
    UBRR0H = UBRRH_VALUE;
    UBRR0L = UBRRL_VALUE;
    UCSR0C = _BV(UCSZ01) | _BV(UCSZ00);
    UCSR0B = _BV(RXEN0) | _BV(TXEN0) | _BV(RXCIE0);

    answer(); /* the greeting tells the host that the bootloader has left */
    sei();
    for (;;)
        sleep_mode();
}

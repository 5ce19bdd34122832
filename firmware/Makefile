# make                          builds build/hand-9600.hex
# make flash PORT=/dev/ttyACM0  writes it to an Arduino Uno
# BAUD is the rate of the HC-05, and must equal hand_bridge.baud.
BAUD = 9600
PORT = /dev/ttyACM0
BUILD = build

IMAGE = $(BUILD)/hand-$(BAUD)
FLAGS = -mmcu=atmega328p -DF_CPU=16000000UL -DBAUD=$(BAUD) -std=gnu11 -Os -Wall -Wextra -Werror

$(IMAGE).hex: $(IMAGE).elf
	avr-objcopy -O ihex -j .text -j .data $< $@

$(IMAGE).elf: hand.c Makefile
	mkdir -p $(BUILD)
	avr-gcc $(FLAGS) $< -o $@

.PHONY: flash
flash: $(IMAGE).hex
	avrdude -p atmega328p -c arduino -b 115200 -P $(PORT) -D -U flash:w:$<:i

/* A DS18B20 thermometer. It keeps to the data sheet's least forgiving
 * times: it holds a 0 for just 15 us, and a slot that may be read either way spoils the command. */
#include "ports/x86/parts/kinds.h"

#include <math.h>
#include <string.h>

enum { SERIAL, CELSIUS, CORRUPT, PARASITE };
enum { ALARMS = 2, CONFIGURATION = 4, REMAINDER = 6, CRC = 8, PAD_SIZE };
enum { READ_ROM = 0x33, MATCH_ROM = 0x55, SKIP_ROM = 0xCC, SEARCH_ROM = 0xF0 };
enum { CONVERT_T = 0x44, WRITE_SCRATCHPAD = 0x4E, READ_SCRATCHPAD = 0xBE };
enum { READ_POWER_SUPPLY = 0xB4 };

#define FAMILY 0x28
#define ROM_BITS 64
#define RESET_US 480
#define PRESENCE_DELAY_US 30
#define PRESENCE_US 120
#define SAMPLE_FROM_US 15
#define SAMPLE_UNTIL_US 60
#define LONGEST_SLOT_US 120
#define CONVERSION_US 750000

typedef enum {
    IDLE,
    RESET,
    PRESENT,
    ROM_COMMAND,
    SENDING_ROM,
    MATCHING,
    SEARCHING,
    FUNCTION_COMMAND,
    CONVERTING,
    TELLING_SUPPLY,
    SENDING_PAD,
    TAKING_PAD,
} State;

typedef struct {
    Part part;
    State state;
    unsigned slot; /* within the state */
    uint32_t taken;
    uint8_t rom[ROM_BITS / 8], pad[PAD_SIZE];
    Nanoseconds fall, converted; /* the second is 0 unless a result is to come */
    bool is_sending;             /* in the slot under way */
} Thermometer;

static const uint8_t AT_POWER_ON[] = {0x50, 0x05, 0x4B, 0x46, 0x7F, 0xFF, 0x0C, 0x10};

static uint8_t crc_of(const uint8_t *bytes, unsigned count) {
    unsigned crc = 0;
    for (unsigned i = 0; i < count; i++) {
        crc ^= bytes[i];
        for (unsigned bit = 0; bit < 8; bit++)
            crc = crc & 1 ? crc >> 1 ^ 0x8C : crc >> 1;
    }
    return (uint8_t)crc;
}

static bool bit_of(const uint8_t *bytes, unsigned index) {
    return bytes[index / 8] >> index % 8 & 1;
}

static void enter(Thermometer *self, State state) {
    self->state = state;
    self->slot = self->taken = 0;
}

static void plug(Part *part) {
    Thermometer *self = (Thermometer *)part;
    uint64_t rom = (uint64_t)part->values[SERIAL] << 8 | FAMILY;
    for (unsigned i = 0; i < sizeof self->rom; i++)
        self->rom[i] = (uint8_t)(rom >> 8 * i);
    self->rom[sizeof self->rom - 1] = crc_of(self->rom, sizeof self->rom - 1);
    memcpy(self->pad, AT_POWER_ON, sizeof AT_POWER_ON);
    self->fall = part->now;
    part_drive(part, 0, LEVEL_HIGH);
}

static unsigned unused_bits(const Thermometer *self) {
    return 3 - (self->pad[CONFIGURATION] >> 5);
}

/* The bits beneath the resolution are undefined, so here they are set. */
static void end_conversion(Thermometer *self) {
    if (!self->converted || self->part.now < self->converted)
        return;
    unsigned reading = (unsigned)lround(16 * self->part.values[CELSIUS]);
    reading |= (1U << unused_bits(self)) - 1;
    self->pad[0] = (uint8_t)reading;
    self->pad[1] = (uint8_t)(reading >> 8);
    self->pad[REMAINDER] = 0x10 - (reading & 0xF);
    self->converted = 0;
}

/* The bit for this slot, or -1 if it listens. */
static int next_bit(const Thermometer *self) {
    switch (self->state) {
    case SENDING_ROM:
        return bit_of(self->rom, self->slot);
    case SEARCHING:
        return self->slot % 3 == 2 ? -1 : bit_of(self->rom, self->slot / 3) != self->slot % 3;
    case CONVERTING:
        return !self->converted;
    case TELLING_SUPPLY:
        return !self->part.values[PARASITE];
    case SENDING_PAD:
        return self->slot >= 8 * PAD_SIZE || bit_of(self->pad, self->slot);
    default:
        return -1;
    }
}

static void obey(Thermometer *self, uint8_t command) {
    if (self->state == ROM_COMMAND) {
        enter(self, command == READ_ROM     ? SENDING_ROM
                    : command == MATCH_ROM  ? MATCHING
                    : command == SEARCH_ROM ? SEARCHING
                    : command == SKIP_ROM   ? FUNCTION_COMMAND
                                            : IDLE);
    } else if (command == READ_POWER_SUPPLY) {
        enter(self, TELLING_SUPPLY);
    } else if (command == CONVERT_T && self->part.values[PARASITE]) {
        /* With only a resistor to feed it, it loses power and starts afresh. */
        memcpy(self->pad, AT_POWER_ON, sizeof AT_POWER_ON);
        enter(self, IDLE);
    } else if (command == CONVERT_T) {
        self->converted = self->part.now + nanoseconds_of(CONVERSION_US >> unused_bits(self));
        enter(self, CONVERTING);
    } else if (command == READ_SCRATCHPAD) {
        self->pad[CRC] = crc_of(self->pad, CRC) ^ (self->part.values[CORRUPT] != 0);
        enter(self, SENDING_PAD);
    } else {
        enter(self, command == WRITE_SCRATCHPAD ? TAKING_PAD : IDLE);
    }
}

static void take_bit(Thermometer *self, bool bit) {
    unsigned slot = self->slot++;
    self->taken = self->taken >> 1 | bit << 7;
    if (self->state == MATCHING || self->state == SEARCHING) {
        unsigned index = self->state == MATCHING ? slot : slot / 3;
        if (bit != bit_of(self->rom, index))
            enter(self, IDLE);
        else if (index == ROM_BITS - 1)
            enter(self, self->state == MATCHING ? FUNCTION_COMMAND : IDLE);
    } else if (self->state == TAKING_PAD && slot % 8 == 7) {
        self->pad[ALARMS + slot / 8] = (uint8_t)self->taken;
        self->pad[CONFIGURATION] = (self->pad[CONFIGURATION] & 0x60) | 0x1F;
        if (ALARMS + slot / 8 == CONFIGURATION)
            enter(self, IDLE);
    } else if (slot == 7 && (self->state == ROM_COMMAND || self->state == FUNCTION_COMMAND)) {
        obey(self, (uint8_t)self->taken);
    }
}

static void begin_slot(Thermometer *self) {
    Part *part = &self->part;
    self->fall = part->now;
    end_conversion(self);
    int bit = next_bit(self);
    self->is_sending = bit >= 0 || self->state < ROM_COMMAND;
    if (bit == 0) {
        part->due = part->now + nanoseconds_of(SAMPLE_FROM_US);
        part_drive(part, 0, LEVEL_LOW);
    }
    if (bit >= 0 && ++self->slot == ROM_BITS && self->state == SENDING_ROM)
        enter(self, FUNCTION_COMMAND);
}

static void sense(Part *part, unsigned pin, bool is_high) {
    (void)pin;
    Thermometer *self = (Thermometer *)part;
    Nanoseconds low = part->now - self->fall;
    if (!is_high) {
        begin_slot(self);
    } else if (low >= nanoseconds_of(RESET_US)) {
        enter(self, RESET);
        part->due = part->now + nanoseconds_of(PRESENCE_DELAY_US);
    } else if (self->is_sending) {
        return;
    } else if (low < nanoseconds_of(SAMPLE_FROM_US)) {
        take_bit(self, true);
    } else if (low >= nanoseconds_of(SAMPLE_UNTIL_US) && low <= nanoseconds_of(LONGEST_SLOT_US)) {
        take_bit(self, false);
    } else {
        part_note(part, "got a low of %u us, which is no bit", (unsigned)(low / 1000));
        enter(self, IDLE);
    }
}

static void wake(Part *part) {
    Thermometer *self = (Thermometer *)part;
    if (self->state == RESET) {
        enter(self, PRESENT);
        self->fall = part->now;
        self->is_sending = true;
        part->due = part->now + nanoseconds_of(PRESENCE_US);
    } else if (self->state == PRESENT) {
        enter(self, ROM_COMMAND);
    }
    part_drive(part, 0, level_of(self->state != PRESENT));
}

const PartKind DS18B20_PART = {
    .name = "ds18b20",
    .attachment = ON_PINS,
    .pin_count = 1,
    .size = sizeof(Thermometer),
    .keys = {[SERIAL] = {"serial", KEY_IDENTITY, 1, 0, 0xFFFFFFFFFFFF},
             [CELSIUS] = {"celsius", KEY_REAL, 20, -55, 125},
             [CORRUPT] = CORRUPT_KEY,
             [PARASITE] = {"parasite", KEY_WHOLE, 0, 0, 1}},
    .plug = plug,
    .sense = sense,
    .wake = wake,
};

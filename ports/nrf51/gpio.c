#include "ports/nrf51/nrf51.h"

#define GPIO_OUT REGISTER(0x50000504)
#define GPIO_OUTSET REGISTER(0x50000508)
#define GPIO_OUTCLR REGISTER(0x5000050C)
#define GPIO_IN REGISTER(0x50000510)
#define GPIO_PIN_CNF(pin) REGISTER(0x50000700 + 4 * (pin))
#define CNF_OUTPUT BIT(0)
#define CNF_INPUT_DISCONNECT BIT(1)
#define CNF_PULL_DOWN (1U << 2)
#define CNF_PULL_UP (3U << 2)
#define CNF_DRIVE_S0D1 (6U << 8)
#define CNF_SENSE_LOW (3U << 16)

#define GPIOTE_EVENTS_IN(channel) REGISTER(0x40006100 + 4 * (channel))
#define GPIOTE_EVENTS_PORT REGISTER(0x4000617C)
#define GPIOTE_INTENSET REGISTER(0x40006304)
#define GPIOTE_INTENCLR REGISTER(0x40006308)
#define GPIOTE_CONFIG(channel) REGISTER(0x40006510 + 4 * (channel))
#define INTEN_PORT BIT(31)
#define CONFIG_EVENT_MODE 1U
#define CONFIG_PSEL_SHIFT 8
#define CONFIG_POLARITY_SHIFT 16 /* Its values are those of Edges. */
#define CHANNEL_COUNT CHIP_WATCHED_PIN_LIMIT

static struct {
    uint8_t pin;
    uint8_t edges; /* EDGE_NONE if the channel is free */
} channels[CHANNEL_COUNT];

static uint32_t watched_pins;

static void set_latch(unsigned pin, bool level) {
    *(level ? &GPIO_OUTSET : &GPIO_OUTCLR) = BIT(pin);
}

static bool is_driving(unsigned pin) {
    uint32_t configuration = GPIO_PIN_CNF(pin);
    return configuration & CNF_OUTPUT && !(configuration & CNF_DRIVE_S0D1 && GPIO_OUT & BIT(pin));
}

static bool level_of(unsigned pin) {
    return (is_driving(pin) ? GPIO_OUT : GPIO_IN) & BIT(pin);
}

/* The channel that watches the pin, or else a free one, or else CHANNEL_COUNT. */
static unsigned channel_for(unsigned pin) {
    unsigned found = CHANNEL_COUNT;
    for (unsigned channel = 0; channel < CHANNEL_COUNT; channel++) {
        if (channels[channel].edges == EDGE_NONE)
            found = channel;
        else if (channels[channel].pin == pin)
            return channel;
    }
    return found;
}

/* A channel in event mode makes its pin an input, so it is off for as long as the pin drives. */
static void connect_channel(unsigned channel) {
    unsigned pin = channels[channel].pin, edges = channels[channel].edges;
    GPIOTE_CONFIG(channel) =
        edges && !is_driving(pin)
            ? CONFIG_EVENT_MODE | pin << CONFIG_PSEL_SHIFT | edges << CONFIG_POLARITY_SHIFT
            : 0;
}

/* Call this, with interrupts masked, after a change to what a watched pin drives. It posts an edge
 * that the channel could not see. */
static void follow_change(unsigned pin, bool was_high) {
    unsigned channel = channel_for(pin);
    if (channel == CHANNEL_COUNT || channels[channel].edges == EDGE_NONE)
        return;
    connect_channel(channel);
    bool is_high = level_of(pin);
    if (is_high != was_high && channels[channel].edges & (is_high ? EDGE_RISING : EDGE_FALLING) &&
        !GPIOTE_EVENTS_IN(channel))
        hardware_post_edge(&firmware_hardware, pin, is_high);
}

static void write(Hardware *hardware, unsigned pin, bool level) {
    (void)hardware;
    if (!(watched_pins & BIT(pin))) {
        set_latch(pin, level);
        return;
    }
    uint32_t earlier = cpu_mask();
    bool was_high = level_of(pin);
    set_latch(pin, level);
    follow_change(pin, was_high);
    cpu_unmask(earlier);
}

void gpio_configure(unsigned pin, PinUse use) {
    static const uint16_t configurations[] = {
        [PIN_UNUSED] = CNF_INPUT_DISCONNECT,
        [PIN_INPUT] = 0,
        [PIN_PULL_UP] = CNF_PULL_UP,
        [PIN_PULL_DOWN] = CNF_PULL_DOWN,
        [PIN_OUTPUT] = CNF_OUTPUT,
        [PIN_OUTPUT_HIGH] = CNF_OUTPUT,
        [PIN_OPEN_DRAIN] = CNF_OUTPUT | CNF_DRIVE_S0D1 | CNF_PULL_UP,
    };
    /* The level is set while the pin does not drive it, unless it is to drive that very level. */
    bool is_push_pull = configurations[use] == CNF_OUTPUT;
    if (!is_push_pull)
        GPIO_PIN_CNF(pin) = configurations[use] & ~CNF_OUTPUT;
    else if (is_driving(pin))
        GPIO_PIN_CNF(pin) = configurations[use];
    set_latch(pin, use == PIN_OUTPUT_HIGH || use == PIN_OPEN_DRAIN);
    GPIO_PIN_CNF(pin) = configurations[use];
}

static void configure(Hardware *hardware, unsigned pin, PinUse use) {
    (void)hardware;
    uint32_t earlier = cpu_mask();
    bool was_high = level_of(pin);
    gpio_configure(pin, use);
    follow_change(pin, was_high);
    cpu_unmask(earlier);
#ifdef BOARD_LED_ROW
    /* The LED's column goes with its row, unless the script has taken the column for itself. */
    static bool is_column_taken;
    if (pin == BOARD_LED_COLUMN)
        is_column_taken = use != PIN_UNUSED;
    if (!is_column_taken)
        gpio_configure(BOARD_LED_COLUMN,
                       GPIO_PIN_CNF(BOARD_LED_ROW) & CNF_OUTPUT ? PIN_OUTPUT : PIN_UNUSED);
#endif
}

static void toggle(Hardware *hardware, unsigned pin) {
    write(hardware, pin, !(GPIO_OUT & BIT(pin)));
}

static bool read(Hardware *hardware, unsigned pin) {
    (void)hardware;
    return GPIO_IN & BIT(pin);
}

static bool watch(Hardware *hardware, unsigned pin, Edges edges) {
    (void)hardware;
    unsigned channel = channel_for(pin);
    if (channel == CHANNEL_COUNT)
        return edges == EDGE_NONE;
    uint32_t earlier = cpu_mask();
    channels[channel].pin = pin;
    channels[channel].edges = edges;
    watched_pins = edges ? watched_pins | BIT(pin) : watched_pins & ~BIT(pin);
    connect_channel(channel);
    event_clear(&GPIOTE_EVENTS_IN(channel));
    *(edges ? &GPIOTE_INTENSET : &GPIOTE_INTENCLR) = BIT(channel);
    cpu_unmask(earlier);
    return true;
}

void gpio_watch_reset_button(void) {
#ifdef BOARD_RESET_BUTTON
    /* Sensing takes no channel. A button that is still held raises the event only this once. */
    GPIO_PIN_CNF(BOARD_RESET_BUTTON) = CNF_PULL_UP | CNF_SENSE_LOW;
    event_clear(&GPIOTE_EVENTS_PORT);
    GPIOTE_INTENSET = INTEN_PORT;
#endif
}

void edge_interrupt(void) {
#ifdef BOARD_RESET_BUTTON
    if (GPIOTE_EVENTS_PORT) {
        event_clear(&GPIOTE_EVENTS_PORT);
        if (!level_of(BOARD_RESET_BUTTON))
            chip_reset_by_button();
    }
#endif
    for (unsigned channel = 0; channel < CHANNEL_COUNT; channel++) {
        if (!GPIOTE_EVENTS_IN(channel))
            continue;
        event_clear(&GPIOTE_EVENTS_IN(channel));
        unsigned pin = channels[channel].pin, edges = channels[channel].edges;
        hardware_post_edge(&firmware_hardware, pin,
                           edges == EDGE_BOTH ? read(NULL, pin) : edges == EDGE_RISING);
    }
    edges_use_ration(false);
}

/* A write to a watched pin has its edge to report. */
static volatile uint32_t *find_register(unsigned pin, PinAction action, uint32_t *word) {
    if (action == PIN_READ_LEVEL || (action != PIN_TOGGLE && !(watched_pins & BIT(pin))))
        *word = BIT(pin);
    if (action > PIN_TOGGLE)
        return action == PIN_READ_LEVEL ? &GPIO_IN : &GPIO_OUT;
    return action == PIN_SET_HIGH ? &GPIO_OUTSET : &GPIO_OUTCLR;
}

const GpioDriver chip_gpio = {configure, write, toggle, read, watch, find_register};

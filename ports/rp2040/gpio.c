#include "core/inlining.h"
#include "ports/cortex-m/train.h"
#include "ports/rp2040/rp2040.h"

#define PIN_COUNT 30
#define GPIO_CTRL(pin) REGISTER(0x40014004 + 8 * (pin))
#define PAD(pin) REGISTER(0x4001C004 + 4 * (pin))
#define PAD_SCHMITT_AND_4_MA 0x12

/* Each of these has four bits for each of eight pins. */
#define INTR(group) REGISTER(0x400140F0 + 4 * (group))
#define PROC0_INTE(group) REGISTER(0x40014100 + 4 * (group))
#define PROC0_INTS(group) REGISTER(0x40014120 + 4 * (group))
#define GROUP_COUNT 4
#define EDGE_LOW 4U
#define EDGE_HIGH 8U

#define GPIO_IN REGISTER(0xD0000004)
#define GPIO_OUT_SET REGISTER(0xD0000014)
#define GPIO_OUT_CLR REGISTER(0xD0000018)
#define GPIO_OUT_XOR REGISTER(0xD000001C)
#define GPIO_OE_SET REGISTER(0xD0000024)
#define GPIO_OE_CLR REGISTER(0xD0000028)
#define GPIO_OE_XOR REGISTER(0xD000002C)

/* The chip has no open-drain mode. These pins keep a low output, and turn it on and off. */
static uint32_t open_drains;

void gpio_connect(unsigned pin, GpioFunction function, unsigned pad_options) {
    PAD(pin) = PAD_SCHMITT_AND_4_MA | pad_options;
    GPIO_CTRL(pin) = function;
}

GpioFunction gpio_function(unsigned pin) {
    return pin < PIN_COUNT ? GPIO_CTRL(pin) & FUNCTION_NONE : FUNCTION_NONE;
}

/* A digital input would draw current from a voltage between the rails, such as a Pico's GP29 always
 * has: erratum RP2040-E6. */
static void disconnect(unsigned pin) {
    gpio_connect(pin, FUNCTION_NONE, PAD_PULL_DOWN | (pin < FIRST_ADC_PIN ? PAD_INPUT : 0));
}

void gpio_start(void) {
    resets_release(BLOCK_IO_BANK0 | BLOCK_PADS_BANK0);
    for (unsigned pin = FIRST_ADC_PIN; pin < PIN_COUNT; pin++)
        disconnect(pin);
}

/* The emulator watches its calls, and finds it by this name. */
static void gpio_configure(Hardware *hardware, unsigned pin, PinUse use) {
    (void)hardware;
    bool drives = use == PIN_OUTPUT || use == PIN_OUTPUT_HIGH;
    open_drains = use == PIN_OPEN_DRAIN ? open_drains | BIT(pin) : open_drains & ~BIT(pin);
    if (!drives)
        GPIO_OE_CLR = BIT(pin);
    *(use == PIN_OUTPUT_HIGH ? &GPIO_OUT_SET : &GPIO_OUT_CLR) = BIT(pin);
    if (drives)
        GPIO_OE_SET = BIT(pin);
    unsigned pull = use == PIN_PULL_UP || use == PIN_OPEN_DRAIN ? PAD_PULL_UP
                    : use == PIN_PULL_DOWN                      ? PAD_PULL_DOWN
                                                                : 0;
    if (use == PIN_UNUSED)
        disconnect(pin);
    else
        gpio_connect(pin, FUNCTION_SIO, PAD_INPUT | pull);
}

INLINE void set_level(unsigned pin, bool level) {
    if (open_drains & BIT(pin))
        *(level ? &GPIO_OE_CLR : &GPIO_OE_SET) = BIT(pin);
    else
        *(level ? &GPIO_OUT_SET : &GPIO_OUT_CLR) = BIT(pin);
}

URGENT_CODE void train_write_pin(unsigned pin, bool level) {
    set_level(pin, level);
}

URGENT_CODE bool train_read_pin(unsigned pin) {
    return GPIO_IN & BIT(pin);
}

URGENT_CODE bool train_holds_edge(void) {
    return *NVIC_ISPR & BIT(IRQ_IO_BANK0);
}

static void write(Hardware *hardware, unsigned pin, bool level) {
    (void)hardware;
    set_level(pin, level);
}

static void toggle(Hardware *hardware, unsigned pin) {
    (void)hardware;
    *(open_drains & BIT(pin) ? &GPIO_OE_XOR : &GPIO_OUT_XOR) = BIT(pin);
}

static bool read(Hardware *hardware, unsigned pin) {
    (void)hardware;
    return GPIO_IN & BIT(pin);
}

static bool watch(Hardware *hardware, unsigned pin, Edges edges) {
    (void)hardware;
    unsigned group = pin / 8, shift = pin % 8 * 4;
    uint32_t wanted = (edges & EDGE_RISING ? EDGE_HIGH : 0) | (edges & EDGE_FALLING ? EDGE_LOW : 0);
    CLEAR_BITS(PROC0_INTE(group), (EDGE_LOW | EDGE_HIGH) << shift);
    /* Edges are latched even while nobody asks for them. */
    INTR(group) = (EDGE_LOW | EDGE_HIGH) << shift;
    SET_BITS(PROC0_INTE(group), wanted << shift);
    return true;
}

static void post_edges(unsigned pin, uint32_t seen, uint32_t now) {
    if (seen == (EDGE_LOW | EDGE_HIGH)) {
        /* A short pulse. The present level tells which edge came last. */
        bool level = GPIO_IN & BIT(pin);
        hardware_post_edge_at(&firmware_hardware, pin, !level, now);
        hardware_post_edge_at(&firmware_hardware, pin, level, now);
    } else if (seen) {
        hardware_post_edge_at(&firmware_hardware, pin, seen == EDGE_HIGH, now);
    }
}

URGENT_CODE void edge_interrupt(void) {
    uint32_t now = TIMER_TIMERAWL;
    for (unsigned group = 0; group < GROUP_COUNT; group++) {
        uint32_t pending = PROC0_INTS(group);
        INTR(group) = pending;
        for (unsigned pin = group * 8; pending; pin++, pending >>= 4)
            post_edges(pin, pending & (EDGE_LOW | EDGE_HIGH), now);
    }
    edges_use_ration(false);
}

static volatile uint32_t *find_register(unsigned pin, PinAction action, uint32_t *word) {
    if (action != PIN_READ_LATCH)
        *word = BIT(pin);
    if (action > PIN_TOGGLE)
        return &GPIO_IN;
    if (open_drains & BIT(pin))
        return action == PIN_TOGGLE     ? &GPIO_OE_XOR
               : action == PIN_SET_HIGH ? &GPIO_OE_CLR
                                        : &GPIO_OE_SET;
    return action == PIN_TOGGLE     ? &GPIO_OUT_XOR
           : action == PIN_SET_HIGH ? &GPIO_OUT_SET
                                    : &GPIO_OUT_CLR;
}

const GpioDriver chip_gpio = {gpio_configure, write, toggle, read, watch, find_register};

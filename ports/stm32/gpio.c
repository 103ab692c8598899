/* Plain pins and their edges. Pins with the same index share one EXTI line, whatever their port. */
#include "ports/stm32/gpio.h"

#include "ports/stm32/clock.h"

typedef struct {
    Register IMR, EMR, RTSR, FTSR, SWIER, PR;
} Exti;

#define EXTI ((Exti *)EXTI_ADDRESS)
#define EXTICR ((Register *)(EXTICR_OWNER_ADDRESS + 8))
#define LINE_COUNT 16

#define NUMBER(number) number,

static unsigned pin_on_line(unsigned line) {
    return (EXTICR[line / 4] >> line % 4 * 4 & 0xF) * 16 + line;
}

static bool gpio_watch(Hardware *hardware, unsigned pin, Edges edges) {
    (void)hardware;
    unsigned line = pin % 16;
    clock_enable(EXTICR);
    if (EXTI->IMR & BIT(line) && pin_on_line(line) != pin)
        return edges == EDGE_NONE;

    EXTI->IMR &= ~BIT(line);
    set_field(&EXTICR[line / 4], line % 4, 4, pin / 16);
    set_field(&EXTI->RTSR, line, 1, (edges & EDGE_RISING) != 0);
    set_field(&EXTI->FTSR, line, 1, (edges & EDGE_FALLING) != 0);
    EXTI->PR = BIT(line);
    if (edges == EDGE_NONE)
        return true;

    EXTI->IMR |= BIT(line);
    static const uint8_t INTERRUPTS[] = {EDGE_INTERRUPTS(NUMBER)};
    for (size_t i = 0; i < sizeof INTERRUPTS; i++)
        cpu_enable_interrupt(INTERRUPTS[i]);
    return true;
}

void edge_interrupt(void) {
    uint32_t pending = EXTI->PR & (BIT(LINE_COUNT) - 1);
    EXTI->PR = pending;
    for (; pending; pending &= pending - 1) {
        unsigned line = __builtin_ctz(pending);
        unsigned pin = pin_on_line(line);
        /* With one edge watched the level is known, even if the pulse is already over. */
        bool rises = EXTI->RTSR & BIT(line), falls = EXTI->FTSR & BIT(line);
        hardware_post_edge(&firmware_hardware, pin, rises && falls ? pin_read(pin) : rises);
    }
    cpu_has_work = true;
}

static void gpio_configure(Hardware *hardware, unsigned pin, PinUse use) {
    if (use == PIN_UNUSED)
        gpio_watch(hardware, pin, EDGE_NONE);
    pin_connect(pin, use);
}

static void gpio_write(Hardware *hardware, unsigned pin, bool level) {
    (void)hardware;
    pin_write(pin, level);
}

static void gpio_toggle(Hardware *hardware, unsigned pin) {
    gpio_write(hardware, pin, !(pin_port(pin)->ODR & BIT(pin % 16)));
}

static bool gpio_read(Hardware *hardware, unsigned pin) {
    (void)hardware;
    return pin_read(pin);
}

const GpioDriver chip_gpio = {
    .configure = gpio_configure,
    .write = gpio_write,
    .toggle = gpio_toggle,
    .read = gpio_read,
    .watch = gpio_watch,
};

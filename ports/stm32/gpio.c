/* Plain pins and their edges. Pins with the same index share one EXTI line, whatever their port. */
#include "core/vm/layout.h"
#include "ports/cortex-m/train.h"
#include "ports/stm32/clock.h"
#include "ports/stm32/pwm.h"
#include "ports/stm32/usart.h"

typedef struct {
    Register IMR, EMR, RTSR, FTSR, SWIER, PR;
} Exti;

#define EXTI ((Exti *)EXTI_ADDRESS)
#define EXTICR ((Register *)(EXTICR_OWNER_ADDRESS + 8))
#define LINE_COUNT 16

static unsigned pin_on_line(unsigned line) {
    return (EXTICR[line / 4] >> line % 4 * 4 & 0xF) * 16 + line;
}

static bool gpio_watch(Hardware *hardware, unsigned pin, Edges edges) {
    (void)hardware;
    unsigned line = pin % 16;
    clock_enable(EXTICR);
    if (EXTI->IMR & BIT(line) && pin_on_line(line) != pin)
        return false;

    EXTI->IMR &= ~BIT(line);
    set_field(&EXTICR[line / 4], line % 4, 4, pin / 16);
    set_field(&EXTI->RTSR, line, 1, (edges & EDGE_RISING) != 0);
    set_field(&EXTI->FTSR, line, 1, (edges & EDGE_FALLING) != 0);
    EXTI->PR = BIT(line);
    set_field(&EXTI->IMR, line, 1, edges != EDGE_NONE);
    return true;
}

void edge_interrupt(void) {
    uint32_t now = (uint32_t)port_microseconds();
    uint32_t pending = EXTI->PR & (BIT(LINE_COUNT) - 1);
    EXTI->PR = pending;
    for (; pending; pending &= pending - 1) {
        unsigned line = __builtin_ctz(pending);
        unsigned pin = pin_on_line(line);
        /* With one edge watched the level is known, even if the pulse is already over. */
        bool level = EXTI->RTSR >> line & 1 && (!(EXTI->FTSR >> line & 1) || pin_read(pin));
        hardware_post_edge_at(&firmware_hardware, pin, level, now);
    }
    /* The console can hold only one byte while a run of edges lasts. */
    edges_use_ration(usart_at(BOARD_CONSOLE_UNIT)->SR & SR_RXNE);
}

void train_write_pin(unsigned pin, bool level) {
    pin_write(pin, level);
}

bool train_read_pin(unsigned pin) {
    return pin_read(pin);
}

bool train_holds_edge(void) {
    return EXTI->PR;
}

static void gpio_configure(Hardware *hardware, unsigned pin, PinUse use) {
    (void)hardware;
    pin_connect(pin, use);
    if (use == PIN_UNUSED)
        pwm_release(pin);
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

static volatile uint32_t *find_register(unsigned pin, PinAction action, uint32_t *word) {
    Gpio *port = pin_port(pin);
    if (action != PIN_TOGGLE)
        *word = BIT(pin % 16 + (action == PIN_SET_LOW ? 16 : 0));
    return action == PIN_READ_LEVEL   ? &port->IDR
           : action == PIN_READ_LATCH ? &port->ODR
                                      : &port->BSRR;
}

const GpioDriver chip_gpio = {
    .configure = gpio_configure,
    .write = gpio_write,
    .toggle = gpio_toggle,
    .read = gpio_read,
    .watch = gpio_watch,
    .find_register = IS_LEAN ? NULL : find_register,
};

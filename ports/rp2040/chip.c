#include "ports/cortex-m/consoles.h"
#include "ports/rp2040/rp2040.h"

/* The flash that this code runs from, the clocks, and the debugger's way in. */
#define BLOCKS_IN_USE \
    (BLOCK_IO_QSPI | BLOCK_PADS_QSPI | BLOCK_PLL_SYS | BLOCK_PLL_USB | BLOCK_SYSCFG)

static const Handler VECTORS[IRQ_COUNT] CHIP_VECTORS = {
    [IRQ_TIMER_0] = timer_interrupt,
    [IRQ_TIMER_1] = uart_alarm_interrupt,
    [IRQ_TIMER_2] = train_interrupt,
    [IRQ_UART0 + BOARD_CONSOLE_UNIT] = console_interrupt,
    [IRQ_UART0 + 1 - BOARD_CONSOLE_UNIT] = uart_interrupt,
#ifdef FIRMWARE_HAS_USB
    [IRQ_USBCTRL] = usb_interrupt,
#endif
    [IRQ_DMA_1] = spi_interrupt,
    [IRQ_I2C0] = i2c0_interrupt,
    [IRQ_I2C0 + 1] = i2c1_interrupt,
    EDGE_VECTORS};

RateRange chip_rates(Hardware *hardware, PinUse use, unsigned unit) {
    (void)hardware, (void)unit;
    return rp2040_rates(BOARD_CPU_HZ, use);
}

void chip_start(void) {
    /* A debugger that starts the firmware skips the second-stage boot, which also does this. */
    SCB_VTOR = (uintptr_t)vector_table;
    resets_hold(BLOCK_ALL & ~BLOCKS_IN_USE);
    clocks_start();
    resets_release(BLOCK_SYSINFO);
    gpio_start();
    timer_start();
    chip_heed_loader();
    console_start();
}

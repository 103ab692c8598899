/* Start, reset and the chip's vectors. */
#include "ports/cortex-m/consoles.h"
#include "ports/stm32/clock.h"
#include "ports/stm32/time.h"
#include "ports/stm32/usart.h"

#define CSR_RMVF BIT(24)
#define CSR_PINRSTF BIT(26)
#define CSR_PORRSTF BIT(27)
#define CSR_SFTRSTF BIT(28)
#define CSR_IWDGRSTF BIT(29)
#define CSR_WWDGRSTF BIT(30)

#define TIM1_UP_INTERRUPT 25

#define USART_VECTOR(unit) \
    [USART_INTERRUPT(unit)] = (unit) == BOARD_CONSOLE_UNIT ? console_interrupt : uart_interrupt

#define BUS_VECTORS(unit)                                    \
    [I2C_EVENT_INTERRUPT(unit)] = i2c##unit##_interrupt,     \
    [I2C_EVENT_INTERRUPT(unit) + 1] = i2c##unit##_interrupt, \
    [SPI_DMA_INTERRUPT(unit)] = spi##unit##_interrupt

static const Handler VECTORS[] CHIP_VECTORS = {[TIM1_UP_INTERRUPT] = alarm_interrupt,
                                               BUS_VECTORS(1),
                                               BUS_VECTORS(2),
                                               USART_VECTOR(1),
                                               USART_VECTOR(2),
                                               USART_VECTOR(3),
#ifdef FIRMWARE_HAS_USB
                                               [USB_INTERRUPT] = usb_interrupt,
#endif
#ifdef USART6_ADDRESS
                                               USART_VECTOR(6),
#endif
                                               EDGE_VECTORS};

void chip_start(void) {
    chip_heed_loader();
    clock_start();
    *NVIC_ISER = BIT(TIM1_UP_INTERRUPT);
    usart_open(usart_at(BOARD_CONSOLE_UNIT), BOARD_CONSOLE_TX, BOARD_CONSOLE_RX, PORT_BAUD_RATE,
               PARITY_NONE);
}

ResetCause port_reset_cause(void) {
    uint32_t flags = RCC->CSR;
    RCC->CSR = flags | CSR_RMVF;
    /* Every reset also pulls the pin low, so that flag counts only when it is alone. */
    if (flags & CSR_PORRSTF)
        return RESET_POWER_ON;
    if (flags & (CSR_IWDGRSTF | CSR_WWDGRSTF))
        return RESET_WATCHDOG;
    if (flags & CSR_SFTRSTF)
        return RESET_SOFTWARE;
    return flags & CSR_PINRSTF ? RESET_PIN : RESET_POWER_ON;
}

void port_reset(void) {
    usart_drain(usart_at(BOARD_CONSOLE_UNIT));
    cpu_reset();
}

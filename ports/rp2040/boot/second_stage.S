/* The second-stage boot. The ROM copies it to RAM and runs it, to map the flash into memory; the
 * flash driver calls a copy after each write. It uses the plain read command, which every flash
 * chip has and which needs no change to the chip's status register. */

#define SSI 0x18000000
#define SSI_CTRLR0 0x00
#define SSI_CTRLR1 0x04
#define SSI_SSIENR 0x08
#define SSI_BAUDR 0x14
#define SSI_SPI_CTRLR0 0xF4

#define FRAMES_OF_32_BITS (31 << 16)
#define SEND_THEN_READ (3 << 8)
#define READ_COMMAND (0x03 << 24)
#define COMMAND_OF_8_BITS (2 << 8)
#define ADDRESS_OF_24_BITS (6 << 2)

/* This gives 31 MHz. The Pico's W25Q16JV takes the command at up to 50. */
#define CLOCK_DIVISOR 4

#define VECTOR_TABLE 0x10000100
#define SCB_VTOR 0xE000ED08

    .syntax unified
    .thumb
    .text

    /* The controller takes its settings only while it is off. */
    ldr r0, =SSI
    movs r1, #0
    str r1, [r0, #SSI_SSIENR]
    str r1, [r0, #SSI_CTRLR1]
    movs r1, #CLOCK_DIVISOR
    str r1, [r0, #SSI_BAUDR]
    ldr r1, =FRAMES_OF_32_BITS | SEND_THEN_READ
    str r1, [r0, #SSI_CTRLR0]
    ldr r1, =READ_COMMAND | COMMAND_OF_8_BITS | ADDRESS_OF_24_BITS
    movs r2, #SSI_SPI_CTRLR0
    str r1, [r0, r2]
    movs r1, #1
    str r1, [r0, #SSI_SSIENR]

    /* The ROM comes with no return address. */
    mov r1, lr
    cmp r1, #0
    beq .Lstart_firmware
    bx lr

.Lstart_firmware:
    ldr r0, =VECTOR_TABLE
    ldr r1, =SCB_VTOR
    str r0, [r1]
    ldr r1, [r0]
    msr msp, r1
    ldr r1, [r0, #4]
    bx r1
    .ltorg

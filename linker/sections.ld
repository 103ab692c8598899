/* The layout of every firmware. It goes through the C preprocessor with a board's description,
 * whose chip includes a memory map:
 *
 *   MAP_FLASH_START, MAP_FLASH_SIZE     all of flash
 *   MAP_FIRMWARE_SIZE                   the front of it, which an upgrade may overwrite
 *   MAP_STORE_START, MAP_SLOT_SIZE      two slots for scripts, end to end
 *   MAP_SLOT_ERASE_SIZE                 how much of a slot one erase clears
 *   MAP_SETTINGS_START, MAP_BANK_SIZE   two banks for settings, end to end
 *   MAP_BANK_ERASE_SIZE                 how much of a bank one erase clears
 *   MAP_RAM_START, MAP_RAM_SIZE         all of RAM
 *   MAP_STACK_SIZE                      the C stack, interrupts included
 *   MAP_LEAN_STACK_SIZE                 if defined, what an extension's data may cut a lean one to
 *   MAP_HOT_LOOP_IN_RAM                 defined if the interpreter is to run from RAM */
#include BOARD_FILE

ENTRY(reset_handler)

MEMORY {
    FIRMWARE (rx) : ORIGIN = MAP_FLASH_START, LENGTH = MAP_FIRMWARE_SIZE
    RAM (rwx) : ORIGIN = MAP_RAM_START, LENGTH = MAP_RAM_SIZE
}

SECTIONS {
    .vectors : {
        KEEP(*(.boot))
        . = ALIGN(256);
        vector_table = .;
        KEEP(*(.vectors.core))
        KEEP(*(.vectors.chip))
    } > FIRMWARE

    /* The stack comes first, so that an overflow faults instead of overwriting data. */
    .stack (NOLOAD) : {
#if defined(CASITA_LEAN) && defined(MAP_LEAN_STACK_SIZE)
        . += MAX(MAP_LEAN_STACK_SIZE, MIN(MAP_STACK_SIZE,
                 (MAP_RAM_SIZE - SIZEOF(.noinit) - ALIGN(SIZEOF(.data), 8) - SIZEOF(.bss)) & ~7));
#else
        . += MAP_STACK_SIZE;
#endif
        stack_top = .;
    } > RAM

    .noinit (NOLOAD) : {
        *(.noinit)
        *(.noinit.*)
    } > RAM

    .data : ALIGN(4) {
        data_start = .;
        *(.ram_code .ram_code.*)
#ifdef MAP_HOT_LOOP_IN_RAM
        *(.text.hot_loop .text.hot_loop.*)
#endif
        *(.data .data.*)
        . = ALIGN(4);
        LONG(0) /* Were the section empty, it would load into RAM, and a .bin would reach there. */
        data_end = .;
    } > RAM AT > FIRMWARE
    data_in_flash = LOADADDR(.data);

    .bss (NOLOAD) : ALIGN(4) {
        bss_start = .;
        *(SORT_BY_ALIGNMENT(.bss*) COMMON)
        . = ALIGN(4);
        bss_end = .;
    } > RAM

    /* Sorted, so that no padding is needed between the pieces. */
    .text : {
        *(SORT_BY_ALIGNMENT(.text*))
        *(SORT_BY_ALIGNMENT(.rodata*))
        . = ALIGN(4);
    } > FIRMWARE

    /DISCARD/ : {
        *(.ARM.exidx* .ARM.extab*)
    }
}

#define INSIDE(start, size) \
    (start >= MAP_FLASH_START + MAP_FIRMWARE_SIZE && \
     start + 2 * size <= MAP_FLASH_START + MAP_FLASH_SIZE)

ASSERT(INSIDE(MAP_STORE_START, MAP_SLOT_SIZE), "the slots must lie in flash, after the firmware")
ASSERT(INSIDE(MAP_SETTINGS_START, MAP_BANK_SIZE), "the banks must lie in flash, after the firmware")
ASSERT(MAP_STORE_START + 2 * MAP_SLOT_SIZE <= MAP_SETTINGS_START ||
       MAP_SETTINGS_START + 2 * MAP_BANK_SIZE <= MAP_STORE_START, "the slots overlap the banks")
ASSERT(stack_top % 8 == 0, "the stack must be a multiple of 8 bytes")

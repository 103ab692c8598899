/* What the memory maps of the STM32F4 chips share. The firmware has the four sectors of 16 KB. The
 * banks of the settings are the end of sector 4 and the start of sector 5, so that each is erased
 * alone. The slots are sectors 6 and 7. */
#define MAP_FLASH_START 0x08000000
#define MAP_FIRMWARE_SIZE (64 * 1024)
#define MAP_SETTINGS_START 0x0801C000
#define MAP_BANK_SIZE (16 * 1024)
#define MAP_BANK_ERASE_SIZE MAP_BANK_SIZE
#define MAP_STORE_START 0x08040000
#define MAP_SLOT_SIZE (128 * 1024)
#define MAP_SLOT_ERASE_SIZE MAP_SLOT_SIZE

#define MAP_RAM_START 0x20000000
#define MAP_STACK_SIZE 1576
#define MAP_LEAN_STACK_SIZE 1376

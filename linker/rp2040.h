/* The RP2040 with 2 MB of flash beside it. */
#define MAP_FLASH_START 0x10000000
#define MAP_FLASH_SIZE (2048 * 1024)
#define MAP_FIRMWARE_SIZE (224 * 1024)
#define MAP_SETTINGS_START 0x10038000
#define MAP_BANK_SIZE (16 * 1024)
#define MAP_BANK_ERASE_SIZE 4096
#define MAP_STORE_START 0x10040000
#define MAP_SLOT_SIZE (512 * 1024)
#define MAP_SLOT_ERASE_SIZE 4096

#define MAP_RAM_START 0x20000000
#define MAP_RAM_SIZE (264 * 1024)
#define MAP_STACK_SIZE 2048
/* A miss in the flash cache costs hundreds of cycles. */
#define MAP_HOT_LOOP_IN_RAM

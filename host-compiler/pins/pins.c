#include "host-compiler/pins/pins.h"

#include <string.h>

#define PLAIN_PIN_COUNT 32
#define STM32_PINS_PER_PORT 16

/* In the order of their numbers. */
static const char *const PLAIN_ALIASES[] = {
    "LED", "IO0", "IO1", "A0", "PWM0", "SCL", "SDA", "SCK", "MOSI", "MISO", "CS", "TX", "RX",
};

static const PinUse USES_BY_ROLE[] = {
    [ROLE_ADC] = PIN_ADC,       [ROLE_PWM] = PIN_PWM,     [ROLE_I2C_SCL] = PIN_SCL,
    [ROLE_I2C_SDA] = PIN_SDA,   [ROLE_SPI_SCK] = PIN_SCK, [ROLE_SPI_MISO] = PIN_MISO,
    [ROLE_SPI_MOSI] = PIN_MOSI, [ROLE_UART_TX] = PIN_TX,  [ROLE_UART_RX] = PIN_RX,
};

const char *pins_board_name(const Board *board) {
    return board ? board->name : "x86";
}

BoardPins pins_named(Arena *arena, const Board *board) {
    BoardPins pins = {0};
    if (board) {
        pins = board_pins(arena, board);
        for (size_t i = 0; i < board->alias_count; i++)
            VEC_PUSH(arena, pins, board->aliases[i]);
        return pins;
    }
    for (unsigned i = 0; i < PLAIN_PIN_COUNT; i++)
        VEC_PUSH(arena, pins, (BoardPin){arena_format(arena, "P%u", i), i});
    for (unsigned i = 0; i < COUNT_OF(PLAIN_ALIASES); i++)
        VEC_PUSH(arena, pins, (BoardPin){PLAIN_ALIASES[i], i});
    return pins;
}

static void map_functions(const Board *board, unsigned number, MappedPin *pin) {
    for (unsigned use = 0; use < COUNT_OF(pin->units); use++)
        pin->units[use] = pin->name && (!board || use <= PIN_OPEN_DRAIN) ? 0 : NO_ROUTE;
    if (pin->name && !board)
        pin->units[PIN_PWM] = (int16_t)number;
    if (!pin->name || !board)
        return;
    for (PinRole role = 0; role < COUNT_OF(USES_BY_ROLE); role++) {
        const PinFunction *function = board_pin_function(board, number, role);
        if (!function || (USES_BY_ROLE[role] >= PIN_TX && function->unit == board->console.unit))
            continue;
        pin->units[USES_BY_ROLE[role]] = function->unit;
        if (role == ROLE_PWM)
            pin->pwm_channel = function->channel;
    }
}

const PinMap *pins_map(Arena *arena, const Board *board) {
    PinMap *map = ARENA_NEW(arena, PinMap);
    bool has_ports = board && strncmp(board->family, "stm32", strlen("stm32")) == 0;
    map->native = arena_format(arena, PINS_NATIVE_PREFIX "%s", pins_board_name(board));
    map->prefix = !board || has_ports ? "P" : board->ranges[0].bank;
    map->pins_per_port = has_ports ? STM32_PINS_PER_PORT : 0;

    BoardPins names = pins_named(arena, board);
    VEC_EACH(name, names) {
        MappedPin *pin = &map->pins[name->number];
        if (pin->label == pin->name)
            pin->label = name->name;
        if (!pin->name)
            pin->name = name->name;
    }
    for (unsigned number = 0; number < PIN_LIMIT; number++) {
        map->pins[number].edge_line = has_ports ? number % STM32_PINS_PER_PORT : number;
        map_functions(board, number, &map->pins[number]);
    }
    return map;
}

const char *pins_source(Arena *arena, const Board *board) {
    const PinMap *map = pins_map(arena, board);
    unsigned end = PIN_LIMIT;
    while (!map->pins[end - 1].name)
        end--;

    Bytes text = {0};
    bytes_format(arena, &text, "enum Pin {\n");
    for (unsigned number = 0; number < end; number++) {
        if (map->pins[number].name)
            bytes_format(arena, &text, "    %s\n", map->pins[number].name);
        else
            bytes_format(arena, &text, "    __gap%u\n", number);
    }
    BoardPins names = pins_named(arena, board);
    VEC_EACH(name, names) {
        const char *own_name = map->pins[name->number].name;
        if (strcmp(name->name, own_name) != 0)
            bytes_format(arena, &text, "    %s = %s\n", name->name, own_name);
    }
    bytes_format(arena, &text,
                 "}\n"
                 "extern fn __%s pin:Pin use:int\n"
                 "fn __claim pin:Pin use:int { use pin __%s }\n",
                 map->native, map->native);
    return bytes_text(arena, &text);
}

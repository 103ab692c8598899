#include "host-compiler/cli/arguments.h"

#include "host-compiler/support/suggest.h"
#include "host-compiler/targets/catalogue/catalogue.h"
#include "host-compiler/targets/simulation/duration.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define LARGEST_SIZE (1ULL << 30)

static bool parse_size(const char *text, uint64_t *size) {
    static const struct {
        const char *suffix;
        unsigned shift;
    } UNITS[] = {{"", 0}, {"K", 10}, {"KB", 10}, {"M", 20}, {"MB", 20}};
    char *suffix;
    uint64_t number = strtoull(text, &suffix, strncmp(text, "0x", 2) == 0 ? 16 : 10);
    for (size_t i = 0; i < COUNT_OF(UNITS); i++) {
        if (strcasecmp(suffix, UNITS[i].suffix) == 0) {
            *size = number << UNITS[i].shift;
            return isdigit((unsigned char)*text) && number > 0 &&
                   number <= LARGEST_SIZE >> UNITS[i].shift;
        }
    }
    return false;
}

static int check_board(const char *name) {
    if (board_named(name))
        return EXIT_OK;
    Suggestion suggestion = {.wanted = name};
    const char *longer = NULL;
    const Board *board;
    for (size_t i = 0; (board = board_at(i)); i++) {
        suggestion_offer(&suggestion, board->name);
        if (!longer && (strcasestr(board->name, name) || strcasestr(board->chip, name)))
            longer = board->name;
    }
    if (suggestion.best || longer)
        return command_fail(EXIT_USAGE, "`%s` is not a board; did you mean `%s`?", name,
                            suggestion.best ? suggestion.best : longer);
    return command_fail(EXIT_USAGE, "`%s` is not a board; `casita boards` lists them", name);
}

static bool parse_choice(const char *text, const char *choices, uint64_t *position) {
    for (*position = 0;; ++*position) {
        size_t length = strcspn(choices, "|");
        if (strlen(text) == length && strncmp(text, choices, length) == 0)
            return true;
        if (!choices[length])
            return false;
        choices += length + 1;
    }
}

static int set_flag(Arguments *arguments, FlagId id, const char *value) {
    const Flag *flag = &FLAG_TABLE[id];
    uint64_t *number = &arguments->numbers[id];
    const char *expected = NULL;
    if (flag->kind == TAKES_FOLDERS)
        VEC_PUSH(arguments->arena, arguments->library_folders, value);
    else if (arguments->values[id] && strcmp(arguments->values[id], value) != 0)
        return command_fail(EXIT_USAGE, "--%s is given twice; keep one", flag->name);
    else if (flag->kind == TAKES_CHOICE && !parse_choice(value, flag->placeholder, number))
        expected = flag->placeholder;
    else if (flag->kind == TAKES_SIZE && !parse_size(value, number))
        expected = "a size from 1 byte to 1024M, such as 4096 or 32K";
    else if (flag->kind == TAKES_DURATION && !duration_parse(value, number))
        expected = "a time with a unit, such as 250ms or 1.5s";
    else if ((id == FLAG_UNTIL || id == FLAG_TIMEOUT) && *number == 0)
        expected = "a time above zero";
    if (expected)
        return command_fail(EXIT_USAGE, "--%s takes %s, not `%s`", flag->name, expected, value);
    arguments->values[id] = value;
    return flag->kind == TAKES_BOARD ? check_board(value) : EXIT_OK;
}

/* The flag that a word such as `--heap` or `-o` names, or FLAG_COUNT. */
static FlagId find_flag(const char *word) {
    FlagId id = 0;
    while (id < FLAG_COUNT && !(word[1] == '-' ? strcmp(word + 2, FLAG_TABLE[id].name) == 0
                                               : word[1] == FLAG_TABLE[id].letter))
        id++;
    return id;
}

static int refuse_flag(const Command *command, const char *word) {
    Suggestion suggestion = {.wanted = word + strspn(word, "-")};
    const char *longer = NULL;
    for (FlagId id = 0; id < FLAG_COUNT; id++) {
        if (!flags_have(command->flags | command->required, id))
            continue;
        suggestion_offer(&suggestion, FLAG_TABLE[id].name);
        if (!longer &&
            strncmp(suggestion.wanted, FLAG_TABLE[id].name, strlen(suggestion.wanted)) == 0)
            longer = FLAG_TABLE[id].name;
        /* Only a dash is missing. */
        if (strcmp(suggestion.wanted, FLAG_TABLE[id].name) == 0)
            suggestion = (Suggestion){.wanted = suggestion.wanted, .best = FLAG_TABLE[id].name};
    }
    if (strcmp(word, "--emulate") == 0 && flags_have(command->required, FLAG_PORT))
        return command_fail(EXIT_USAGE,
                            "`%s` has no flag --emulate; leave `casita emulate BOARD` running, and "
                            "give the device that it prints to --port",
                            command->name);
    if (suggestion.best || longer)
        return command_fail(EXIT_USAGE, "`%s` has no flag %s; did you mean --%s?", command->name,
                            word, suggestion.best ? suggestion.best : longer);
    return command_fail(EXIT_USAGE, "`%s` has no flag %s; `casita %s --help` lists its flags",
                        command->name, word, command->name);
}

/* Takes `--name`, `--name VALUE`, `--name=VALUE`, `-n VALUE` or `-nVALUE`, and leaves `*words` at
 * the last word used. */
static int parse_flag(Arguments *arguments, char *const **words) {
    const Command *command = arguments->command;
    const char *word = **words, *value = NULL;
    const char *equals = strchr(word, '=');
    if (word[1] != '-' && word[2]) {
        value = word + 2;
    } else if (equals) {
        value = equals + 1;
        word = arena_text(arguments->arena, word, equals - word);
    }
    FlagId id = find_flag(word);
    if (id == FLAG_COUNT || !flags_have(command->flags | command->required, id))
        return refuse_flag(command, word);

    const Flag *flag = &FLAG_TABLE[id];
    if (flag->kind == TAKES_NOTHING)
        return value ? command_fail(EXIT_USAGE, "--%s takes no value", flag->name)
                     : set_flag(arguments, id, "");
    if (!value && (*words)[1] && strncmp((*words)[1], "--", 2) != 0)
        value = *++*words;
    if (!value || !*value)
        return command_fail(EXIT_USAGE, "%s needs a value: %s", word, flag->placeholder);
    return set_flag(arguments, id, value);
}

static int set_operand(Arguments *arguments, const char *word) {
    const Command *command = arguments->command;
    if (!command->operand || (arguments->operand && !command->operand_repeats))
        return command_fail(EXIT_USAGE, "`%s` is one word too many; for example: casita %s", word,
                            command->example);
    VEC_PUSH(arguments->arena, arguments->operands, word);
    arguments->operand = arguments->operands.items[0];
    return strcmp(command->operand, "BOARD") == 0 ? check_board(word) : EXIT_OK;
}

static int check_whole(const Arguments *arguments) {
    const Command *command = arguments->command;
    if (command->operand && !command->operand_is_optional && !arguments->operand)
        return command_fail(EXIT_USAGE, "`%s` needs a %s; for example: casita %s", command->name,
                            command->operand, command->example);
    const char *target = NULL;
    for (FlagId id = 0; id < FLAG_COUNT; id++) {
        const Flag *flag = &FLAG_TABLE[id];
        if (flags_have(command->required, id) && !arguments->values[id])
            return command_fail(EXIT_USAGE, "`%s` needs --%s %s; for example: casita %s",
                                command->name, flag->name, flag->placeholder, command->example);
        if (!flags_have(command->exclusive, id) || !arguments->values[id])
            continue;
        if (target)
            return command_fail(EXIT_USAGE, "--%s and --%s exclude each other; keep one", target,
                                flag->name);
        target = flag->name;
    }
    return EXIT_OK;
}

int arguments_parse(Arguments *arguments, char *const *words) {
    bool flags_ended = false;
    for (; *words; words++) {
        const char *word = *words;
        int status = EXIT_OK;
        if (flags_ended || word[0] != '-' || !word[1])
            status = set_operand(arguments, word);
        else if (strcmp(word, "--") == 0)
            flags_ended = true;
        else
            status = parse_flag(arguments, &words);
        if (status != EXIT_OK)
            return status;
    }
    return check_whole(arguments);
}

#include "host-compiler/commands/help.h"

void help_print_overview(FILE *stream) {
    fputs("Casita runs typed scripts on microcontrollers.\n\n"
          "Usage: casita COMMAND [FLAGS]\n\nCommands:\n",
          stream);
    for (const Command *const *command = COMMAND_TABLE; *command; command++)
        fprintf(stream, "  %-10s%s\n", (*command)->name, (*command)->summary);
    fputs("\n`casita COMMAND --help` gives a command's flags and an example.\n"
          "`casita --version` prints the version.\n",
          stream);
}

static void print_usage(const Command *command) {
    printf("Usage: casita %s", command->name);
    if (command->operand)
        printf(command->operand_is_optional ? " [%s]" : " %s", command->operand);
    for (FlagId id = 0; id < FLAG_COUNT; id++)
        if (flags_have(command->required, id))
            printf(" --%s %s", FLAG_TABLE[id].name, FLAG_TABLE[id].placeholder);
    puts(command->flags & ~command->required ? " [FLAGS]" : "");
}

static void print_flag(Arena *arena, const Flag *flag) {
    const char *letter = flag->letter ? arena_format(arena, "-%c,", flag->letter) : "";
    const char *spelling =
        arena_format(arena, "--%s %s", flag->name, flag->placeholder ? flag->placeholder : "");
    printf("  %-4s%-27s%s\n", letter, spelling, flag->help);
}

void help_print_command(Arena *arena, const Command *command) {
    print_usage(command);
    printf("\n%s.\n", command->summary);
    if (command->details)
        printf("%s\n", command->details);
    FlagSet flags = command->flags | command->required;
    if (flags)
        puts("\nFlags:");
    for (FlagId id = 0; id < FLAG_COUNT; id++)
        if (flags_have(flags, id))
            print_flag(arena, &FLAG_TABLE[id]);
    printf("\nExample:\n  casita %s\n", command->example);
}

static int help(const Arguments *arguments) {
    if (!arguments->operand) {
        help_print_overview(stdout);
        return EXIT_OK;
    }
    const Command *command = command_find(arguments->operand);
    if (!command)
        return EXIT_USAGE;
    help_print_command(arguments->arena, command);
    return EXIT_OK;
}

const Command HELP_COMMAND = {
    .name = "help",
    .operand = "COMMAND",
    .operand_is_optional = true,
    .summary = "List the commands, or explain one",
    .example = "help run",
    .run = help,
};

#include "host-compiler/check/test_status.h"
#include "host-compiler/cli/report.h"
#include "host-compiler/cli/target_flags.h"
#include "host-compiler/tools/test/discovery.h"
#include "host-compiler/tools/test/target.h"

#include <inttypes.h>
#include <string.h>

typedef struct {
    TestTarget target;
    uint32_t passed, failed;
} Tester;

static bool has_exited_with(const TestRun *run, int64_t status) {
    return run->ending.status == CASITA_EXITED && run->ending.report.details[0] == status;
}

static void print_stuck(Script *script, Ending ending, const char *cause) {
    ending.status = CASITA_FAILED;
    ending.report = (CasitaReport){.text = cause, .text_length = strlen(cause)};
    report_fault(script->arena, &ending, script, stdout);
}

static void print_cause(const Tester *tester, Script *script, const TestRun *run) {
    const Ending *ending = &run->ending;
    if (run->was_reset)
        printf("the board restarted: %s\n",
               link_reset_text(script->arena, &tester->target.connection.link.identity));
    else if (casita_is_fault(ending->status))
        report_fault(script->arena, ending, script, stdout);
    else if (ending->status >= CASITA_NOT_AN_IMAGE)
        printf("the test is refused: %s\n", report_cause(script->arena, ending));
    else if (has_exited_with(run, TEST_GAVE_FALSE))
        puts("the test gave false");
    else if (ending->status == CASITA_EXITED)
        printf("the script exited with status %" PRId64 " before the test had ended\n",
               ending->report.details[0]);
    else if (ending->status == CASITA_FINISHED)
        puts("the top level returned before the test began");
    else if (ending->status == CASITA_WAITING)
        print_stuck(script, *ending, "it waits for an event that never comes; give a --stimulus");
    else
        print_stuck(
            script, *ending,
            arena_format(script->arena,
                         "timed out after %g s; if it is only slow, give a longer --timeout",
                         (double)tester->target.timeout_us / 1e6));
}

static void print_output(const TestRun *run) {
    if (run->output.count == 0)
        return;
    puts(run->is_output_cut ? "the end of its output:" : "its output:");
    fwrite(run->output.items, 1, run->output.count, stdout);
    if (VEC_LAST(run->output) != '\n')
        putchar('\n');
}

static void count(Tester *tester, bool has_passed, const char *path, const char *name) {
    printf("%-4s %s%s%s\n", has_passed ? "ok" : "FAIL", path, name ? ": " : "", name ? name : "");
    fflush(stdout);
    ++*(has_passed ? &tester->passed : &tester->failed);
}

static int run_test(Tester *tester, Arena *arena, const CompileOptions *options) {
    Compilation compilation = compile(arena, options);
    if (!compilation.succeeded) {
        count(tester, false, options->path, options->test);
        diagnostics_print(compilation.diagnostics, options->error_format, stderr);
        return EXIT_OK;
    }
    Script script = {.arena = arena,
                     .name = options->path,
                     .file = compilation.file,
                     .image_size = compilation.file.count,
                     .error_format = options->error_format,
                     .compilation = compilation};
    TestRun run;
    int status = test_target_run(&tester->target, &script, &run);
    if (status != EXIT_OK)
        return status;
    bool has_passed = has_exited_with(&run, TEST_PASSED);
    count(tester, has_passed, options->path, options->test);
    if (!has_passed) {
        print_cause(tester, &script, &run);
        target_hint_parts(tester->target.arguments, &run.ending.report, stdout);
        print_output(&run);
        putchar('\n');
    }
    return EXIT_OK;
}

static int run_file(Tester *tester, Arena *arena, const char *path) {
    CompileOptions options = script_options(tester->target.arguments, tester->target.board);
    options.path = path;
    options.is_stripped = options.is_check_only = true;
    Texts names = {0};
    if (find_tests(arena, &options, &names) && names.count == 0)
        return EXIT_OK;
    /* Checking the file first shows its errors and warnings just once. */
    bool compiles = compile_and_report(arena, &options).succeeded;
    if (!compiles && names.count == 0)
        count(tester, false, path, NULL);
    options.is_check_only = false;
    int status = EXIT_OK;
    for (uint32_t i = 0; i < names.count && status == EXIT_OK; i++) {
        Arena scratch = {0};
        options.test = names.items[i];
        if (compiles)
            status = run_test(tester, &scratch, &options);
        else
            count(tester, false, path, options.test);
        arena_free(&scratch);
    }
    return status;
}

static int test(const Arguments *arguments) {
    Texts files = {0};
    int status = target_check_flags(arguments);
    if (status == EXIT_OK && arguments->operands.count == 0)
        status = find_sources(arguments->arena, ".", &files);
    for (uint32_t i = 0; i < arguments->operands.count && status == EXIT_OK; i++)
        status = find_sources(arguments->arena, arguments->operands.items[i], &files);
    Tester tester = {0};
    if (status == EXIT_OK)
        status = test_target_open(&tester.target, arguments);
    for (uint32_t i = 0; i < files.count && status == EXIT_OK; i++) {
        Arena scratch = {0};
        status = run_file(&tester, &scratch, files.items[i]);
        arena_free(&scratch);
    }
    if (status == EXIT_OK)
        status = test_target_close(&tester.target);
    if (status != EXIT_OK)
        return status;
    printf("%u passed, %u failed\n", tester.passed, tester.failed);
    if (tester.passed + tester.failed == 0)
        return command_fail(EXIT_BAD_PROGRAM,
                            "found no tests; a test is a function whose name begins with `test_`");
    return tester.failed > 0 ? EXIT_BAD_PROGRAM : EXIT_OK;
}

const Command TEST_COMMAND = {
    .name = "test",
    .operand = "PATH",
    .operand_is_optional = true,
    .operand_repeats = true,
    .flags = COMPILER_FLAGS | TARGET_FLAGS | WITH(HEAP) | WITH(STIMULUS) | WITH(CLOCK_START) |
             WITH(TIMEOUT),
    .exclusive = WITH(EMULATE) | WITH(PORT),
    .summary = "Run every function whose name begins with test_",
    .details = "A PATH is a file or a folder, by default this one. Each test starts afresh, after\n"
               "its file's top level has run without its main loop.",
    .example = "test examples/climate --stimulus examples/stimuli/climate.txt",
    .run = test,
};

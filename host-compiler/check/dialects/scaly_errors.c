/* Errors in Scaly's terms. The checker words them for Casa, and they are respelt at the end. */
#include "host-compiler/check/dialects/scaly.h"

void report_branch_values(Frame *frame, const Value *earlier) {
    Checker *checker = frame->checker;
    const Value *later = frame->stack.top;
    if (later->depth != earlier->depth && frame->outer) {
        frame_fail(frame, ERROR_TYPE_MISMATCH,
                   (later->depth > earlier->depth ? later : earlier)->origin,
                   "this gives a value, but another branch of the lambda gives none");
        report_hint(checker->diagnostics, "give each branch a value, or the lambda a type");
        return;
    }
    const char *first = text_of(frame, earlier->type);
    frame_fail(frame, ERROR_TYPE_MISMATCH, later->origin,
               "this branch gives `%s`, but an earlier one gives `%s`", text_of(frame, later->type),
               first);
    report_note(checker->diagnostics, earlier->origin, "the `%s` comes from here", first);
}

static bool holds(const Type *wrapper, const char *name, const Type *type) {
    return is_library_type(wrapper, name) && wrapper->parts.count > 0 &&
           type_follow(wrapper->parts.items[0])->definition == type->definition;
}

static const char *conversion(const BuiltIns *types, const Type *wanted, const Type *found) {
    if (holds(found, "Option", wanted) || holds(found, "Result", wanted))
        return "take the value out with `?`, `.unwrap()` or `choose`";
    if (holds(wanted, "Option", found))
        return "wrap it: `Option.Some(value)`";
    if (holds(wanted, "Result", found))
        return "wrap it: `Result.Ok(value)`";
    if (wanted == types->floating && found == types->integer)
        return "convert it with `float(n)`, or write the number with a point";
    if (wanted == types->single && (found == types->integer || found == types->floating))
        return "convert it with `f32(x)`, or write the number as in `1.5f32`";
    if (wanted == types->floating && found == types->single)
        return "convert it with `float(x)`";
    if (wanted == types->integer && found->definition && !found->definition->is_reference)
        return "convert it with `int(x)`";
    if (is_library_type(wanted, "Pin") && found == types->integer)
        return "a pin goes by its name, such as `Pin.LED` or the chip's `Pin.GP15`";
    if (wanted == types->boolean && found == types->integer)
        return "compare it, as in `n <> 0`";
    if (wanted == types->boolean && is_library_type(found, "Option"))
        return "test it with `is Some` or `is null`";
    if (wanted == types->boolean && is_library_type(found, "Input"))
        return "its level is `.read()`";
    if (wanted->definition && wanted->definition == found->definition && wanted->parts.count == 1 &&
        type_follow(wanted->parts.items[0]) == types->string &&
        (is_library_type(wanted, "List") || is_library_type(wanted, "array")))
        return "`contains` and `join` are for strings; for other items, use `.iter().any(\\n: n = "
               "3)` or `.iter().map(...)`";
    if (wanted == types->character && found == types->string)
        return "a char stands between backticks";
    if (is_library_type(wanted, "Bytes") &&
        (found == types->string || is_library_type(found, "array") ||
         is_library_type(found, "List")))
        return "convert it with `.to_bytes()`";
    if (wanted == types->pointer && found->definition && found->definition->is_reference)
        return "a `ptr` is raw memory; each transfer has a form for `Bytes`, as in "
               "`bus.send(address, [0x00, 0xAE])`";
    if (is_library_type(wanted, "List") && is_library_type(found, "array"))
        return "convert it with `List.from_array(items)`";
    if (is_library_type(wanted, "array") && is_library_type(found, "List"))
        return "convert it with `.to_array()`";
    if (found->kind == TYPE_FUNCTION && wanted->kind != TYPE_FUNCTION)
        return "to call a function, put `()` after it";
    if (wanted->kind == TYPE_FUNCTION && found->kind == TYPE_FUNCTION &&
        wanted->input_count < found->input_count)
        return "to give it arguments, call it from a lambda: `\\(): blink(2)`";
    if (wanted->kind == TYPE_FUNCTION && found->kind == TYPE_FUNCTION &&
        wanted->input_count > found->input_count)
        return "it must take what it is given, even if it has no use for it: `\\_: blink()`";
    if (wanted->kind == TYPE_FUNCTION && found->kind != TYPE_FUNCTION)
        return "pass a function by its name alone, or a lambda such as `\\(): blink(2)`";
    return wanted == types->string ? "make a text of it: `f\"{value}\"`" : NULL;
}

void hint_scaly_conversion(const Frame *frame, const Type *wanted, const Type *found) {
    const char *hint =
        conversion(&frame->checker->built_in, type_follow(wanted), type_follow(found));
    if (hint)
        report_hint(frame->checker->diagnostics, "%s", hint);
}

void respell_for_scaly(Checker *checker) {
    respell_diagnostics(checker->diagnostics);
    VEC_EACH(error, checker->diagnostics->errors)
        if (is_written_in(checker, error->span, LANGUAGE_SCALY))
            hint_habit_of_name(checker, error);
}

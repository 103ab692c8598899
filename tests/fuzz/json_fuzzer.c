/* `Json::parse` must accept just what Jansson does, and read the same value from it. */
#include "tests/fuzz/script.h"

#include <jansson.h>
#include <string.h>

enum { MEMORY_SIZE = 1 << 20, FLAGS = JSON_DECODE_ANY | JSON_ALLOW_NUL };

static json_t *expected;

static CasitaStatus judge(CasitaVm *vm, CasitaValue *values) {
    const uint8_t *text;
    size_t length;
    CasitaStatus status = casita_string(vm, values[0], &text, &length);
    if (status == CASITA_OK && expected) {
        json_t *found = json_loadb((const char *)text, length, FLAGS, NULL);
        require(json_equal(found, expected), "the value is the one that Jansson reads");
        json_decref(found);
    }
    return status;
}

/* RFC 8259 allows a lone surrogate, a NUL in a key and any depth. */
static bool is_janssons_own_limit(const json_error_t *error) {
    return json_error_code(error) == json_error_stack_overflow ||
           json_error_code(error) == json_error_null_byte_in_key ||
           strstr(error->text, "invalid Unicode") != NULL;
}

int LLVMFuzzerInitialize(const int *count, char ***words) {
    static const CasitaNative NATIVES[] = {{"judge", "s:", judge}, {0}};
    (void)count;
    script_open(**words, MEMORY_SIZE, NATIVES);
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    /* Jansson overlooks a NUL that follows a number or a word. */
    bool has_nul = size > 0 && memchr(data, 0, size);
    json_error_t error;
    expected = has_nul ? NULL : json_loadb((const char *)data, size, FLAGS, &error);
    if (script_fuzz(data, size))
        require(expected || (!has_nul && is_janssons_own_limit(&error)), "only JSON is accepted");
    else
        require(!expected, "all JSON is accepted");
    json_decref(expected);
    return 0;
}

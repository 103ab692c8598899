#include "core/vm/natives.h"

#include "core/vm/access.h"

#include <string.h>

static CasitaStatus report_text(CasitaVm *vm, CasitaStatus status, const char *text) {
    vm->report.text = text;
    vm->report.text_length = strlen(text);
    return status;
}

CasitaStatus natives_refuse(CasitaVm *vm, const char *name) {
    return report_text(vm, CASITA_MISSING_NATIVE, name);
}

static CasitaStatus bind(CasitaVm *vm, const CasitaExport *wanted, Binding *binding) {
    const CasitaNative *const *tables = vm->config->natives;
    CasitaStatus refusal = CASITA_MISSING_NATIVE;
    for (unsigned table = 0; tables && table <= UINT8_MAX && tables[table]; table++) {
        for (unsigned index = 0; index <= UINT8_MAX && tables[table][index].name; index++) {
            const CasitaNative *native = &tables[table][index];
            if (strcmp(native->name, wanted->name) != 0)
                continue;
            if (strcmp(native->signature, wanted->signature) == 0) {
                *binding = (Binding){table, index, wanted->parameter_count, wanted->result_count};
                return CASITA_OK;
            }
            refusal = CASITA_NATIVE_MISMATCH;
        }
    }
    return report_text(vm, refusal, wanted->name);
}

CasitaStatus natives_bind(CasitaVm *vm, Unit *unit, Binding *bindings) {
    const uint8_t *entry = unit->parts.sections[IMAGE_NATIVES];
    CasitaStatus status = CASITA_OK;
    unit->bindings = bindings;
    for (unsigned i = 0; i < unit->parts.native_count && status == CASITA_OK; i++) {
        CasitaExport wanted;
        entry = image_read_signature(entry, &wanted);
        status = bind(vm, &wanted, &bindings[i]);
    }
    return status;
}

CasitaStatus natives_call(CasitaVm *vm, Binding binding, Cell *values) {
    Registers *registers = &vm->registers;
    if (binding.parameter_count > 0)
        values[binding.parameter_count - 1] = registers->a;
    CasitaStatus status = vm->config->natives[binding.table][binding.index].function(vm, values);
    unsigned count = status == CASITA_OK ? binding.result_count : binding.parameter_count;
    if (count > 0)
        registers->a = values[count - 1];
    return status;
}

void *casita_user(const CasitaVm *vm) {
    return vm->config->user;
}

NEVER_INLINE CasitaStatus casita_fail(CasitaVm *vm, const char *text) {
    return report_text(vm, CASITA_FAILED, text);
}

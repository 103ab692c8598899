/* Hard faults, and the one place where the firmware expects them. */
#ifndef PORTS_CORTEX_M_FAULT_H
#define PORTS_CORTEX_M_FAULT_H

#include <stdbool.h>
#include <stdint.h>

void fault_interrupt(void);

/* A script's access to a register, as CasitaConfig describes it. It returns false on a bus error,
 * so that a wrong address stops the script alone. */
bool fault_guarded_access(void *user, uint32_t address, unsigned width, bool is_store,
                          uint32_t *value);

/* The handler ends here, on a fresh stack. `address` is where the fault struck, or 0 if unknown. */
_Noreturn void fault_recover(uint32_t address);

#endif

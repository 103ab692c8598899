# Each hot loop in assembly, linked beside the one in C under another name.

define hot_loops_program
$(BUILD)/tests/vm/$(1)/%.o: core/vm/%.c
	@mkdir -p $$(@D)
	$$(CROSS_CC) $$(FIRMWARE_FLAGS) -O1 -mcpu=$(call cpu_of,$(1)) -DCASITA_PORTABLE \
	    -Dvm_interpret=vm_interpret_in_c -MMD -MP -c $$< -o $$@

$(BUILD)/tests/vm/$(1)/hot_loops.elf: tests/vm/hot_loops.c $(BARE_METAL) \
    $(addprefix $(BUILD)/tests/vm/$(1)/,interpreter.o attempts.o shortcuts.o) \
    $(call objects_in,$(BUILD)/$(call cpu_of,$(1)),$(filter-out %/attempts.c %/shortcuts.c,$(FIRMWARE_CORE)))
	$$(call link_bare_metal,$(1))

test-programs: $(BUILD)/tests/vm/$(1)/hot_loops.elf
endef
$(foreach board,netduinoplus2 microbit stm32vldiscovery,$(eval $(call hot_loops_program,$(board))))

TINY_LOOP_TEST := $(BUILD)/tests/vm/stm32vldiscovery
$(TINY_LOOP_TEST)/tiny.elf: tests/vm/hot_loops.c $(BARE_METAL) $(TINY_LOOP_TEST)/interpreter.o \
    $(TINY_LOOP_TEST)/attempts.o $(BUILD)/cortex-m3/core/vm/tiny/interpreter_thumb2.o \
    $(call objects_in,$(BUILD)/cortex-m3,$(filter-out %/attempts.c %/interpreter_thumb2.S,$(FIRMWARE_CORE)))
	$(call link_bare_metal,stm32vldiscovery) -DHOT_LOOP_IS_TINY

test-programs: $(TINY_LOOP_TEST)/tiny.elf

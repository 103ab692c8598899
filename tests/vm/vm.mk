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

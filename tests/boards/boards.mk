$(BUILD)/tests/boards/cut-sweep: $(BUILD)/host/tests/boards/cut_sweep.o $(STM32_MODEL_OBJECTS) \
    $(BUILD)/host/libhost.a
	@mkdir -p $(@D)
	$(CC) $(CFLAGS) $(LDFLAGS) $^ $(STM32_MODEL_LIBS) -o $@

test-programs: firmware emulators $(BUILD)/tests/boards/cut-sweep

.PHONY: locked-firmware
locked-firmware:
	@$(MAKE) --no-print-directory BUILD=$(BUILD)/locked LOCKED=1 \
	    $(BUILD)/locked/bluepill-f103/firmware.bin $(BUILD)/locked/blackpill-f411/firmware.bin

test-programs: locked-firmware

$(BUILD)/tests/boards/doubles: tests/boards/doubles.c
	@mkdir -p $(@D)
	$(CC) $(WARNINGS) -I. -O2 $< -o $@

$(BUILD)/tests/boards/doubles.elf: tests/boards/doubles.c $(BARE_METAL) \
    $(BUILD)/stm32vldiscovery/ports/stm32/doubles.o
	@mkdir -p $(@D)
	$(call link_bare_metal,stm32vldiscovery)

test-programs: $(BUILD)/tests/boards/doubles $(BUILD)/tests/boards/doubles.elf

.PHONY: test-extensions
test-extensions: $(BUILD)/casita firmware emulators
	BUILD=$(BUILD) python3 -B -m unittest tests.boards.all_extensions

# `make sweep-fast` runs every case and many generated programs as machine code on both cores.

.PHONY: sweep-fast

SWEEP_FIRST ?= 0
SWEEP_COUNT ?= 5000

$(BUILD)/fast/embedded.cbc: tests/fast/embedded.casa $(BUILD)/casita
	@mkdir -p $(@D)
	$(BUILD)/casita build $< --strip --board netduinoplus2 -o $@

$(BUILD)/fast/embedder.elf: tests/fast/embedder.c $(BUILD)/fast/embedded.cbc $(BARE_METAL) \
    $(call objects_in,$(BUILD)/$(call cpu_of,netduinoplus2),$(FIRMWARE_CORE))
	$(call link_bare_metal,netduinoplus2)

test-programs: $(BUILD)/fast/embedder.elf

sweep-fast: all firmware emulators $(BUILD)/casita-sanitized
	BUILD=$(BUILD) THOROUGH=1 python3 -B -m unittest tests.fast.test_like_bytecode
	BUILD=$(BUILD) python3 -B -m tests.fast.compare $(SWEEP_FIRST) $(SWEEP_COUNT) \
	    blackpill-f411 microbit,pico

# Rewrites what the manual shows of the product: reports, firmware sizes, the README's
# figures and its picture.

.PHONY: refresh-docs
refresh-docs: $(BUILD)/casita $(ALL_BOARDS:%=$(BUILD)/%/firmware.elf)
	BUILD=$(BUILD) python3 -B -m tests.manual.derived

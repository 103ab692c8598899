# What the tests of the store and the link share.

SIMULATED_BOARD := tests/device/flash_model.c tests/device/simulated_board.c

$(BUILD)/tests/unit/store_test: $(BUILD)/sanitized/tests/device/flash_model.o
$(BUILD)/tests/unit/link_test: $(SIMULATED_BOARD:%.c=$(BUILD)/sanitized/%.o)
$(BUILD)/fuzz/link_fuzzer: $(SIMULATED_BOARD:%.c=$(BUILD)/fuzz/%.o)

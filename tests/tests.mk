# `make test` runs everything; `make test ONLY='heap cases'` runs the tests with such names.

.PHONY: test test-thorough test-programs

UNIT_TESTS := $(patsubst %.c,$(BUILD)/%,$(call sources,tests/unit,*_test.c))

$(UNIT_TESTS): $(BUILD)/%: $(BUILD)/sanitized/%.o $(BUILD)/sanitized/libhost.a
	@mkdir -p $(@D)
	$(CC) $(SANITIZE) $(LDFLAGS) $(filter %.o,$^) $(filter %.a,$^) -lcmocka $(HOST_LIBS) -o $@

# The sanitized command, with a heap that collects and compacts at every allocation. If it collects
# in steps, it takes one at every allocation and every store.
STRESS_OBJECTS := $(patsubst %,$(BUILD)/stress/%.o,heap incremental incremental_compact interpreter step)

$(STRESS_OBJECTS): $(BUILD)/stress/%.o: core/vm/%.c
	@mkdir -p $(@D)
	$(CC) $(HOST_FLAGS) $(SANITIZE) -DCASITA_STRESS -MMD -MP -c $< -o $@

$(BUILD)/tests/unit/stepped_heap_test: $(STRESS_OBJECTS)

$(BUILD)/casita-stress: $(STRESS_OBJECTS) $(BUILD)/sanitized/$(HOST_MAIN:.c=.o) \
    $(BUILD)/sanitized/libhost.a
	$(CC) $(SANITIZE) $(LDFLAGS) $^ $(HOST_LIBS) -o $@

# Whatever else a test needs built is added as a prerequisite of this.
test-programs: all firmware emulators $(BUILD)/casita-sanitized $(BUILD)/casita-stress $(UNIT_TESTS)

test:
	@$(INSTALL_PACKAGES) host firmware qemu unicorn node deb test
	@$(MAKE) --no-print-directory --silent $(if $(filter -j%,$(MAKEFLAGS)),,-j$$(nproc)) test-programs
	@BUILD=$(BUILD) python3 tests/run.py $(ONLY)

test-thorough: export THOROUGH := 1
test-thorough: test

include $(filter-out tests/tests.mk,$(call sources,tests,*.mk))

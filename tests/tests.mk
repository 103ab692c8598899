# `make test` runs everything; `make test ONLY='heap cases'` runs the tests with such names.

.PHONY: test test-programs

UNIT_TESTS := $(patsubst %.c,$(BUILD)/%,$(call sources,tests/unit,*_test.c))

$(UNIT_TESTS): $(BUILD)/%: $(BUILD)/sanitized/%.o $(BUILD)/sanitized/libhost.a
	@mkdir -p $(@D)
	$(CC) $(SANITIZE) $(LDFLAGS) $(filter %.o,$^) $(filter %.a,$^) -lcmocka $(HOST_LIBS) -o $@

# Whatever else a test needs built is added as a prerequisite of this.
test-programs: $(BUILD)/casita $(BUILD)/casita-sanitized $(UNIT_TESTS)

test: test-programs
	@BUILD=$(BUILD) python3 tests/run.py $(ONLY)

include $(filter-out tests/tests.mk,$(call sources,tests,*.mk))

# `make fuzz-compiler` runs compiler_fuzzer.c under libFuzzer for FUZZ_SECONDS, and so on for each
# fuzzer here. Its corpus and any input that fails are kept in build/fuzz/.

FUZZ_SECONDS ?= 60
FUZZ_CC ?= clang
FUZZ := $(BUILD)/fuzz
FUZZ_FLAGS := $(SANITIZE) -fsanitize=fuzzer-no-link -DCASITA_FUZZING
FUZZERS := $(patsubst tests/fuzz/%_fuzzer.c,%,$(wildcard tests/fuzz/*_fuzzer.c))
SEED_SCRIPTS = $(foreach ending,casa scaly spaz,$(call sources,tests/cases examples,*.$(ending)))
FUZZ_SEEDS_syntax := $(FUZZ)/source_seeds
FUZZ_SEEDS_compiler := $(FUZZ)/source_seeds
FUZZ_SEEDS_lsp := tests/fuzz/lsp_seeds
FUZZ_SEEDS_document := tests/fuzz/document_seeds
FUZZ_SEEDS_stimulus := examples/stimuli
FUZZ_SEEDS_link := tests/fuzz/link_seeds
FUZZ_SEEDS_image := $(FUZZ)/image_seeds
FUZZ_SEEDS_fat := $(FUZZ)/fat_seeds
FUZZ_SEEDS_json := tests/fuzz/json_seeds
FUZZ_SEEDS_nmea := tests/fuzz/nmea_seeds
VM_SOURCES := core/crc.c $(filter core/vm/%,$(CORE_SOURCES))
SCRIPT_FUZZERS := $(patsubst %,$(FUZZ)/%_fuzzer,fat json nmea)

.PHONY: $(FUZZERS:%=fuzz-%)

$(eval $(call host_flavour,$(FUZZ),$$(FUZZ_FLAGS),$(FUZZ)/casita))
$(FUZZ)/%: private override CC := $(FUZZ_CC)

# Tracing comparisons would halve the compiler's speed, and its seeds hold all the words it knows.
$(FUZZ)/host-compiler/%.o: FILE_FLAGS := -fno-sanitize-coverage=trace-cmp
$(FUZZ)/host-compiler/targets/%.o: FILE_FLAGS :=

$(patsubst %,$(FUZZ)/%_fuzzer,syntax compiler lsp document): $(FUZZ)/tests/fuzz/parsing.o
$(FUZZ)/lsp_fuzzer $(FUZZ)/document_fuzzer: $(FUZZ)/tests/fuzz/editor.o
$(FUZZ)/image_fuzzer: $(VM_SOURCES:%.c=$(FUZZ)/%.o)
$(FUZZ)/usb_fuzzer: $(patsubst %.c,$(FUZZ)/%.o,$(wildcard ports/usb/*.c))
$(filter-out %/image_fuzzer %/usb_fuzzer $(SCRIPT_FUZZERS),$(FUZZERS:%=$(FUZZ)/%_fuzzer)): \
    $(FUZZ)/libhost.a

$(FUZZERS:%=$(FUZZ)/%_fuzzer): $(FUZZ)/%: $(FUZZ)/tests/fuzz/%.o
	$(CC) $(SANITIZE) -fsanitize=fuzzer $(LDFLAGS) $(filter %.o,$^) $(filter %.a,$^) $(HOST_LIBS) -o $@

# Short sources reach as much of a parser, and many more of them can be tried.
FUZZ_LENGTH := 4096
fuzz-syntax fuzz-lsp fuzz-document: FUZZ_LENGTH := 512

$(FUZZERS:%=fuzz-%): fuzz-%: $(FUZZ)/%_fuzzer
	@mkdir -p $(FUZZ)/$*_corpus
	$< -max_total_time=$(FUZZ_SECONDS) -max_len=$(FUZZ_LENGTH) -timeout=20 \
	    -artifact_prefix=$(FUZZ)/ $(FUZZ)/$*_corpus $(FUZZ_SEEDS_$*)

.PHONY: source-seeds image-seeds
fuzz-syntax fuzz-compiler: source-seeds
source-seeds:
	@mkdir -p $(FUZZ_SEEDS_syntax)
	@for script in $(SEED_SCRIPTS); do cp $$script $(FUZZ_SEEDS_syntax)/$$(echo $$script | tr / _); done

# The images of those that compile.
fuzz-image: image-seeds
image-seeds: $(BUILD)/casita
	@mkdir -p $(FUZZ_SEEDS_image)
	@for script in $(SEED_SCRIPTS); do \
	    $< build $$script --strip -o $(FUZZ_SEEDS_image)/$$(echo $$script | tr / _).cbc \
	    2>/dev/null || true; done

# Library code is fuzzed through a script, as script.h describes. The VM's own coverage would tell
# nothing there, and is slow to gather.
$(SCRIPT_FUZZERS): $(patsubst %.c,$(FUZZ)/unguided/%.o,tests/fuzz/script.c $(VM_SOURCES))
$(FUZZ)/unguided/%.o: %.c | test-packages
	@mkdir -p $(@D)
	$(CC) $(HOST_FLAGS) $(SANITIZE) -MMD -MP -c $< -o $@

$(SCRIPT_FUZZERS): %: | %.cbc
$(FUZZ)/%_fuzzer.cbc: $(wildcard tests/fuzz/scripts/*) $(BUILD)/casita
	@mkdir -p $(@D)
	$(BUILD)/casita build tests/fuzz/scripts/$*.scaly -L tests/fuzz/scripts --strict -o $@

$(FUZZ)/fat_fuzzer: | $(FUZZ)/fat_fuzzer.cards
$(FUZZ)/fat_fuzzer.cards: tests/fuzz/fat_seeds.py tests/parts/cards.py | test-packages
	python3 -m tests.fuzz.fat_seeds $@ $(FUZZ_SEEDS_fat)
	@touch $@

test-programs: $(FUZZ)/image_fuzzer $(FUZZ)/usb_fuzzer $(SCRIPT_FUZZERS)

.PHONY: test-packages
test-packages:
	@$(INSTALL_PACKAGES) host test
$(patsubst %.c,$(FUZZ)/%.o,$(HOST_SOURCES) $(wildcard tests/*/*.c ports/usb/*.c)): | test-packages

# `make fuzz-compiler` runs compiler_fuzzer.c under libFuzzer for FUZZ_SECONDS, and so on for each
# fuzzer here. Its corpus and any input that fails are kept in build/fuzz/.

FUZZ_SECONDS ?= 60
FUZZ_CC ?= clang
FUZZ := $(BUILD)/fuzz
FUZZ_FLAGS := $(SANITIZE) -fsanitize=fuzzer-no-link -DCASITA_FUZZING
FUZZERS := $(patsubst tests/fuzz/%_fuzzer.c,%,$(wildcard tests/fuzz/*_fuzzer.c))
FUZZ_SEEDS_compiler := tests/cases

.PHONY: $(FUZZERS:%=fuzz-%)

$(eval $(call host_flavour,$(FUZZ),$$(FUZZ_FLAGS),$(FUZZ)/casita))
$(FUZZ)/%: override CC := $(FUZZ_CC)

$(FUZZERS:%=$(FUZZ)/%_fuzzer): $(FUZZ)/%: $(FUZZ)/tests/fuzz/%.o $(FUZZ)/libhost.a
	$(CC) $(SANITIZE) -fsanitize=fuzzer $(LDFLAGS) $(filter %.o,$^) $(filter %.a,$^) $(HOST_LIBS) -o $@

$(FUZZERS:%=fuzz-%): fuzz-%: $(FUZZ)/%_fuzzer
	@mkdir -p $(FUZZ)/$*_corpus
	$< -max_total_time=$(FUZZ_SECONDS) -max_len=4096 -timeout=20 -artifact_prefix=$(FUZZ)/ \
	    $(FUZZ)/$*_corpus $(FUZZ_SEEDS_$*)

# The casita command, in two flavours: the release, and one under ASan and UBSan.

CFLAGS ?= -O2 -g
HOST_FLAGS := $(WARNINGS) -I. -D_GNU_SOURCE -ffp-contract=off -ffile-prefix-map="$(CURDIR)"=.
HOST_LIBS := -lserialport -ledit -lpng -ljansson -lm
SANITIZE := -O1 -g1 -fsanitize=address,undefined -fno-sanitize-recover=all

include host-compiler/library/library.mk

HOST_MAIN := host-compiler/commands/main.c
HOST_SOURCES := $(CORE_SOURCES) $(call sources,ports/x86,*.c) $(EMBEDDED_LIBRARY) \
    $(filter-out $(HOST_MAIN) host-compiler/targets/emulators/% host-compiler/packaging/%, \
    $(call sources,host-compiler,*.c))

# $(1): the flavour's folder; $(2): its flags; $(3): its program.
define host_flavour
$(1)/%.o: %.c
	@mkdir -p $$(@D)
	$$(CC) $$(HOST_FLAGS) $(2) $$(FILE_FLAGS) -MMD -MP -c $$< -o $$@

$(1)/libhost.a: $$(HOST_SOURCES:%.c=$(1)/%.o)
	@rm -f $$@
	@$$(AR) qcsD $$@ $$^

$(3): $(1)/$$(HOST_MAIN:.c=.o) $(1)/libhost.a
	$$(CC) $(2) $$(LDFLAGS) $$^ $$(HOST_LIBS) -o $$@
endef

$(eval $(call host_flavour,$(BUILD)/host,$$(CFLAGS),$(BUILD)/casita))
$(eval $(call host_flavour,$(BUILD)/sanitized,$$(SANITIZE),$(BUILD)/casita-sanitized))

# Relocating the sanitizers' tables would take a quarter of each test's run.
$(BUILD)/casita-sanitized $(BUILD)/casita-stress: private override LDFLAGS += -no-pie

# Left to itself, GCC merges the ends of the handlers into one jump, which predicts badly.
$(BUILD)/host/core/vm/interpreter.o: FILE_FLAGS := \
    $(if $(findstring clang,$(shell $(CC) --version)),,-fno-gcse -fno-crossjumping -fno-tree-vectorize)

$(BUILD)/sanitized/host-compiler/ssa/validate.o: FILE_FLAGS := -DCASITA_VALIDATE_SSA

all: $(BUILD)/casita

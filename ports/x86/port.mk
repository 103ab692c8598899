# With EXTENSION, `make` also builds a command whose x86 port has the extension's natives.

ifneq ($(EXTENSION),)
all: $(BUILD)/casita-extended
endif

# $(1): the extension's sources.
link_extended = $(CC) $(HOST_FLAGS) -Icore $(CFLAGS) $(LDFLAGS) $(1) $(filter %.o %.a,$^) \
    $(HOST_LIBS) -o $@
EXTENDED_PARTS := $(BUILD)/host/$(HOST_MAIN:.c=.o) $(BUILD)/host/libhost.a

$(BUILD)/casita-extended: $(EXTENDED_PARTS) always
	$(call link_extended,$(EXTENSION))

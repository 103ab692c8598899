# `make install`, `make uninstall` and `make deb`. docs/install.md gives the layout.

PREFIX ?= /usr/local
PACKAGING := host-compiler/packaging
PACKAGED := $(BUILD)/packaging
OBJCOPY ?= objcopy
VERSION = $(shell sed -n 's/.*define CASITA_VERSION "\(.*\)"/\1/p' core/casita.h)

.PHONY: installed-parts install uninstall deb

# Each of these programs prints its file from the tables of commands, flags and boards.
$(PACKAGED)/manual $(PACKAGED)/completion: $(PACKAGED)/%: $(BUILD)/host/$(PACKAGING)/%.o \
    $(BUILD)/host/libhost.a
	@mkdir -p $(@D)
	$(CC) $(CFLAGS) $(LDFLAGS) $^ $(HOST_LIBS) -o $@

$(PACKAGED)/casita.1: $(PACKAGED)/manual
	$< > $@

$(PACKAGED)/casita.bash: $(PACKAGED)/completion $(PACKAGING)/completion.bash
	{ cat $(PACKAGING)/completion.bash && $<; } > $@

$(PACKAGED)/casita.pc: $(PACKAGING)/casita.pc.in core/casita.h
	@mkdir -p $(@D)
	sed 's/@VERSION@/$(VERSION)/' $< > $@

# The VM becomes one object that exports only the public names, so that none of its inner ones
# can clash with an embedder's. What -flto adds suits only one version of GCC, and is dropped.
# $(1): a folder of objects; $(2): their sources; $(3), $(4), $(5): its ld, objcopy and ar.
define vm_library
$(1)/libcasita.a: $(call objects_in,$(1),$(filter core/crc.c core/vm/%,$(2)))
	$(3) -r --unique $$^ -o $(1)/casita.o
	$(4) --strip-debug -R '.gnu.*lto_*' --wildcard --keep-global-symbol='casita_*' $(1)/casita.o
	@rm -f $$@
	$(5) qcsD $$@ $(1)/casita.o
endef

$(eval $(call vm_library,$(BUILD)/host,$(CORE_SOURCES),$(LD),$(OBJCOPY),$(AR)))
$(foreach cpu,$(ALL_CPUS), \
    $(eval $(call vm_library,$(BUILD)/$(cpu),$(FIRMWARE_CORE),$(CROSS)ld,$(CROSS)objcopy,$(CROSS)ar)))

HOST_PARTS := $(addprefix $(PACKAGED)/casita.,1 bash pc) $(BUILD)/host/libcasita.a
CROSS_PARTS := $(CHOSEN_FIRMWARE) \
    $(sort $(foreach board,$(BOARDS),$(BUILD)/$(call cpu_of,$(board))/libcasita.a))

# `make` builds what it can of these, so that `sudo make install` leaves no files of root's here.
all: $(HOST_PARTS)
firmware: $(CROSS_PARTS)
installed-parts: all firmware

INSTALL_ROOT = $(DESTDIR)$(patsubst ~/%,$(HOME)/%,$(PREFIX))
install_into = CROSS=$(CROSS) sh $(PACKAGING)/install.sh "$(1)" $(BUILD) $(CROSS_PARTS:$(BUILD)/%=%)

install:
	@$(INSTALL_PACKAGES) host firmware unicorn node
	@$(if $(DESTDIR),,$(INSTALL_PACKAGES) qemu || echo "Going on without QEMU." >&2)
	@$(MAKE) --no-print-directory --silent installed-parts
	@$(call install_into,$(INSTALL_ROOT))
	@echo "Installed $(INSTALL_ROOT)/bin/casita"

uninstall:
	@sh $(PACKAGING)/uninstall.sh "$(INSTALL_ROOT)"

deb:
	@$(INSTALL_PACKAGES) host firmware unicorn node deb
	@$(MAKE) --no-print-directory --silent installed-parts
	@rm -rf $(PACKAGED)/debian
	@$(call install_into,$(PACKAGED)/debian/casita/usr)
	@sh $(PACKAGING)/debian/build.sh $(PACKAGED) $(VERSION) $(BUILD)

$(BUILD)/host/$(PACKAGING)/manual.o $(BUILD)/host/$(PACKAGING)/completion.o: | host-packages

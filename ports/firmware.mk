# The firmware of every board in boards/.
#
#   make firmware                    all boards, or those of BOARDS="..."
#   make build/BOARD/firmware.elf    one board; also .bin and .hex
#   LOCKED=1                         refuse uploads, `pull` and both consoles
#   USB=0                            leave the USB console out
#   USB_ID=1209:0001                 its vendor and product numbers, in hex
#   EXTENSION="a.c b.c"              add C sources, one of which defines `casita_extension`
#   LEAN=0, 1 or 2                   how much the STM32 boards leave out for them; without it, each
#                                    leaves out as little as it must
#
# A family's ports/FAMILY/port.mk may set PORT_FOLDERS_FAMILY to more folders of sources and
# PORT_OBJECTS_FAMILY to objects that it makes itself, and add to FIRMWARE_FILES.

CROSS ?= arm-none-eabi-
CROSS_CC ?= $(CROSS)gcc

ALL_BOARDS := $(filter-out board pins,$(basename $(notdir $(sort $(wildcard boards/*.h)))))
BOARDS ?= $(ALL_BOARDS)

# $(1): a board; $(2): macros of its description.
describe = $(subst ",,$(shell echo $(2) | $(CC) -E -P -I. -include boards/$(1).h -x c -))
$(foreach board,$(ALL_BOARDS),$(eval CHIP_$(board) := $(call describe,$(board),CHIP_CPU CHIP_FAMILY BOARD_SCRIPT_RAM)))
cpu_of = $(word 1,$(CHIP_$(1)))
family_of = $(word 2,$(CHIP_$(1)))
boards_of = $(foreach board,$(ALL_BOARDS),$(if $(filter $(1),$(call family_of,$(board))),$(board)))
ALL_CPUS := $(sort $(foreach board,$(ALL_BOARDS),$(call cpu_of,$(board))))

# Boards with 90 KB for scripts collect in steps. A CPU that has no such board gets no code for it.
ram_of = $(wordlist 3,99,$(CHIP_$(1)))
STEPPING_CPUS := $(shell $(foreach board,$(ALL_BOARDS), \
    [ $$(($(call ram_of,$(board)))) -lt $$((90 * 1024)) ] || echo $(call cpu_of,$(board));))

# The STM32 boards, which alone have these CPUs, have no flash to spare unless they leave parts out.
CRAMPED_CPUS := cortex-m3 cortex-m4
LEAN_CPUS := $(if $(filter 1 2,$(LEAN)),$(CRAMPED_CPUS))
$(if $(filter-out 0 1 2,$(LEAN)),$(error LEAN must be 0, 1 or 2))
part_flags = $(if $(filter $(1),$(filter-out $(LEAN_CPUS),$(STEPPING_CPUS))),,-DCASITA_WHOLE_COLLECTIONS) \
    $(if $(filter $(1),$(LEAN_CPUS)),-DCASITA_LEAN -DFIRMWARE_WITHOUT_USB)

FIRMWARE_FLAGS := $(WARNINGS) -I. -mthumb -mfloat-abi=soft -g -ffp-contract=off \
    -ffunction-sections -fdata-sections --specs=nano.specs \
    -ffile-prefix-map="$(CURDIR)"=. -fdebug-prefix-map="$(CURDIR)"=.
FIRMWARE_OPTIMISE := -Os
# A libcasita.a needs objects with machine code in them, which take twice as long to compile.
FOR_LIBRARIES := -ffat-lto-objects
# The Cortex-M3 chips have little flash. Optimising the whole program, without the passes that were
# measured to enlarge it, saves 5%. The emulators find some functions by name, so those must stay.
SHRINK_cortex-m3 := -flto -flto-partition=one $(FOR_LIBRARIES) -fno-expensive-optimizations \
    -fno-schedule-insns2 -fno-tree-pre -fno-ssa-phiopt -fno-code-hoisting -fno-if-conversion \
    -fno-forward-propagate -fno-function-sections -fno-tree-coalesce-vars \
    -fno-move-loop-invariants -fno-tree-dominator-opts -fno-tree-loop-optimize \
    -fno-caller-saves -fno-ipa-modref --param=max-hoist-depth=0 --param=uninlined-function-insns=0
FIRMWARE_OPTIONS := -DFIRMWARE_IS_LOCKED=$(if $(filter 1,$(LOCKED)),1,0) \
    $(if $(filter 0,$(USB)),-DFIRMWARE_WITHOUT_USB) \
    $(if $(USB_ID),-DUSB_VENDOR_ID=0x$(subst :, -DUSB_PRODUCT_ID=0x,$(USB_ID)))
FIRMWARE_CORE := $(CORE_SOURCES) $(call sources,core,*.S)
FIRMWARE_FILES := $(foreach board,$(ALL_BOARDS),$(addprefix $(BUILD)/$(board)/firmware.,elf bin hex))

-include $(sort $(wildcard ports/*/port.mk))

objects_in = $(addprefix $(1)/,$(addsuffix .o,$(basename $(2))))
cpu_flags = -mcpu=$(1) $(SHRINK_$(1)) $(call part_flags,$(1))
board_flags = -mcpu=$(call cpu_of,$(1)) -DBOARD_FILE='"boards/$(1).h"' $(FIRMWARE_OPTIONS) \
    $(call part_flags,$(call cpu_of,$(1)))
port_folders = ports/cortex-m ports/$(1) $(PORT_FOLDERS_$(1))
port_sources = $(sort $(wildcard $(addsuffix /*.[cS],$(call port_folders,$(call family_of,$(1))))))

# $(1): a CPU. The leanest firmware has a tiny interpreter in place of the usual one.
core_objects = $(patsubst %/interpreter_thumb2.o,%/$(call interpreter_of,$(1)).o, \
    $(call objects_in,$(BUILD)/$(1),$(FIRMWARE_CORE)))
interpreter_of = $(if $(and $(filter 2,$(LEAN)),$(filter $(1),$(LEAN_CPUS))),tiny/,)interpreter_thumb2

# What a board's firmware is made of, and the recipe that links it with any other objects.
firmware_parts = $(BUILD)/$(1)/sections.ld $(call core_objects,$(call cpu_of,$(1))) \
    $(call objects_in,$(BUILD)/$(1),$(call port_sources,$(1))) $(PORT_OBJECTS_$(call family_of,$(1)))
link_firmware = $(CROSS_CC) $(FIRMWARE_FLAGS) $(FIRMWARE_OPTIMISE) $(call cpu_flags,$(call cpu_of,$(1))) \
    -flto-partition=one -nostartfiles -u casita_run -u hardware_run \
    -T $(BUILD)/$(1)/sections.ld -Wl,--gc-sections,--no-warn-rwx-segments,-Map=$(basename $@).map \
    $(filter %.o,$^) -o $@

# The same for firmware that may be too large. Even `make -n` runs a line that starts with +.
leaner_levels = $(if $(filter $(call cpu_of,$(1)),$(CRAMPED_CPUS)),$(if $(LEAN_CPUS),$(filter-out $(LEAN),2),1 2))
define link_with_extension
@rm -f $@
LC_ALL=C $(call link_firmware,$(1)) 2> $(@D)/link.log || rm -f $@
+@$(if $(findstring n,$(firstword -$(MAKEFLAGS))),:) sh ports/fit_extension.sh $(@D) \
    '$(call leaner_levels,$(1))' $(if $(LEAN),no,yes) $(MAKE)
endef

# $(1): a folder of objects; $(2): its flags; $(3): where its sources are; $(4): prerequisites.
define firmware_objects
$(foreach ending,c S,
$(1)/%.o: $(3)%.$(ending) $(4) | firmware-packages
	@mkdir -p $$(@D)
	$$(CROSS_CC) $$(FIRMWARE_FLAGS) $$(FIRMWARE_OPTIMISE) $(2) -frandom-seed=$$< -MMD -MP -c $$< -o $$@
)
endef

# The core knows nothing of boards, so those with the same CPU share its objects.
define firmware_cpu
$(call firmware_objects,$(BUILD)/$(1),$(call cpu_flags,$(1)),,$(BUILD)/$(1)/options)
$(call firmware_objects,$(BUILD)/$(1)/core/vm/tiny,$(call cpu_flags,$(1)) -DHOT_LOOP_IS_TINY,core/vm/,$(BUILD)/$(1)/options)

# Their short loops must not become calls of the C library, whose routines are built for size.
$(BUILD)/$(1)/core/vm/shortcuts.o $(BUILD)/$(1)/core/vm/attempts.o: \
    FIRMWARE_OPTIMISE := -O2 -fno-tree-loop-distribute-patterns
endef

define firmware_board
$(call firmware_objects,$(BUILD)/$(1),$(call board_flags,$(1)) $(SHRINK_$(call cpu_of,$(1))),,$(BUILD)/$(1)/options)
$(call firmware_objects,$(BUILD)/$(1)/extension,$(call board_flags,$(1)) -Icore,/,$(BUILD)/$(1)/options)

$(BUILD)/$(1)/sections.ld: linker/sections.ld | firmware-packages
	@mkdir -p $$(@D)
	$$(CROSS_CC) -E -P -undef -x c -I. $(call board_flags,$(1)) -MMD -MP -MT $$@ $$< -o $$@

$(BUILD)/$(1)/firmware.elf: $(call firmware_parts,$(1)) $(BUILD)/$(1)/leanness \
    $(call objects_in,$(BUILD)/$(1)/extension,$(patsubst /%,%,$(abspath $(EXTENSION))))
	$$(call $(if $(EXTENSION),link_with_extension,link_firmware),$(1))
endef

$(foreach cpu,$(ALL_CPUS),$(eval $(call firmware_cpu,$(cpu))))
$(foreach board,$(ALL_BOARDS),$(eval $(call firmware_board,$(board))))

# The Cortex-M4 boards have room for a VM that is built for speed, if all else is built as above.
COLD_CORE := $(filter core/crc.c core/device/% core/hardware/%,$(CORE_SOURCES)) \
    $(patsubst %,core/vm/%.c,buffers calculate console debug decode exports floats image \
    machine_code machine_code_trap status verify vm) $(if $(LEAN_CPUS),$(CORE_SOURCES))
SHRUNK_FOR_M4 := $(call objects_in,$(BUILD)/cortex-m4,$(sort $(COLD_CORE))) \
    $(foreach board,$(call boards_of,stm32f4), \
    $(call objects_in,$(BUILD)/$(board),$(call port_sources,$(board))))
$(SHRUNK_FOR_M4): FIRMWARE_OPTIMISE += $(SHRINK_cortex-m3)
$(SHRUNK_FOR_M4): ports/firmware.mk

# These files change only when the options do, and then the port or the core is compiled again,
# or the firmware linked again.
$(ALL_BOARDS:%=$(BUILD)/%/options): OPTIONS_IN_USE = $(FIRMWARE_OPTIONS) $(EXTENSION)$(LEAN_CPUS)
$(ALL_CPUS:%=$(BUILD)/%/options): OPTIONS_IN_USE = $(filter $(notdir $(@D)),$(LEAN_CPUS))
$(ALL_BOARDS:%=$(BUILD)/%/leanness): OPTIONS_IN_USE = $(LEAN)
$(patsubst %,$(BUILD)/%/options,$(ALL_BOARDS) $(ALL_CPUS)) $(ALL_BOARDS:%=$(BUILD)/%/leanness): always
	@mkdir -p $(@D)
	@echo '$(OPTIONS_IN_USE)' | cmp -s - $@ || echo '$(OPTIONS_IN_USE)' > $@

$(BUILD)/%/firmware.bin: $(BUILD)/%/firmware.elf
	$(CROSS)objcopy -O binary --gap-fill 0xFF $< $@

$(BUILD)/%/firmware.hex: $(BUILD)/%/firmware.elf
	$(CROSS)objcopy -O ihex $< $@

CHOSEN_FIRMWARE := $(foreach board,$(BOARDS),$(filter $(BUILD)/$(board)/%,$(FIRMWARE_FILES)))

.PHONY: firmware always
firmware: $(CHOSEN_FIRMWARE)

ifneq ($(shell command -v $(CROSS)gcc),)
all: firmware
endif

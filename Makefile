# Each folder says how it is built, in a .mk file of its own.

BUILD ?= build
WARNINGS := -std=c11 -Wall -Wextra -Werror

# Compilers record this folder, and must spell it as the flags that hide it do.
export PWD := $(CURDIR)

.DELETE_ON_ERROR:
.SUFFIXES:
.PHONY: all clean

all:

# The sources below some folders, in a fixed order so that builds are reproducible.
sources = $(sort $(shell find $(1) -name node_modules -prune -o -type f -name '$(2)' -print 2>/dev/null))

CORE_SOURCES := $(call sources,core,*.c)

# The C compiler reads the boards' headers for these files, so it must be installed before them.
GOALS := $(filter-out clean uninstall,$(or $(MAKECMDGOALS),all))
ifeq ($(if $(GOALS),$(shell command -v $(firstword $(CC))),unneeded),)
include .ci/compiler.mk
else
include host-compiler/host.mk
-include ports/firmware.mk
-include host-compiler/targets/emulators/emulators.mk
include host-compiler/packaging/packaging.mk
include host-compiler/tools/vscode/vscode.mk
-include tests/tests.mk
include .ci/ci.mk
endif

clean:
	rm -rf $(BUILD)

-include $(call sources,$(BUILD),*.d)

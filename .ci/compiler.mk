# With no C compiler, every goal installs one and starts make again.

.PHONY: with-compiler $(GOALS)

$(GOALS): with-compiler
	@:

with-compiler:
	@[ "$(CC)" = cc ] || { echo "error: there is no $(CC), which CC names" >&2; false; }
	@sh .ci/install compiler
	@command -v cc >/dev/null
	@$(MAKE) --no-print-directory $(GOALS)

/* Overrules the compiler where it was measured to choose badly. */
#ifndef CORE_INLINING_H
#define CORE_INLINING_H

/* Firmware is built for size, which would make calls of these. */
#define INLINE static inline __attribute__((always_inline))

/* GCC would inline these, and so make their callers slower or larger. */
#define NEVER_INLINE __attribute__((noinline))
#define OUT_OF_LINE static NEVER_INLINE

#endif

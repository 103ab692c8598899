/* Overrules the compiler where it was measured to choose badly. */
#ifndef CORE_INLINING_H
#define CORE_INLINING_H

/* Firmware is built for size, which would make calls of these. */
#define INLINE static inline __attribute__((always_inline))

/* GCC would inline these, and so make their callers slower or larger. */
#define NEVER_INLINE __attribute__((noinline))
#define OUT_OF_LINE static NEVER_INLINE

/* For a pointer deep into a static struct. GCC would reach each member from the start of that, by
 * an offset too long for a short instruction. */
#define KEEP_IN_REGISTER(pointer) __asm__("" : "+r"(pointer))

#endif

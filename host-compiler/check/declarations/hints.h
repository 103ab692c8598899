/* Guesses at what was meant. Each adds to the latest error, if it has anything to say. */
#ifndef CHECK_DECLARATIONS_HINTS_H
#define CHECK_DECLARATIONS_HINTS_H

#include "host-compiler/check/declarations/traits.h"

/* Names a library module that declares `name`, or a method of that name on `owner`. */
bool hint_import(Checker *checker, const Name *owner, const Name *name);

/* `kinds` has a bit for each EntityKind to consider. `local` is the closest local's name. */
void hint_name(Checker *checker, const Scope *scope, const Name *name, unsigned kinds,
               const char *local);
void hint_member(Checker *checker, const Scope *scope, const Type *type, const Name *name);
/* The same for a field or a method of a value. Failing all else, it lists those. */
void hint_member_of_value(Checker *checker, const Scope *scope, const Type *type, const Name *name);
void explain_unmet_bound(Checker *checker, const UnmetBound *unmet);

/* Whether so few errors have been reported that a search for hints is worth its time. */
bool wants_hints(const Checker *checker);

#endif

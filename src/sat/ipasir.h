/* IPASIR, the common interface to incremental SAT solvers. `make ipasir` builds the library.
 *
 * A literal is a variable, counted from 1, or its negation. A solver may be used by one thread at a
 * time, and not from its own callbacks. Different solvers share nothing. */
#ifndef IPASIR_H
#define IPASIR_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The name and the version of the solver. */
const char *ipasir_signature(void);

/* A solver without clauses, to be freed by ipasir_release. */
void *ipasir_init(void);
void ipasir_release(void *solver);

/* Adds a literal to the open clause. 0 closes the clause, which then stays for good. */
void ipasir_add(void *solver, int32_t lit_or_zero);

/* Makes a literal hold in the next call of ipasir_solve only. */
void ipasir_assume(void *solver, int32_t lit);

/* 10 if there is a model, 20 if there is none, 0 if the search was told to end. */
int ipasir_solve(void *solver);

/* After 10: lit if it is true in the model, else -lit. */
int32_t ipasir_val(void *solver, int32_t lit);

/* After 20: 1 if the refutation used the assumption lit, else 0. */
int ipasir_failed(void *solver, int32_t lit);

/* The search calls terminate(data) often, and ends if that is not 0. NULL removes the callback. */
void ipasir_set_terminate(void *solver, void *data, int (*terminate)(void *data));

/* The search calls learn(data, clause) with learnt clauses of at most max_length literals. Each is
 * closed by 0, and is valid during the call only. NULL removes the callback. */
void ipasir_set_learn(void *solver, void *data, int max_length, void (*learn)(void *data, int32_t *clause));

#ifdef __cplusplus
}
#endif

#endif

/* Uses each function of the C library, on pigeons that can be switched off. `make test-ipasir` runs it. */
#include <assert.h>
#include <stdio.h>
#include <string.h>

#include "ipasir.h"

enum { HOLES = 4, PIGEONS = HOLES + 1, UNUSED = 100 };

static int32_t present(int pigeon) { return 1 + pigeon; }
static int32_t sits(int pigeon, int hole) { return 1 + PIGEONS + pigeon * HOLES + hole; }

static void add_pigeons(void *solver) {
    for (int pigeon = 0; pigeon < PIGEONS; pigeon++) {
        ipasir_add(solver, -present(pigeon));
        for (int hole = 0; hole < HOLES; hole++) ipasir_add(solver, sits(pigeon, hole));
        ipasir_add(solver, 0);
        for (int hole = 0; hole < HOLES; hole++) {
            for (int other = 0; other < pigeon; other++) {
                ipasir_add(solver, -sits(pigeon, hole));
                ipasir_add(solver, -sits(other, hole));
                ipasir_add(solver, 0);
            }
        }
    }
}

static int solve_with(void *solver, int pigeons) {
    for (int pigeon = 0; pigeon < pigeons; pigeon++) ipasir_assume(solver, present(pigeon));
    return ipasir_solve(solver);
}

static int at_once(void *data) { return ++*(int *)data; }

static void count_learnt(void *data, int32_t *clause) {
    int length = 0;
    while (clause[length] != 0) length++;
    assert(length <= 8);
    ++*(int *)data;
}

int main(void) {
    int polls = 0, learnt = 0;
    void *solver = ipasir_init();
    assert(strncmp(ipasir_signature(), "nogood", 6) == 0);
    add_pigeons(solver);

    ipasir_set_terminate(solver, &polls, at_once);
    assert(solve_with(solver, PIGEONS) == 0 && polls > 0);
    ipasir_set_terminate(solver, NULL, NULL);

    ipasir_set_learn(solver, &learnt, 8, count_learnt);
    ipasir_assume(solver, UNUSED);
    assert(solve_with(solver, PIGEONS) == 20 && learnt > 0);
    for (int pigeon = 0; pigeon < PIGEONS; pigeon++) assert(ipasir_failed(solver, present(pigeon)));
    assert(!ipasir_failed(solver, UNUSED));

    assert(solve_with(solver, HOLES) == 10);
    assert(ipasir_val(solver, present(HOLES)) == -present(HOLES));
    assert(ipasir_val(solver, -present(HOLES)) == -present(HOLES));

    ipasir_add(solver, 0);
    assert(ipasir_solve(solver) == 20);
    ipasir_release(solver);
    puts("ipasir: ok");
    return 0;
}

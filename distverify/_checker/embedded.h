/* Runs checker.c inside a process: it can be stopped, and it frees its memory. */
#include <setjmp.h>

#define CHECKER_IS_EMBEDDED
#define accept accept_word /* Python's headers may declare the socket function */
#include "checker.c"
#undef accept

typedef struct {
    Checker checker; /* first, so that its address is the run's */
    jmp_buf ending;
    int status;
    char message[200];
    int (*must_stop)(void *context, double done);
    void *context;
} CheckerRun;

static void finish(Checker *c, int status, const char *message) {
    CheckerRun *run = (CheckerRun *)c;
    run->status = status;
    snprintf(run->message, sizeof run->message, "%s", message);
    longjmp(run->ending, 1);
}

static void tick(Checker *c, double done) {
    CheckerRun *run = (CheckerRun *)c;
    if (run->must_stop(run->context, done)) finish(c, UNCHECKABLE, "stopped");
}

/* The run must be zeroed, apart from `must_stop` and `context`. */
static void run_checker(CheckerRun *run, const char *text, int share, int shares) {
    Checker *c = &run->checker;
    c->text = c->next = text, c->share = share, c->shares = shares;
    if (!setjmp(run->ending)) check_claim(c);
    while (c->blocks) {
        void **block = c->blocks;
        c->blocks = *block;
        free(block);
    }
}

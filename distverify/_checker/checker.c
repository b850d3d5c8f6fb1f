/* Checks a claim about the distance of a binary code or an error model. Licence: Apache-2.0.
 *
 *     cc -O2 -o checker checker.c && ./checker claim.txt [SHARE SHARES]
 *
 * Exit status: 0 confirmed, 1 rejected, 2 damaged, 3 not checkable, 4 one share passed.
 * Only the matrices and the question are believed. Everything else in a claim is verified.
 *
 * A problem has checks and logicals, which are rows over GF(2). A SOLUTION is a set of columns
 * that meets each check evenly. It is a WORD if it meets some logical oddly, and else TRIVIAL.
 * The task is to show that no word has weight `limit` or less.
 */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { CONFIRMED, REJECTED, DAMAGED, UNCHECKABLE, SHARE_PASSED };
enum { MOST = 1 << 25, MOST_DENSE = 1 << 17, DEEPEST = 250, BUCKETS = 1 << 17, LIGHT = 4 };

#define UPTO(i, count) for (int i = 0; i < (count); i++)
#define EACH(item, list) /* `item` is each entry in turn */ \
    for (int item, item##_at = 0; item##_at < (list).size && (item = (list).at[item##_at], 1); \
         item##_at++)
#define NEW(type, count) ((type *)allocate(c, (count), sizeof(type)))
#define BIT(bits, i) ((bits)[(i) / 64] >> (i) % 64 & 1)
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#define NONE ((Matrix){0})
#define FLIP(bits, i) ((bits)[(i) / 64] ^= (uint64_t)1 << (i) % 64)

typedef struct { int size, room, *at; } List;
typedef struct { int size; List *row; } Matrix;
typedef struct { int n, words; uint64_t **row, *work; } Span; /* row[j] starts at column j */
typedef struct {
    int n;
    Matrix checks, logicals, checks_of, logicals_of, trivial, trivial_of, symmetries;
    Span *of_checks, *of_all;
    char *parity; /* scratch for checks and then logicals; all zero between uses */
} Problem;
typedef struct {
    const char *text, *next;
    void **blocks; /* all memory, as a chain */
    int share, shares, is_in_piece, limit, upper, cluster[DEEPEST + 1], *frame[DEEPEST + 2];
    unsigned long long pieces;
    Problem *real;               /* the source of a summed problem, during its search */
    List image, *members, *seen; /* of each real column; of each summed one; climbed solutions */
    List *patterns, queue;
    Matrix light, climbed;
    char *missing, *banned;
} Checker;

static void finish(Checker *c, int status, const char *message); /* does not return */
static void tick(Checker *c, double done); /* a sign of life; `done` is 0 where it is not known */

/* ---- Memory, failure and reading ---- */
static void require(Checker *c, int holds, int status, const char *reason) {
    if (holds) return;
    char message[200];
    int line = 1;
    for (const char *p = c->text; p < c->next; p++) line += *p == '\n';
    sprintf(message, "line %d: %s", line, reason), finish(c, status, message);
}
/* The work falls into pieces, the same in every share. Each is done by just one. */
static int is_mine(Checker *c) { return (int)(c->pieces++ % c->shares) == c->share; }
static void *allocate(Checker *c, size_t count, size_t size) {
    void **block = calloc(count * size + 16, 1);
    require(c, block != NULL, UNCHECKABLE, "out of memory");
    return *block = c->blocks, c->blocks = block, (char *)block + 16;
}
static void push(Checker *c, List *list, int item) {
    if (list->size == list->room) {
        require(c, list->size < 8 * MOST, UNCHECKABLE, "a list is too long");
        int *old = list->at;
        list->at = NEW(int, list->room = 2 * list->room + 4);
        UPTO(i, list->size) list->at[i] = old[i];
    }
    list->at[list->size++] = item;
}
static void append(Checker *c, Matrix *m, List row) { /* to one that began empty */
    if ((m->size & (m->size - 1)) == 0) {
        List *old = m->row;
        m->row = NEW(List, 2 * m->size + 1);
        UPTO(r, m->size) m->row[r] = old[r];
    }
    m->row[m->size++] = row;
}
static Matrix transposed(Checker *c, Matrix m, int columns) {
    Matrix result = {columns, NEW(List, columns)};
    UPTO(r, m.size) EACH(j, m.row[r]) push(c, &result.row[j], r);
    return result;
}
static size_t next_token(Checker *c) {
    while (*(c->next += strspn(c->next, " \t\r\n")) == '#') c->next += strcspn(c->next, "\n");
    return strcspn(c->next, " \t\r\n#");
}
static int accept(Checker *c, const char *word) {
    size_t length = next_token(c);
    return length == strlen(word) && !strncmp(c->next, word, length) && (c->next += length);
}
static int number(Checker *c, int least, int most) {
    size_t length = next_token(c);
    char *end;
    long value = strtol(c->next, &end, 10);
    require(c, length && end == c->next + length, DAMAGED, "a number is missing");
    require(c, least <= value && value <= most, DAMAGED, "a number is out of range");
    return c->next = end, (int)value;
}
static List numbers(Checker *c, int count, int least, int below) {
    List list = {0};
    UPTO(i, count) push(c, &list, number(c, least, below - 1));
    return list;
}
static List read_row(Checker *c, int n) { /* its weight, and its columns in rising order */
    List row = numbers(c, number(c, 0, n), 0, n);
    UPTO(i, row.size - 1) require(c, row.at[i] < row.at[i + 1], DAMAGED, "a row is out of order");
    return row;
}
static Matrix read_matrix(Checker *c, int n) {
    Matrix m = {0};
    for (int rows = number(c, 0, MOST); rows--;) append(c, &m, read_row(c, n));
    return m;
}

/* ---- Linear algebra ---- */
/* Whether the row, with its columns moved by `image` if given, is in the span. It may be added. */
static int spans(Checker *c, Span *s, List row, const int *image, int adds) {
    uint64_t *v = memset(s->work, 0, 8 * s->words);
    tick(c, 0);
    EACH(j, row) FLIP(v, image ? image[j] : j);
    UPTO(w, s->words) for (int j = 64 * w; v[w]; j++) {
        if (!BIT(v, j)) continue;
        if (!s->row[j] && adds) s->row[j] = v, s->work = NEW(uint64_t, s->words);
        if (!s->row[j] || s->row[j] == v) return 0;
        for (int i = w, words = s->words; i < words; i++) v[i] ^= s->row[j][i];
    }
    return 1;
}
static Span *span_of(Checker *c, Matrix first, Matrix second, int n) {
    require(c, n <= MOST_DENSE, UNCHECKABLE, "too many columns for dense linear algebra");
    Span *s = NEW(Span, 1);
    *s = (Span){n, n / 64 + 1, NEW(uint64_t *, n), NEW(uint64_t, n / 64 + 1)};
    UPTO(r, first.size) spans(c, s, first.row[r], NULL, 1);
    UPTO(r, second.size) spans(c, s, second.row[r], NULL, 1);
    return s;
}
/* A basis of the vectors that meet the span evenly, by back substitution from each free column. */
static Matrix null_space(Checker *c, Span *s) {
    Matrix basis = {0};
    UPTO(own, s->n) if (!s->row[own]) {
        List row = {0};
        uint64_t *v = memset(s->work, 0, 8 * s->words);
        FLIP(v, own), push(c, &row, own), tick(c, 0);
        for (int j = own; j--;) if (s->row[j]) {
            uint64_t sum = 0;
            for (int w = j / 64; w <= own / 64; w++) sum ^= s->row[j][w] & v[w];
            for (int shift = 32; shift; shift /= 2) sum ^= sum >> shift;
            if (sum & 1) FLIP(v, j), push(c, &row, j);
        }
        append(c, &basis, row);
    }
    return basis;
}

/* ---- Problems, and the steps from one to another ---- */
static Problem *new_problem(Checker *c, int n, Matrix checks, Matrix logicals) {
    Problem *p = NEW(Problem, 1);
    p->n = n, p->logicals = logicals, p->parity = NEW(char, checks.size + logicals.size);
    p->checks_of = transposed(c, checks, n), p->logicals_of = transposed(c, logicals, n);
    p->checks = transposed(c, p->checks_of, checks.size); /* so each is in rising order */
    return p;
}
static Span *of_checks(Checker *c, Problem *p) {
    return p->of_checks ? p->of_checks : (p->of_checks = span_of(c, p->checks, NONE, p->n));
}
static int meets_oddly(char *parity, Matrix rows_of, List set) {
    int odd = 0;
    EACH(j, set) EACH(r, rows_of.row[j]) parity[r] ^= 1;
    EACH(j, set) EACH(r, rows_of.row[j]) odd |= parity[r], parity[r] = 0;
    return odd;
}
static int is_solution(Problem *p, List set) { return !meets_oddly(p->parity, p->checks_of, set); }
static int counts(Problem *p, List set) { return meets_oddly(p->parity, p->logicals_of, set); }
static void refute(Checker *c) { require(c, 0, REJECTED, "a word is lighter than the bound"); }

/* A vector is a product of `generators` just if it is null on their null space. Modulo the
 * checks, that null space gives the logicals. `others` test commutation with the generators; if
 * those do not all commute, the solutions are the generators and whatever commutes with them. */
static Problem *code_problem(Checker *c, int n, Matrix generators, Matrix others) {
    Problem *p = new_problem(c, n, others, NONE);
    int commute = 1;
    UPTO(r, generators.size) commute &= is_solution(p, generators.row[r]);
    if (!commute) others = null_space(c, span_of(c, generators, null_space(c, of_checks(c, p)), n));
    Matrix duals = null_space(c, span_of(c, generators, NONE, n)), logicals = {0};
    Span *known = span_of(c, others, NONE, n);
    UPTO(r, duals.size) if (!spans(c, known, duals.row[r], NULL, 1))
        append(c, &logicals, duals.row[r]);
    return new_problem(c, n, others, logicals);
}
/* Column 3q + t is X, Z or Y on qubit q. The three multiply to nothing, so a lightest word has one
 * at most. If each generator has only X or only Z, the X or the Z half of a logical operator is
 * one too, and is no heavier. `half` is 0 for X, 1 for Z, or 2 for whole operators. */
static Problem *quantum_problem(Checker *c, int n, Matrix paulis, int half, int is_pure) {
    Matrix generators = {0}, others = {0};
    UPTO(r, paulis.size) if (paulis.row[r].size) {
        List row = paulis.row[r], qubits = {0}, clashes = {0};
        EACH(j, row) {
            require(c, !j_at || row.at[j_at - 1] / 3 < j / 3, DAMAGED, "a qubit has two letters");
            require(c, half == 2 || (j % 3 < 2 && j % 3 == row.at[0] % 3), REJECTED, "not CSS");
            push(c, &qubits, j / 3);
            UPTO(t, 3) if (t != j % 3) push(c, &clashes, j - j % 3 + t);
        }
        if (half == 2 || row.at[0] % 3 != half) append(c, &others, half == 2 ? clashes : qubits);
        if (!is_pure && (half == 2 || row.at[0] % 3 == half))
            append(c, &generators, half == 2 ? row : qubits);
    }
    int *all = NEW(int, 3 * n);
    UPTO(j, 3 * n) all[j] = j;
    if (half == 2) UPTO(q, n) append(c, &generators, (List){3, 3, all + 3 * q});
    return code_problem(c, half == 2 ? 3 * n : n, generators, others);
}
/* Column j of p, with each check sent to `onto` or dropped, must equal column i of q, or be zero
 * if i is -1. By linearity, a word whose columns all pass goes to a word that is no heavier. */
static void require_image(Checker *c, Problem *p, int j, List onto, Problem *q, int i) {
    int m = q->checks.size;
    c->queue.size = 0;
    EACH(r, p->checks_of.row[j]) if (onto.at[r] >= 0) push(c, &c->queue, onto.at[r]);
    EACH(r, p->logicals_of.row[j]) push(c, &c->queue, m + r);
    if (i >= 0) EACH(r, q->checks_of.row[i]) push(c, &c->queue, r);
    if (i >= 0) EACH(r, q->logicals_of.row[i]) push(c, &c->queue, m + r);
    EACH(r, c->queue) q->parity[r] ^= 1;
    EACH(r, c->queue) require(c, !q->parity[r], REJECTED, "a column differs from its image");
}
/* Sums or drops checks, and merges or reorders columns. The distance can only fall. */
static Problem *read_map(Checker *c, Problem *p, int keeps_checks) {
    int m = keeps_checks ? p->checks.size : number(c, 0, p->checks.size), n = number(c, 0, p->n);
    int k = p->logicals.size;
    List onto = {0};
    UPTO(r, p->checks.size) push(c, &onto, keeps_checks ? r : number(c, -1, m - 1));
    List image = c->image = numbers(c, p->n, -1, n);
    Matrix checks_of = {n, NEW(List, n)}, logicals_of = {n, NEW(List, n)};
    c->members = NEW(List, n);
    UPTO(j, p->n) if (image.at[j] >= 0) push(c, &c->members[image.at[j]], j);
    UPTO(i, n) {
        require(c, c->members[i].size, REJECTED, "a column is the image of none");
        List rows = p->checks_of.row[c->members[i].at[0]];
        EACH(r, rows) if (onto.at[r] >= 0) p->parity[onto.at[r]] ^= 1;
        EACH(r, rows) if (onto.at[r] >= 0 && p->parity[onto.at[r]])
            p->parity[onto.at[r]] = 0, push(c, &checks_of.row[i], onto.at[r]);
        logicals_of.row[i] = p->logicals_of.row[c->members[i].at[0]];
    }
    Problem *q = new_problem(c, n, transposed(c, checks_of, m), transposed(c, logicals_of, k));
    UPTO(j, p->n) require_image(c, p, j, onto, q, image.at[j]);
    return q;
}
/* The permutation sends p's words to q's if q's checks, pulled back, are sums of p's, and p's
 * logicals, pushed forward, are sums of q's checks and logicals. */
static List words_kept(Checker *c, Problem *p, List image, Problem *q) {
    int *back = NEW(int, p->n), holds = 1;
    UPTO(j, p->n) back[image.at[j]] = j;
    UPTO(j, p->n) require(c, back[image.at[j]] == j, REJECTED, "this is no permutation");
    if (!q->of_all) q->of_all = span_of(c, q->checks, q->logicals, q->n);
    UPTO(r, q->checks.size) holds &= spans(c, of_checks(c, p), q->checks.row[r], back, 0);
    UPTO(r, p->logicals.size) holds &= spans(c, q->of_all, p->logicals.row[r], image.at, 0);
    return require(c, holds, REJECTED, "a permutation does not keep the words"), image;
}

/* ---- Summed rounds. A solution of the summed problem is BAD if it is a word lighter than
 * limit - LIGHT, or if climbing leads from it to the image of a lightest real word. A step of a
 * climb adds an irreducible solution of up to LIGHT columns: no lighter, within the limit. ---- */
/* Grows a cluster, by the rules SPLIT and SIBLINGS below, into each irreducible solution. In the
 * real problem, `missing` summed columns are still to come, and each takes a real one. */
static void grow(Checker *c, Problem *p, List options, int size, int missing, int limit) {
    char *is_odd = c->banned + p->n;
    tick(c, 0);
    EACH(j, options) if (!c->banned[j]) {
        int i = p == c->real ? c->image.at[j] : -1, best = -1, fewest = MOST;
        int left = missing + (i < 0 ? 0 : c->missing[i] ? -1 : 1);
        if (size + 1 + left > limit) continue;
        List cluster = {size + 1, 0, c->cluster};
        c->cluster[size] = j, c->banned[j] = (char)(size + 1);
        if (i >= 0) c->missing[i] ^= 1;
        EACH(r, p->checks_of.row[j]) is_odd[r] ^= 1;
        EACH(k, cluster) EACH(r, p->checks_of.row[k])
            if (is_odd[r] && p->checks.row[r].size < fewest) fewest = p->checks.row[best = r].size;
        if (best >= 0 && size + 1 < limit) grow(c, p, p->checks.row[best], size + 1, left, limit);
        if (best < 0 && p == c->real && counts(p, cluster)) refute(c);
        if (best < 0 && p != c->real) {
            List copy = {0};
            EACH(k, cluster) push(c, &copy, k);
            append(c, &c->light, copy);
        }
        EACH(r, p->checks_of.row[j]) is_odd[r] ^= 1;
        if (i >= 0) c->missing[i] ^= 1;
    }
    EACH(j, options) if (c->banned[j] == (char)(size + 1)) c->banned[j] = 0;
}
static unsigned mixed(unsigned key) { return key = (key + 1) * 2654435761u, key ^ key >> 15; }

/* Queues the sum of x, whose columns are marked in `missing`, and s, unless it has been seen. */
static void reach(Checker *c, List x, List s, int weight) {
    unsigned key = 0;
    int is_new = 1;
    EACH(j, x) key ^= mixed(j);
    EACH(j, s) key ^= mixed(j), c->missing[j] ^= 1;
    EACH(index, c->seen[key % BUCKETS]) {
        int shared = 0;
        EACH(j, c->climbed.row[index]) shared += c->missing[j];
        is_new &= shared != weight || c->climbed.row[index].size != weight;
    }
    if (is_new) {
        List sum = {0};
        UPTO(t, 2) EACH(j, t ? s : x) if (c->missing[j]) push(c, &sum, j);
        push(c, &c->seen[key % BUCKETS], c->climbed.size), append(c, &c->climbed, sum);
    }
    EACH(j, s) c->missing[j] ^= 1;
}
static void require_not_bad(Checker *c, List seed) {
    int next = c->climbed.size, path[DEEPEST + 1];
    memcpy(path, c->cluster, sizeof path);
    for (reach(c, (List){0}, seed, seed.size); next < c->climbed.size; next++) {
        List x = c->climbed.row[next];
        EACH(j, x) c->missing[j] = 1;
        grow(c, c->real, c->members[x.at[0]], 0, x.size, c->limit);
        UPTO(r, c->light.size) {
            int weight = x.size;
            EACH(j, c->light.row[r]) weight += c->missing[j] ? -1 : 1;
            if (x.size <= weight && weight <= c->limit) reach(c, x, c->light.row[r], weight);
        }
        EACH(j, x) c->missing[j] = 0;
    }
    require(c, seed.size >= c->limit - LIGHT, UNCHECKABLE, "the sum has too light a word");
    memcpy(c->cluster, path, sizeof path);
}

/* ---- The cluster search. A TARGET is a lightest word within the limit; in a summed problem, a
 * lightest bad one. Invariant: a forbidden column lies in no target that contains the cluster,
 * and a cluster whose subtree is finished lies in no target. A share assumes that of the subtrees
 * which it skips; the first false assumption, in the order of the tree, is another's to find. */
enum { COST = 64, MOST_CHARGE = 8 * COST, NOT_FREE = 1 << 28, SWEEPS = 4 };
/* `state` is 0 if free, s + 1 if forbidden to the first s columns, and -s for the cluster's sth. */
typedef struct { int *balance, *state, *is_odd, *charge, *payee, *is_awake; } Node;

static Node node_at(Checker *c, Problem *p, int size) {
    size_t n = p->n, m = p->checks.size;
    int *f = c->frame[size] ? c->frame[size] : (c->frame[size] = NEW(int, 2 * n + 4 * m));
    if (size) memcpy(f, c->frame[size - 1], (2 * n + 4 * m) * sizeof(int));
    return (Node){f, f + n, f + 2 * n, f + 2 * n + m, f + 2 * n + 2 * m, f + 2 * n + 3 * m};
}
static void forbid(Node *v, int j, int size) {
    if (!v->state[j]) v->state[j] = size + 1, v->balance[j] += NOT_FREE;
}
/* DUAL BOUND. A column's balance is COST less the charges of its checks. A check charges all its
 * columns one amount; but a satisfied one pays that to one column, its payee, instead. A completion
 * meets an unsatisfied check, so pays it its charge at least, and meets a satisfied one evenly, so
 * pays it at least 0. Its cost is its payments plus its balances. So this returns the most that its
 * positive balances can add up to. Any charges of 0 or more are sound, and a sleeper's is 0. */
static int64_t slack_after_sweep(Node v, Problem *p, int columns_left) {
    int64_t slack = (int64_t)COST * columns_left;
    UPTO(r, p->checks.size) if (v.is_awake[r]) {
        List row = p->checks.row[r];
        int least = 2 * NOT_FREE, second = least, poorest = 0, old = v.charge[r], odd = v.is_odd[r];
        if (v.payee[r] >= 0) v.balance[v.payee[r]] -= 2 * old;
        EACH(j, row) {
            int balance = v.balance[j] + old;
            second = MIN(second, MAX(least, balance)), poorest = balance < least ? j : poorest;
            least = MIN(least, balance);
        }
        int charge = MIN(MAX((second + (odd ? least : -least)) / 2, 0), MOST_CHARGE);
        if (!odd && least > COST / 4) charge = v.is_awake[r] = 0;
        EACH(j, row) v.balance[j] += old - charge;
        v.balance[poorest] += odd ? 0 : 2 * charge, slack -= odd * charge;
        v.charge[r] = charge, v.payee[r] = odd ? -1 : poorest;
    }
    UPTO(j, p->n) slack -= MIN(v.balance[j], 0);
    return slack;
}
static List *patterns_with(Checker *c, int a, int b) {
    return &c->patterns[(mixed(a) + mixed(b)) % BUCKETS];
}
/* PATTERNS. A symmetry sends targets to targets, so none contains an image of a finished cluster.
 * An entry (a, b, j) forbids j where a and b are taken; they are one column if it is a pair. */
static void note_finished(Checker *c, Problem *p, Node *root, int size) {
    c->queue.size = 0;
    UPTO(i, size) push(c, &c->queue, c->cluster[i]);
    for (int next = 0; next < c->queue.size && next < 1 << 16; next += size) {
        int set[3], is_new = 1;
        UPTO(i, size) set[i] = c->queue.at[next + i];
        UPTO(i, size) {
            int a = set[(i + 1) % size], b = set[(i + size - 1) % size], j = set[i];
            List *list = patterns_with(c, a, b);
            for (int e = 0; e < list->size; e += 3)
                is_new &= list->at[e + 2] != j || (list->at[e] != a && list->at[e] != b);
            if (is_new) push(c, list, a), push(c, list, b), push(c, list, j);
        }
        if (size == 1) forbid(root, set[0], 0);
        UPTO(g, is_new ? p->symmetries.size : 0)
            UPTO(i, size) push(c, &c->queue, p->symmetries.row[g].at[set[i]]);
    }
}
/* DOMINANCE. A target x holds at most half of a trivial word S, or x + S would be lighter.
 * TIES. If a column u of S was forbidden before the cluster met S, x holds less than half; for
 * else x + S would be a target that contains u and the cluster of that time. */
static int is_dominated(Node *v, List s, int size) {
    int held = 0, first_taken = MOST, first_forbidden = MOST;
    EACH(j, s) {
        if (v->state[j] < 0) held++, first_taken = MIN(first_taken, -v->state[j]);
        if (v->state[j] > 0) first_forbidden = MIN(first_forbidden, v->state[j]);
    }
    int most = (s.size - (first_forbidden <= first_taken)) / 2;
    if (held == most) EACH(j, s) forbid(v, j, size);
    return held > most;
}
/* Adds the cluster's newest column. Returns the columns of which a target holds one more. */
static List take_column(Checker *c, Problem *p, Node *v, int size) {
    int newest = c->cluster[size - 1], best = -1;
    List cluster = {size, 0, c->cluster}, none = {0};
    v->state[newest] = -size, v->balance[newest] += NOT_FREE;
    EACH(r, p->checks_of.row[newest]) v->is_odd[r] ^= 1, v->is_awake[r] = 1;
    EACH(j, cluster) EACH(r, p->checks_of.row[j]) if (v->is_odd[r]) best = r;
    /* SPLIT. A target holds no smaller solution: that or the rest would be a lighter word, from
     * which, in a summed problem, a climb leads to the target. */
    if (best < 0 && counts(p, cluster)) c->real ? require_not_bad(c, cluster) : refute(c);
    if (best < 0 || size == c->limit) return none;
    EACH(s, p->trivial_of.row[newest]) if (is_dominated(v, p->trivial.row[s], size)) return none;
    EACH(j, cluster) {
        List *list = patterns_with(c, j, newest);
        for (int e = 0; e < list->size; e += 3)
            if (v->state[list->at[e]] < 0 && v->state[list->at[e + 1]] < 0)
                forbid(v, list->at[e + 2], size);
    }
    int64_t slack = 0, least = INT64_MAX;
    UPTO(sweep, SWEEPS) {
        if ((slack = slack_after_sweep(*v, p, c->limit - size)) < 0) return none;
        UPTO(j, p->n) if ((v->balance[j] > slack) & !v->state[j]) forbid(v, j, size);
        UPTO(j, p->n) if (v->balance[j] <= 0) EACH(r, p->checks_of.row[j]) v->is_awake[r] = 1;
    }
    /* A target holds a further column of each unsatisfied check, so any one of them will do. */
    for (int i = size; i--;) EACH(r, p->checks_of.row[c->cluster[i]]) if (v->is_odd[r]) {
        int64_t work = 0;
        EACH(j, p->checks.row[r]) if (!v->state[j]) work += 16 + slack - MAX(v->balance[j], 0);
        if (work < least) least = work, best = r;
    }
    return p->checks.row[best];
}
/* SIBLINGS. Once a child is finished, no target holds its column as well as this cluster. */
static void search(Checker *c, Problem *p, int size, double done, double rest) {
    Node v = node_at(c, p, size);
    List options = size ? take_column(c, p, &v, size) : (List){0};
    UPTO(j, size ? 0 : p->n) { /* every word meets a logical */
        v.balance[j] = COST;
        if (p->logicals_of.row[j].size && c->limit) push(c, &options, j);
    }
    for (int next = -1, count = 0;; next = -1, count = 0) {
        EACH(j, options) if (!v.state[j] && (!count++ || v.balance[j] < v.balance[next])) next = j;
        if (next < 0) return;
        double part = rest * 2 / (size || !p->symmetries.size ? count + 1 : 3); /* of the tree */
        int is_piece = !c->is_in_piece && size >= 3 && part * c->shares <= 1e-3;
        c->cluster[size] = next, c->is_in_piece += is_piece;
        if (!is_piece || is_mine(c)) tick(c, done), search(c, p, size + 1, done, part);
        if (size < 3 && p->symmetries.size) note_finished(c, p, &v, size + 1);
        forbid(&v, next, size), c->is_in_piece -= is_piece, done += part, rest -= part;
    }
}
static void search_clusters(Checker *c, Problem *p) {
    require(c, c->limit <= DEEPEST && p->checks.size < MOST_DENSE, UNCHECKABLE, "too large a tree");
    c->patterns = NEW(List, BUCKETS), p->trivial_of = transposed(c, p->trivial, p->n);
    memset(c->frame, 0, sizeof c->frame), search(c, p, 0, 0, 1);
}
/* The image of a lightest real word is bad, so it is enough that no word is. Symmetries keep the
 * bad words, as they act on both problems alike, and all light solutions are listed. */
static void search_summed(Checker *c, Problem *real) {
    Problem *p = read_map(c, real, 0);
    List all = {0};
    UPTO(j, p->n) push(c, &all, j);
    UPTO(g, real->symmetries.size) {
        List image = {0}, moved = real->symmetries.row[g];
        UPTO(j, p->n) push(c, &image, c->image.at[moved.at[c->members[j].at[0]]]);
        UPTO(j, real->n) {
            int from = c->image.at[j], to = c->image.at[moved.at[j]];
            int holds = from < 0 ? to < 0 : to >= 0 && to == image.at[from];
            require(c, holds, REJECTED, "a symmetry does not act on the sum");
        }
        append(c, &p->symmetries, words_kept(c, p, image, p));
    }
    c->light = c->climbed = NONE, c->seen = NEW(List, BUCKETS), c->missing = NEW(char, p->n);
    c->banned = NEW(char, real->n + real->checks.size);
    grow(c, p, all, 0, 0, LIGHT);
    UPTO(r, c->light.size) if (!counts(p, c->light.row[r])) append(c, &p->trivial, c->light.row[r]);
    UPTO(r, c->light.size) if (c->light.row[r].size <= 2) p->trivial = NONE; /* some may split */
    c->real = real, search_clusters(c, p), c->real = NULL;
}

/* ---- Two searches that need no clusters ---- */
/* Columns are edges, with one more vertex for missing ends. A solution is a sum of cycles, and a
 * word has a cycle that is odd on a logical: a path from (vertex, even) to (vertex, odd). */
static void search_graph(Checker *c, Problem *p) {
    int m = p->checks.size, *depth = NEW(int, 2 * m + 2);
    Matrix ends = {p->n, NEW(List, p->n)};
    UPTO(j, p->n) {
        List rows = p->checks_of.row[j];
        require(c, rows.size <= 2, REJECTED, "a column has more than two checks");
        UPTO(i, 2) push(c, &ends.row[j], i < rows.size ? rows.at[i] : m);
    }
    Matrix edges = transposed(c, ends, m + 1);
    UPTO(l, p->logicals.size) {
        char *is_odd = NEW(char, p->n), *is_done = NEW(char, m + 1);
        EACH(j, p->logicals.row[l]) is_odd[j] = 1;
        EACH(j, p->logicals.row[l]) {
            int start = 2 * ends.row[j].at[0];
            if (is_done[start / 2] || (is_done[start / 2] = 1, !is_mine(c))) continue;
            c->queue.size = 0, push(c, &c->queue, start), depth[start] = 1;
            tick(c, (l + (double)j_at / p->logicals.row[l].size) / p->logicals.size);
            EACH(v, c->queue) if (depth[v] <= c->limit) EACH(e, edges.row[v / 2]) {
                int u = v ^ (2 * (ends.row[e].at[0] ^ ends.row[e].at[1])) ^ is_odd[e];
                if (!depth[u]) depth[u] = depth[v] + 1, push(c, &c->queue, u);
            }
            if (depth[start + 1]) refute(c);
            EACH(v, c->queue) depth[v] = 0;
        }
    }
}
/* The table holds the least weight of the columns so far, for each parity of the open checks and,
 * in bit 0, of one logical. A check that ends must be even, which frees its bit. */
static void search_trellis(Checker *c, Problem *p) {
    int *bit = NEW(int, p->checks.size), *flips = NEW(int, p->n), *ends = NEW(int, p->n);
    int used = 1, all = 1;
    UPTO(j, p->n) {
        EACH(r, p->checks_of.row[j]) {
            require(c, c->limit < 254 && used < (1 << 30) - 1, UNCHECKABLE, "too large a trellis");
            if (!bit[r]) bit[r] = ~used & (used + 1), all |= used |= bit[r];
            flips[j] |= bit[r];
            if (p->checks.row[r].at[p->checks.row[r].size - 1] == j) ends[j] |= bit[r];
        }
        used ^= ends[j];
    }
    unsigned char *table = NEW(unsigned char, all + 1);
    UPTO(l, p->logicals.size) if (is_mine(c)) {
        memset(table, 254, all + 1), table[0] = 0;
        UPTO(j, p->n) {
            int flip = flips[j], end = ends[j];
            EACH(k, p->logicals_of.row[j]) flip |= k == l;
            UPTO(t, all + 1) if (table[t ^ flip] + 1 < table[t]) table[t] = table[t ^ flip] + 1;
            if (end) UPTO(t, all + 1) table[t] = t & end ? 254 : table[t];
            tick(c, (l + (double)j / p->n) / p->logicals.size);
        }
        if (table[1] <= c->limit && table[1] < 254) refute(c);
    }
}

/* ---- The claim ---- */
/* Hints, each verified, and then one argument that p has no word within the limit. */
static void check_part(Checker *c, Problem *p, Problem *proved) {
    if (accept(c, "witness")) {
        List word = read_row(c, p->n);
        require(c, is_solution(p, word) && counts(p, word), REJECTED, "the witness is false");
        if (word.size <= c->limit) refute(c);
        if (!c->upper || word.size < c->upper) c->upper = word.size;
    }
    if (accept(c, "map")) p = read_map(c, p, 0);
    if (accept(c, "order")) p = read_map(c, p, 1);
    if (accept(c, "checks")) { /* sums of checks hold for every solution */
        Matrix rows = read_matrix(c, p->n);
        UPTO(r, rows.size)
            require(c, spans(c, of_checks(c, p), rows.row[r], NULL, 0), REJECTED, "a false check");
        p = new_problem(c, p->n, rows, p->logicals);
    }
    if (accept(c, "parity")) { /* all ones are a sum of checks, or that and the only logical */
        int is_odd = number(c, 0, 1), holds = !is_odd || p->logicals.size == 1;
        List row = {0};
        UPTO(j, p->n) if (!is_odd || !p->logicals_of.row[j].size) push(c, &row, j);
        require(c, holds && spans(c, of_checks(c, p), row, NULL, 0), REJECTED, "a false parity");
        c->limit -= c->limit && c->limit % 2 != is_odd;
    }
    while (accept(c, "symmetry"))
        append(c, &p->symmetries, words_kept(c, p, numbers(c, p->n, 0, p->n), p));
    if (accept(c, "trivial")) p->trivial = read_matrix(c, p->n);
    UPTO(r, p->trivial.size) {
        List row = p->trivial.row[r];
        require(c, is_solution(p, row) && !counts(p, row), REJECTED, "a word is not trivial");
    }
    if (accept(c, "clusters")) search_clusters(c, p);
    else if (accept(c, "summed")) search_summed(c, p);
    else if (accept(c, "graph")) search_graph(c, p);
    else if (accept(c, "trellis")) search_trellis(c, p);
    else if (proved && proved->n == p->n && accept(c, "twin"))
        words_kept(c, p, numbers(c, p->n, 0, p->n), proved);
    else if (accept(c, "empty")) UPTO(r, p->logicals.size)
        require(c, spans(c, of_checks(c, p), p->logicals.row[r], NULL, 0), REJECTED, "not empty");
    else require(c, 0, DAMAGED, "an argument is missing");
}
static int read_half(Checker *c) {
    int half = accept(c, "X") ? 0 : accept(c, "Z") ? 1 : 2;
    return require(c, half < 2 || accept(c, "all"), DAMAGED, "X, Z or all is missing"), half;
}
static void check_claim(Checker *c) {
    require(c, accept(c, "distverify-claim"), DAMAGED, "this is no claim");
    require(c, number(c, 1, MOST) == 1, UNCHECKABLE, "only version 1 is known");
    int is_model = accept(c, "model"), is_quantum = !is_model && accept(c, "quantum");
    int is_known = is_model || is_quantum || accept(c, "classical");
    require(c, is_known, UNCHECKABLE, "it takes only binary codes, qubit codes and error models");
    int n = number(c, 0, MOST);
    require(c, is_model || n <= MOST_DENSE, UNCHECKABLE, "the code is too long");
    Matrix rows = read_matrix(c, is_quantum ? 3 * n : n);
    Matrix observables = is_model ? read_matrix(c, n) : NONE;
    int asked = is_quantum ? read_half(c) : 2, is_pure = is_quantum && accept(c, "pure");
    require(c, accept(c, "lower"), DAMAGED, "the lower bound is missing");
    int lower = number(c, 1, n + 1), halves = 0;
    char *is_covered = NEW(char, observables.size);
    for (Problem *p, *proved = NULL; accept(c, "part"); proved = is_model ? NULL : p) {
        if (is_model) {
            Matrix chosen = {0};
            List list = read_row(c, observables.size);
            EACH(r, list) append(c, &chosen, observables.row[r]), is_covered[r] = 1;
            p = new_problem(c, n, rows, chosen);
        } else {
            int half = is_quantum ? read_half(c) : 2;
            require(c, asked == 2 || half == asked, REJECTED, "this part is not asked about");
            require(c, !(halves & (half + 1)), DAMAGED, "a part is repeated"), halves |= half + 1;
            p = is_quantum ? quantum_problem(c, n, rows, half, is_pure)
                           : code_problem(c, n, NONE, rows);
        }
        c->limit = lower - 1, check_part(c, p, proved);
    }
    require(c, accept(c, "end") && !next_token(c), DAMAGED, "the claim should end here");
    int is_whole = is_model || halves == asked + 1;
    UPTO(r, observables.size) is_whole &= is_covered[r] || !observables.row[r].size;
    require(c, is_whole, REJECTED, "the parts leave out a sector or an observable");
    char message[200], *end = message;
    if (c->shares > 1) end += sprintf(end, "share %d of %d (%llu pieces) passed. A share is NOT "
        "the proof: all must pass to show ", c->share + 1, c->shares, c->pieces);
    end += sprintf(end, "%d <= %s", lower, asked == 0 ? "dX" : asked == 1 ? "dZ" : "d");
    if (c->upper) end += sprintf(end, " <= %d", c->upper);
    sprintf(end, "%s", lower > n ? ", so no word exists" : is_pure ? ", counting stabilizers" : "");
    finish(c, c->shares > 1 ? SHARE_PASSED : CONFIRMED, message);
}

#ifndef CHECKER_IS_EMBEDDED /* in distverify, which has its own `finish` and `tick` */
static void tick(Checker *c, double done) { (void)c, (void)done; }
static void finish(Checker *c, int status, const char *message) {
    const char *verdicts[] = {"confirmed: ", "rejected: ", "damaged: ", "not checkable: ", ""};
    (void)c, printf("%s%s\n", verdicts[status], message), exit(status);
}
int main(int count, char **arguments) {
    static Checker checker = {.shares = 1}, *c = &checker;
    if (count == 4) c->share = atoi(arguments[2]) - 1, c->shares = atoi(arguments[3]);
    if ((count != 2 && count != 4) || c->share < 0 || c->share >= c->shares)
        finish(c, DAMAGED, "give CLAIM, or CLAIM SHARE SHARES with SHARE from 1 to SHARES");
    FILE *file = fopen(arguments[1], "rb");
    long size = file && !fseek(file, 0, SEEK_END) ? ftell(file) : -1;
    char *text = size < 0 || size > 1 << 30 || fseek(file, 0, SEEK_SET) ? 0 : NEW(char, size + 1);
    if (!text || !fread(text, 1, size + 1, file) || (long)strlen(text) != size)
        finish(c, DAMAGED, "the claim cannot be read as text");
    c->text = c->next = text, check_claim(c);
}
#endif

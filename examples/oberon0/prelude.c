#include <stdio.h>
#include <stdlib.h>

static inline void trap(const char *message) {
    fflush(stdout);
    fprintf(stderr, "error: %s\n", message);
    exit(1);
}

static inline void Read(int *target) {
    if (scanf("%d", target) != 1) trap("the input has no further integer");
}

static inline void Write(int value) { printf(" %d", value); }

static inline void WriteLn(void) { putchar('\n'); }

static inline int quotient(long long a, long long b) {
    if (b == 0) trap("division by zero");
    return (int)(a / b - (a % b != 0 && (a < 0) != (b < 0)));
}

static inline int modulo(long long a, long long b) { return (int)(a - quotient(a, b) * b); }

static inline int within(int index, int length) {
    if (index < 0 || index >= length) trap("index out of range");
    return index;
}

/* A FOR loop compares in 64 bits, so that it also ends at the largest INTEGER. */
static inline int first(int *counter, long long from, int to, int step) {
    *counter = (int)from;
    return step > 0 ? from <= to : from >= to;
}

static inline int next(int *counter, int to, int step) {
    return first(counter, (long long)*counter + step, to, step);
}

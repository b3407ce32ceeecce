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

/* A program that links the static library keeps the C library's maths. */

#include <errno.h>
#include <fftfit.h>
#include <math.h>

int main(void) {
    volatile double negative = -1.0;
    uint64_t n = 0;
    if (fftfit_plan("ram=64G dims=3", &n) || n != 1120)
        return 1;
    errno = 0;
    return isnan(sqrt(negative)) && errno == EDOM ? 0 : 1;
}

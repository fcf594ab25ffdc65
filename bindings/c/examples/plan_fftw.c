/* Plans the largest fast cube in 64 MiB, and transforms it with FFTW.
 *
 *     cc plan_fftw.c $(pkg-config --cflags --libs fftfit fftw3) -lm */

#include <fftfit.h>
#include <fftw3.h>
#include <math.h>
#include <stdio.h>

int main(void) {
    uint64_t side;
    if (fftfit_plan("ram=64M arrays=1 dims=3 backend=fftw", &side)) {
        fprintf(stderr, "%s\n", fftfit_last_error());
        return 2;
    }
    int n = (int)side;
    size_t points = side * side * side;
    fftw_complex *field = fftw_alloc_complex(points);
    if (!field)
        return 2;
    fftw_plan plan = fftw_plan_dft_3d(n, n, n, field, field, FFTW_FORWARD, FFTW_ESTIMATE);
    for (size_t i = 0; i < points; i++) {
        field[i][0] = 1;
        field[i][1] = 0;
    }
    fftw_execute(plan);

    double mean = field[0][0] / points;
    printf("N = %d, and the field's mean is %g\n", n, mean);
    fftw_destroy_plan(plan);
    fftw_free(field);
    return fabs(mean - 1) > 1e-12;
}

/* Every function of the header, with good arguments and bad. */

#undef NDEBUG
#include <assert.h>
#include <fftfit.h>
#include <string.h>
#include <threads.h>

static void refused(int status, const char *words) {
    assert(status == 2 && strstr(fftfit_last_error(), words));
}

static int fail_elsewhere(void *unused) {
    (void)unused;
    assert(!*fftfit_last_error());
    return fftfit_available_memory(NULL);
}

int main(void) {
    uint64_t n = 0;
    int status = fftfit_plan_grid(UINT64_C(10) << 40, 3, 2, &n);
    assert(status == 0 && n == 476280 && !*fftfit_last_error() && !*fftfit_last_warnings());
    status = fftfit_plan("ram=48M reserve=none", &n);
    assert(status == 0 && n == 1024 && strstr(fftfit_last_warnings(), "workspace"));
    status = fftfit_available_memory(&n) | fftfit_plan("", &n);
    assert(status == 0 && n > 100);
    status = fftfit_plan("ram=256G arrays=12 dims=3 real reserve=none", &n);
    assert(status == 0 && n == 1408);

    refused(fftfit_plan(NULL, &n), "null");
    refused(fftfit_plan("", NULL), "null");
    refused(fftfit_plan_grid(1 << 20, 3, 2, NULL), "null");
    refused(fftfit_plan_grid(100, 3, 2, &n), "too small");
    refused(fftfit_plan("ram=1G ranks_per_node=0", &n), "ranks_per_node must be");
    refused(fftfit_plan("ram=1G ram=2G", &n), "twice");
    refused(fftfit_plan("ram", &n), "ram cannot be");
    refused(fftfit_plan("ram=\xff", &n), "ram cannot be");
    refused(fftfit_plan("arays=3", &n), "arays");
    assert(n == 1408);

    thrd_t thread;
    thrd_create(&thread, fail_elsewhere, NULL);
    thrd_join(thread, &status);
    refused(status, "arays");

    assert(fftfit_next_fast_len(1009) == 1024 && fftfit_prev_fast_len(478607) == 476280);
    assert(fftfit_next_fast_len(UINT64_MAX) == 0 && fftfit_prev_fast_len(0) == 0);
    return 0;
}

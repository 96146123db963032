/* The rank of a packed matrix by M4RI, timing the elimination alone. */
#include <m4ri/m4ri.h>
#include <time.h>

int m4ri_rank(const uint64_t *rows, int height, int width, int stride, int pluq, double *seconds) {
    mzd_t *matrix = mzd_init(height, width);
    for (int row = 0; row < height; row++)
        memcpy(mzd_row(matrix, row), rows + (size_t)row * stride, (width + 63) / 64 * 8);
    struct timespec begin, end;
    clock_gettime(CLOCK_MONOTONIC, &begin);
    int rank = pluq ? mzd_echelonize_pluq(matrix, 0) : mzd_echelonize_m4ri(matrix, 0, 0);
    clock_gettime(CLOCK_MONOTONIC, &end);
    *seconds += (end.tv_sec - begin.tv_sec) + 1e-9 * (end.tv_nsec - begin.tv_nsec);
    mzd_free(matrix);
    return rank;
}

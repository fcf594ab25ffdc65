/* Prints, on each rank, how many ranks answer, how many threads it runs, and its node's name. */

#include <mpi.h>
#include <stdio.h>
#include <unistd.h>

int main(int argc, char **argv) {
    int support, one = 1, ranks = 0, threads = 0;
    char node[64] = "";
    MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &support);
    MPI_Allreduce(&one, &ranks, 1, MPI_INT, MPI_SUM, MPI_COMM_WORLD);
#pragma omp parallel reduction(+ : threads)
    threads += 1;
    gethostname(node, sizeof node - 1);
    printf("%d ranks, %d threads, on %s\n", ranks, threads, node);
    return MPI_Finalize();
}

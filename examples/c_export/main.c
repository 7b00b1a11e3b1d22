/*
 * The four-gluon amplitude at complex polarisations, from chyff's C export:
 *
 *     chyff amplitude 4 yang-mills --format c -o amplitude.c
 *     cc -O2 -DCHYFF_NUMBER="double complex" main.c amplitude.c -o main
 *     ./main
 */
#include <complex.h>
#include <stdio.h>

double complex chyff_from_vectors(
    int dimension, const int *metric, const double complex *momenta, const double complex *polarizations);

int main(void)
{
    /* All outgoing, in the metric (+,-,-,-). */
    const double complex momenta[4 * 4] = {
        -5,  0, 0, -5,
        -5,  0, 0,  5,
         5,  3, 0,  4,
         5, -3, 0, -4,
    };
    /* Circular and transverse, without the factor 1/sqrt(2). */
    const double complex polarizations[4 * 4] = {
        0,  1,   -I,  0,
        0,  1,    I,  0,
        0,  0.8,  I, -0.6,
        0, -0.8,  I,  0.6,
    };
    double complex amplitude = chyff_from_vectors(4, NULL, momenta, polarizations);
    printf("A(1,2,3,4) = %.12f %+.12f i\n", creal(amplitude), cimag(amplitude));
    return 0;
}

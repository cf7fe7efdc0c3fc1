/* An M/M/1 queue at load 0.8 as a single-purpose event loop: the ceiling for any simulator.
   Prints the services done, the seconds taken and the mean wait. */
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#define ROOM 65536

static uint64_t state = 88172645463325252ULL;
static double arrivals[ROOM];

static double exponential(double mean) {
    state = state * 6364136223846793005ULL + 1442695040888963407ULL;
    return -mean * log(((state >> 11) + 1) * 0x1p-53);
}

int main(int argc, char **argv) {
    double until = argc > 1 ? atof(argv[1]) : 1e7;
    double now = 0, next_arrival = exponential(1), next_departure = INFINITY, waited = 0;
    long came = 0, left = 0;
    clock_t began = clock();
    while (now < until) {
        if (next_arrival < next_departure) {
            now = arrivals[came++ % ROOM] = next_arrival;
            next_arrival = now + exponential(1);
            if (came - left == 1) next_departure = now + exponential(0.8);
        } else {
            now = next_departure;
            next_departure = INFINITY;
            if (++left < came) {
                waited += now - arrivals[left % ROOM];
                next_departure = now + exponential(0.8);
            }
        }
    }
    printf("%ld %f %f\n", left, (double)(clock() - began) / CLOCKS_PER_SEC, waited / left);
    return 0;
}

/* The paper's relaxed upwind run. */
#include <afsbp/afsbp.h>

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static double wave(double x, void* context) {
    (void)context;
    return exp(sin(x));
}

static void check(afsbp_status status) {
    if (status != AFSBP_OK) {
        fprintf(stderr, "%s\n", afsbp_error_message());
        exit(EXIT_FAILURE);
    }
}

int main(void) {
    enum { cells = 50, size = 2 * cells };
    const afsbp_step_options options = {.cfl = 0.5};
    afsbp_grid* grid = NULL;
    afsbp_operator* mass = NULL;
    afsbp_tableau* method = NULL;
    afsbp_integrator* rk = NULL;
    double u[size];
    double before = 0;
    double after = 0;

    check(afsbp_grid_create(0, 2 * acos(-1), cells, &grid));
    check(afsbp_mass_upwind(grid, &mass));
    check(afsbp_rdpk35(&method));
    check(afsbp_integrator_create(grid, 1, AFSBP_UPWIND, method, &options, NULL, &rk));

    check(afsbp_sample(grid, wave, NULL, u, size, NULL));
    check(afsbp_energy(mass, u, size, NULL, &before));
    check(afsbp_integrator_advance_to(rk, u, size, 80));
    check(afsbp_energy(mass, u, size, NULL, &after));
    printf("energy change %.9e\n", after - before);

    afsbp_integrator_destroy(rk);
    afsbp_tableau_destroy(method);
    afsbp_operator_destroy(mass);
    afsbp_grid_destroy(grid);
    return EXIT_SUCCESS;
}

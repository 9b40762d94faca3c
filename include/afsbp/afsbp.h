/* The C API, in C99. Names and meanings are those of the C++ API.
 *
 * A call that can fail returns a status, and afsbp_error_message() then names the cause. Results go
 * through the last argument; a handle that could not be made is set to NULL. Handles do not refer
 * to each other and may be destroyed in any order; destroying NULL does nothing.
 *
 * A state is `size` = 2 cells values: u[2i] is the point value at the left edge of cell i, and
 * u[2i+1] its average. Calls that end in _float take states of float. */
#ifndef AFSBP_H
#define AFSBP_H

#include <afsbp/export.h>

/* NOLINTBEGIN(modernize-*,readability-identifier-naming): this is C */
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum afsbp_status {
    AFSBP_OK = 0,
    AFSBP_INVALID_ARGUMENT = 1, /* no state was written */
    AFSBP_STEP_ERROR = 2,       /* the integrator's progress stands at the step before */
    AFSBP_OUT_OF_MEMORY = 3,
    AFSBP_OTHER_ERROR = 4
} afsbp_status;

/* Of this thread's last failed call. It stays valid until the thread's next failure. */
AFSBP_API const char* afsbp_error_message(void);
AFSBP_API const char* afsbp_version(void);

/* How a call runs. All zeros, like a null pointer in its place, gives the defaults. */
typedef struct afsbp_execution {
    int threads;
    const char* isa; /* "sse2", "avx2", "avx512" or "neon" */
    int flush_subnormals;
} afsbp_execution;

/* Grids and states */

typedef struct afsbp_grid afsbp_grid;

AFSBP_API afsbp_status afsbp_grid_create(double x_min, double x_max, int64_t cells,
                                         afsbp_grid** grid);
AFSBP_API void afsbp_grid_destroy(afsbp_grid* grid);
/* These give 0 or NaN for NULL. */
AFSBP_API size_t afsbp_grid_cells(const afsbp_grid* grid);
AFSBP_API size_t afsbp_grid_size(const afsbp_grid* grid);
AFSBP_API double afsbp_grid_dx(const afsbp_grid* grid);
AFSBP_API double afsbp_grid_edge(const afsbp_grid* grid, size_t cell);

/* It is called from several threads at once unless `threads` is 1. */
typedef double (*afsbp_function)(double x, void* context);

AFSBP_API afsbp_status afsbp_project(const afsbp_grid* grid, afsbp_function f, void* context,
                                     double* u, size_t size, const afsbp_execution* execution);
AFSBP_API afsbp_status afsbp_project_float(const afsbp_grid* grid, afsbp_function f, void* context,
                                           float* u, size_t size, const afsbp_execution* execution);

AFSBP_API afsbp_status afsbp_sample(const afsbp_grid* grid, afsbp_function f, void* context,
                                    double* u, size_t size, const afsbp_execution* execution);
AFSBP_API afsbp_status afsbp_sample_float(const afsbp_grid* grid, afsbp_function f, void* context,
                                          float* u, size_t size, const afsbp_execution* execution);

AFSBP_API afsbp_status afsbp_reconstruct(const afsbp_grid* grid, const double* u, size_t size,
                                         double x, double* value);
AFSBP_API afsbp_status afsbp_reconstruct_float(const afsbp_grid* grid, const float* u, size_t size,
                                               double x, double* value);

AFSBP_API afsbp_status afsbp_integral(const afsbp_grid* grid, const double* u, size_t size,
                                      const afsbp_execution* execution, double* integral);
AFSBP_API afsbp_status afsbp_integral_float(const afsbp_grid* grid, const float* u, size_t size,
                                            const afsbp_execution* execution, double* integral);

AFSBP_API afsbp_status afsbp_error_l2(const afsbp_grid* grid, const double* u, size_t size,
                                      afsbp_function f, void* context,
                                      const afsbp_execution* execution, double* error);
AFSBP_API afsbp_status afsbp_error_l2_float(const afsbp_grid* grid, const float* u, size_t size,
                                            afsbp_function f, void* context,
                                            const afsbp_execution* execution, double* error);

AFSBP_API afsbp_status afsbp_error_l1(const afsbp_grid* grid, const double* u, size_t size,
                                      afsbp_function f, void* context,
                                      const afsbp_execution* execution, double* error);
AFSBP_API afsbp_status afsbp_error_l1_float(const afsbp_grid* grid, const float* u, size_t size,
                                            afsbp_function f, void* context,
                                            const afsbp_execution* execution, double* error);

/* The same a batch at a time: it fills f for `count` places x. It returns 0, or else the call fails
 * with AFSBP_OTHER_ERROR. */
typedef int (*afsbp_batch_function)(const double* x, double* f, size_t count, void* context);

AFSBP_API afsbp_status afsbp_project_batch(const afsbp_grid* grid, afsbp_batch_function f,
                                           void* context, double* u, size_t size,
                                           const afsbp_execution* execution);
AFSBP_API afsbp_status afsbp_project_batch_float(const afsbp_grid* grid, afsbp_batch_function f,
                                                 void* context, float* u, size_t size,
                                                 const afsbp_execution* execution);
AFSBP_API afsbp_status afsbp_sample_batch(const afsbp_grid* grid, afsbp_batch_function f,
                                          void* context, double* u, size_t size,
                                          const afsbp_execution* execution);
AFSBP_API afsbp_status afsbp_sample_batch_float(const afsbp_grid* grid, afsbp_batch_function f,
                                                void* context, float* u, size_t size,
                                                const afsbp_execution* execution);
AFSBP_API afsbp_status afsbp_error_l2_batch(const afsbp_grid* grid, const double* u, size_t size,
                                            afsbp_batch_function f, void* context,
                                            const afsbp_execution* execution, double* error);
AFSBP_API afsbp_status afsbp_error_l2_batch_float(const afsbp_grid* grid, const float* u,
                                                  size_t size, afsbp_batch_function f,
                                                  void* context, const afsbp_execution* execution,
                                                  double* error);

typedef struct afsbp_quadrature_report {
    double error;
    double x;
    double y; /* NaN unless it names a cell in two dimensions */
    double magnitude;
    int converged;
} afsbp_quadrature_report;

/* Of this thread's last successful afsbp_project or afsbp_error_l2, in either precision. They
 * return AFSBP_OK even if their quadrature did not converge. */
AFSBP_API afsbp_status afsbp_last_quadrature(afsbp_quadrature_report* report);

/* Operators. A mass is a symmetric one. */

typedef struct afsbp_operator afsbp_operator;

AFSBP_API afsbp_status afsbp_derivative_central(const afsbp_grid* grid, afsbp_operator** op);
AFSBP_API afsbp_status afsbp_derivative_minus(const afsbp_grid* grid, afsbp_operator** op);
AFSBP_API afsbp_status afsbp_derivative_plus(const afsbp_grid* grid, afsbp_operator** op);
AFSBP_API afsbp_status afsbp_dissipation(const afsbp_grid* grid, afsbp_operator** op);
AFSBP_API afsbp_status afsbp_mass_diagonal(const afsbp_grid* grid, afsbp_operator** mass);
AFSBP_API afsbp_status afsbp_mass_upwind(const afsbp_grid* grid, afsbp_operator** mass);
AFSBP_API afsbp_status afsbp_mass_upwind_definite(const afsbp_grid* grid, afsbp_operator** mass);
AFSBP_API afsbp_status afsbp_mass_radau(const afsbp_grid* grid, double speed,
                                        afsbp_operator** mass);
AFSBP_API afsbp_status afsbp_mass_banded(const afsbp_grid* grid, double m_v, double m_p,
                                         double m_vv, double m_vvp, double m_vvv,
                                         afsbp_operator** mass);
/* `scale` times two rows of nine taps, of which the fifth is on the diagonal. */
AFSBP_API afsbp_status afsbp_operator_create(const afsbp_grid* grid, const double* point_row,
                                             const double* average_row, double scale,
                                             afsbp_operator** op);
AFSBP_API afsbp_status afsbp_transpose(const afsbp_operator* op, afsbp_operator** transposed);
AFSBP_API afsbp_status afsbp_normalise(const afsbp_operator* mass, afsbp_operator** normalised);
AFSBP_API void afsbp_operator_destroy(afsbp_operator* op);

/* Writes each entry that is not zero, by row and then column, which count from 0. The three arrays
 * have room for `size` entries; nine for each row are always enough. */
AFSBP_API afsbp_status afsbp_triplets(const afsbp_operator* op, size_t* rows, size_t* columns,
                                      double* values, size_t size, size_t* count);

/* out = alpha op u + beta out. `out` must not overlap u, and is not read if beta is 0. */
AFSBP_API afsbp_status afsbp_apply(const afsbp_operator* op, const double* u, double* out,
                                   size_t size, double alpha, double beta,
                                   const afsbp_execution* execution);
AFSBP_API afsbp_status afsbp_apply_float(const afsbp_operator* op, const float* u, float* out,
                                         size_t size, double alpha, double beta,
                                         const afsbp_execution* execution);

/* The same along one axis of a row-major array of `size` values. Axes count from 0. */
AFSBP_API afsbp_status afsbp_apply_along(const afsbp_operator* op, size_t axis, const size_t* shape,
                                         size_t rank, const double* u, double* out, size_t size,
                                         double alpha, double beta,
                                         const afsbp_execution* execution);
AFSBP_API afsbp_status afsbp_apply_along_float(const afsbp_operator* op, size_t axis,
                                               const size_t* shape, size_t rank, const float* u,
                                               float* out, size_t size, double alpha, double beta,
                                               const afsbp_execution* execution);

/* out = alpha op u + beta w. `out` may be w. */
AFSBP_API afsbp_status afsbp_stage(const afsbp_operator* op, const double* u, const double* w,
                                   double* out, size_t size, double alpha, double beta,
                                   const afsbp_execution* execution);
AFSBP_API afsbp_status afsbp_stage_float(const afsbp_operator* op, const float* u, const float* w,
                                         float* out, size_t size, double alpha, double beta,
                                         const afsbp_execution* execution);

AFSBP_API afsbp_status afsbp_energy(const afsbp_operator* mass, const double* u, size_t size,
                                    const afsbp_execution* execution, double* energy);
AFSBP_API afsbp_status afsbp_energy_float(const afsbp_operator* mass, const float* u, size_t size,
                                          const afsbp_execution* execution, double* energy);

AFSBP_API afsbp_status afsbp_inner(const afsbp_operator* mass, const double* u, const double* v,
                                   size_t size, const afsbp_execution* execution, double* inner);
AFSBP_API afsbp_status afsbp_inner_float(const afsbp_operator* mass, const float* u, const float* v,
                                         size_t size, const afsbp_execution* execution,
                                         double* inner);

/* Subdomains. u points to the first of `size` own values, which lie in one array between the ghost
 * cells that afsbp_ghost_width asks for. w and `out` have no ghosts. To apply an operator, pass
 * `out` as w with a beta of 0. */

AFSBP_API afsbp_status afsbp_ghost_width(const afsbp_operator* op, size_t* left_cells,
                                         size_t* right_cells);

AFSBP_API afsbp_status afsbp_stage_ghosted(const afsbp_operator* op, const double* u,
                                           const double* w, double* out, size_t size, double alpha,
                                           double beta, const afsbp_execution* execution);
AFSBP_API afsbp_status afsbp_stage_ghosted_float(const afsbp_operator* op, const float* u,
                                                 const float* w, float* out, size_t size,
                                                 double alpha, double beta,
                                                 const afsbp_execution* execution);

/* The subdomains' shares add up to the whole grid's energy. */
AFSBP_API afsbp_status afsbp_energy_ghosted(const afsbp_operator* mass, const double* u,
                                            size_t size, const afsbp_execution* execution,
                                            double* share);
AFSBP_API afsbp_status afsbp_energy_ghosted_float(const afsbp_operator* mass, const float* u,
                                                  size_t size, const afsbp_execution* execution,
                                                  double* share);

/* Time stepping */

typedef struct afsbp_tableau afsbp_tableau;

AFSBP_API afsbp_status afsbp_rdpk35(afsbp_tableau** tableau);
AFSBP_API afsbp_status afsbp_ssprk33(afsbp_tableau** tableau);
AFSBP_API afsbp_status afsbp_rk4(afsbp_tableau** tableau);
/* `a` is square, row after row. */
AFSBP_API afsbp_status afsbp_tableau_create(size_t stages, const double* a, const double* b,
                                            afsbp_tableau** tableau);
AFSBP_API void afsbp_tableau_destroy(afsbp_tableau* tableau);
AFSBP_API afsbp_status afsbp_ssp_coefficient(const afsbp_tableau* tableau, double* coefficient);

/* The largest stable dt for du/dt = op u, or 0. */
AFSBP_API afsbp_status afsbp_step_limit(const afsbp_tableau* tableau, const afsbp_operator* op,
                                        double* dt);

enum { AFSBP_UPWIND = 0, AFSBP_CENTRAL = 1 };
enum { AFSBP_DOUBLE = 0, AFSBP_FLOAT = 1 };
enum { AFSBP_RELAX_DEFAULT = 0, AFSBP_RELAX_ON = 1, AFSBP_RELAX_OFF = 2 };

/* All zeros, like a null pointer in its place, gives the defaults. */
typedef struct afsbp_step_options {
    double cfl;
    double dt;
    int relax;
    int precision; /* of the states */
    const afsbp_operator* mass;
} afsbp_step_options;

typedef struct afsbp_progress {
    double time;
    int64_t steps;
    double gamma;
    double gamma_min;
    double gamma_max;
    int64_t retries;
    int64_t fallbacks;
    double time_remainder;
} afsbp_progress;

/* Fills f and f' at `count` point values. It is called from several threads at once unless
 * `threads` is 1, and its context must outlive the integrator. It returns 0, or else the call fails
 * with AFSBP_OTHER_ERROR and the state at its last whole step. */
typedef int (*afsbp_flux)(const double* u, double* f, double* derivative, size_t count,
                          void* context);

/* Returns 0 to go on. Anything else ends the run, which is no error. */
typedef int (*afsbp_observer)(const afsbp_progress* progress, void* context);

/* Returns as an observer does. */
typedef int (*afsbp_stop_request)(void* context);

typedef struct afsbp_integrator afsbp_integrator;

/* For u_t + speed u_x = 0. */
AFSBP_API afsbp_status afsbp_integrator_create(const afsbp_grid* grid, double speed, int scheme,
                                               const afsbp_tableau* tableau,
                                               const afsbp_step_options* options,
                                               const afsbp_execution* execution,
                                               afsbp_integrator** integrator);
/* For du/dt = op u. */
AFSBP_API afsbp_status afsbp_integrator_create_operator(const afsbp_operator* op,
                                                        const afsbp_tableau* tableau,
                                                        const afsbp_step_options* options,
                                                        const afsbp_execution* execution,
                                                        afsbp_integrator** integrator);
/* For u_t + f(u)_x = 0. A null flux is Burgers'. */
AFSBP_API afsbp_status afsbp_integrator_create_law(const afsbp_grid* grid, afsbp_flux flux,
                                                   void* context, int scheme,
                                                   const afsbp_tableau* tableau,
                                                   const afsbp_step_options* options,
                                                   const afsbp_execution* execution,
                                                   afsbp_integrator** integrator);
/* The same with a limiter. A bound may be infinite. */
AFSBP_API afsbp_status afsbp_integrator_create_limited_law(
    const afsbp_grid* grid, afsbp_flux flux, void* context, double lower, double upper,
    const afsbp_tableau* tableau, const afsbp_step_options* options,
    const afsbp_execution* execution, afsbp_integrator** integrator);
AFSBP_API void afsbp_integrator_destroy(afsbp_integrator* integrator);

/* In later runs, calls the observer after every `every`-th step and the last. NULL turns it off. */
AFSBP_API afsbp_status afsbp_integrator_observe(afsbp_integrator* integrator,
                                                afsbp_observer observer, void* context,
                                                int64_t every);
/* In later runs, calls `asked` between passes over memory, on the calling thread. Unlike an
 * observer it breaks no pass up. It must not use the state or the integrator. NULL turns it off. */
AFSBP_API afsbp_status afsbp_integrator_stop_when(afsbp_integrator* integrator,
                                                  afsbp_stop_request asked, void* context);

AFSBP_API afsbp_status afsbp_integrator_steps(afsbp_integrator* integrator, double* u, size_t size,
                                              int64_t count);
AFSBP_API afsbp_status afsbp_integrator_steps_float(afsbp_integrator* integrator, float* u,
                                                    size_t size, int64_t count);

AFSBP_API afsbp_status afsbp_integrator_advance_to(afsbp_integrator* integrator, double* u,
                                                   size_t size, double t_end);
AFSBP_API afsbp_status afsbp_integrator_advance_to_float(afsbp_integrator* integrator, float* u,
                                                         size_t size, double t_end);

AFSBP_API afsbp_status afsbp_integrator_dt(const afsbp_integrator* integrator, double* dt);
/* A new handle, for the caller to destroy. */
AFSBP_API afsbp_status afsbp_integrator_mass(const afsbp_integrator* integrator,
                                             afsbp_operator** mass);
AFSBP_API afsbp_status afsbp_integrator_progress(const afsbp_integrator* integrator,
                                                 afsbp_progress* progress);
/* NULL sets the clock back to the start. The energy that has passed open ends is no part of a
 * progress. It stays as it is, except that it is 0 at step 0. */
AFSBP_API afsbp_status afsbp_integrator_restore(afsbp_integrator* integrator,
                                                const afsbp_progress* progress);

/* Meshes. With open ends a state has one more value, the point value at the right end. */

typedef struct afsbp_mesh afsbp_mesh;
typedef struct afsbp_mesh_operator afsbp_mesh_operator;
typedef struct afsbp_transport afsbp_transport;

enum { AFSBP_PERIODIC = 0, AFSBP_OPEN = 1 };

/* There is one more edge than there are cells. */
AFSBP_API afsbp_status afsbp_mesh_create(const double* edges, size_t count, int ends,
                                         afsbp_mesh** mesh);
AFSBP_API afsbp_status afsbp_mesh_create_uniform(const afsbp_grid* grid, int ends,
                                                 afsbp_mesh** mesh);
AFSBP_API void afsbp_mesh_destroy(afsbp_mesh* mesh);
/* These give 0 or NaN for NULL, and for an edge that does not exist. */
AFSBP_API size_t afsbp_mesh_cells(const afsbp_mesh* mesh);
AFSBP_API size_t afsbp_mesh_size(const afsbp_mesh* mesh);
AFSBP_API double afsbp_mesh_edge(const afsbp_mesh* mesh, size_t cell);

AFSBP_API afsbp_status afsbp_mesh_project(const afsbp_mesh* mesh, afsbp_function f, void* context,
                                          double* u, size_t size, const afsbp_execution* execution);
AFSBP_API afsbp_status afsbp_mesh_project_float(const afsbp_mesh* mesh, afsbp_function f,
                                                void* context, float* u, size_t size,
                                                const afsbp_execution* execution);
AFSBP_API afsbp_status afsbp_mesh_sample(const afsbp_mesh* mesh, afsbp_function f, void* context,
                                         double* u, size_t size, const afsbp_execution* execution);
AFSBP_API afsbp_status afsbp_mesh_sample_float(const afsbp_mesh* mesh, afsbp_function f,
                                               void* context, float* u, size_t size,
                                               const afsbp_execution* execution);
AFSBP_API afsbp_status afsbp_mesh_reconstruct(const afsbp_mesh* mesh, const double* u, size_t size,
                                              double x, double* value);
AFSBP_API afsbp_status afsbp_mesh_reconstruct_float(const afsbp_mesh* mesh, const float* u,
                                                    size_t size, double x, double* value);
AFSBP_API afsbp_status afsbp_mesh_integral(const afsbp_mesh* mesh, const double* u, size_t size,
                                           const afsbp_execution* execution, double* integral);
AFSBP_API afsbp_status afsbp_mesh_integral_float(const afsbp_mesh* mesh, const float* u,
                                                 size_t size, const afsbp_execution* execution,
                                                 double* integral);
AFSBP_API afsbp_status afsbp_mesh_error_l2(const afsbp_mesh* mesh, const double* u, size_t size,
                                           afsbp_function f, void* context,
                                           const afsbp_execution* execution, double* error);
AFSBP_API afsbp_status afsbp_mesh_error_l2_float(const afsbp_mesh* mesh, const float* u,
                                                 size_t size, afsbp_function f, void* context,
                                                 const afsbp_execution* execution, double* error);

AFSBP_API afsbp_status afsbp_mesh_derivative_central(const afsbp_mesh* mesh,
                                                     afsbp_mesh_operator** op);
AFSBP_API afsbp_status afsbp_mesh_derivative_minus(const afsbp_mesh* mesh,
                                                   afsbp_mesh_operator** op);
AFSBP_API afsbp_status afsbp_mesh_derivative_plus(const afsbp_mesh* mesh, afsbp_mesh_operator** op);
AFSBP_API afsbp_status afsbp_mesh_mass_diagonal(const afsbp_mesh* mesh, afsbp_mesh_operator** mass);
AFSBP_API afsbp_status afsbp_mesh_mass_radau(const afsbp_mesh* mesh, double speed,
                                             afsbp_mesh_operator** mass);
AFSBP_API afsbp_status afsbp_mesh_transpose(const afsbp_mesh_operator* op,
                                            afsbp_mesh_operator** transposed);
AFSBP_API void afsbp_mesh_operator_destroy(afsbp_mesh_operator* op);

AFSBP_API afsbp_status afsbp_mesh_apply(const afsbp_mesh_operator* op, const double* u, double* out,
                                        size_t size, double alpha, double beta,
                                        const afsbp_execution* execution);
AFSBP_API afsbp_status afsbp_mesh_apply_float(const afsbp_mesh_operator* op, const float* u,
                                              float* out, size_t size, double alpha, double beta,
                                              const afsbp_execution* execution);
AFSBP_API afsbp_status afsbp_mesh_stage(const afsbp_mesh_operator* op, const double* u,
                                        const double* w, double* out, size_t size, double alpha,
                                        double beta, const afsbp_execution* execution);
AFSBP_API afsbp_status afsbp_mesh_stage_float(const afsbp_mesh_operator* op, const float* u,
                                              const float* w, float* out, size_t size, double alpha,
                                              double beta, const afsbp_execution* execution);
AFSBP_API afsbp_status afsbp_mesh_energy(const afsbp_mesh_operator* mass, const double* u,
                                         size_t size, const afsbp_execution* execution,
                                         double* energy);
AFSBP_API afsbp_status afsbp_mesh_energy_float(const afsbp_mesh_operator* mass, const float* u,
                                               size_t size, const afsbp_execution* execution,
                                               double* energy);
AFSBP_API afsbp_status afsbp_mesh_inner(const afsbp_mesh_operator* mass, const double* u,
                                        const double* v, size_t size,
                                        const afsbp_execution* execution, double* inner);
AFSBP_API afsbp_status afsbp_mesh_inner_float(const afsbp_mesh_operator* mass, const float* u,
                                              const float* v, size_t size,
                                              const afsbp_execution* execution, double* inner);

/* u_t + (speed(x) u)_x = 0. A null inflow is 0. Both functions get the context, which must outlive
 * the problem and its integrators. */
AFSBP_API afsbp_status afsbp_transport_create(const afsbp_mesh* mesh, afsbp_function speed,
                                              int scheme, afsbp_function inflow, void* context,
                                              const afsbp_execution* execution,
                                              afsbp_transport** problem);
AFSBP_API afsbp_status afsbp_transport_create_constant(const afsbp_mesh* mesh, double speed,
                                                       int scheme, afsbp_function inflow,
                                                       void* context,
                                                       const afsbp_execution* execution,
                                                       afsbp_transport** problem);
AFSBP_API void afsbp_transport_destroy(afsbp_transport* problem);

AFSBP_API afsbp_status afsbp_transport_right_hand_side(const afsbp_transport* problem, double time,
                                                       const double* u, double* out, size_t size,
                                                       const afsbp_execution* execution);
AFSBP_API afsbp_status afsbp_transport_right_hand_side_float(const afsbp_transport* problem,
                                                             double time, const float* u,
                                                             float* out, size_t size,
                                                             const afsbp_execution* execution);
AFSBP_API afsbp_status afsbp_transport_energy(const afsbp_transport* problem, const double* u,
                                              size_t size, const afsbp_execution* execution,
                                              double* energy);
AFSBP_API afsbp_status afsbp_transport_energy_float(const afsbp_transport* problem, const float* u,
                                                    size_t size, const afsbp_execution* execution,
                                                    double* energy);

AFSBP_API afsbp_status afsbp_integrator_create_transport(const afsbp_transport* problem,
                                                         const afsbp_tableau* tableau,
                                                         const afsbp_step_options* options,
                                                         const afsbp_execution* execution,
                                                         afsbp_integrator** integrator);
/* Through open ends, since step 0. */
AFSBP_API afsbp_status afsbp_integrator_energy_in(const afsbp_integrator* integrator,
                                                  double* energy);
AFSBP_API afsbp_status afsbp_integrator_energy_out(const afsbp_integrator* integrator,
                                                   double* energy);
/* Sets both to saved values. Call it after afsbp_integrator_restore. */
AFSBP_API afsbp_status afsbp_integrator_restore_energy(afsbp_integrator* integrator,
                                                       double energy_in, double energy_out);

/* Two dimensions. A state is a row-major array of afsbp_grid_size(y) lines of afsbp_grid_size(x)
 * values, in which each line and each column is a state of one dimension. */

typedef struct afsbp_grid_2d afsbp_grid_2d;
typedef struct afsbp_advection_2d afsbp_advection_2d;

enum { AFSBP_TENSOR = 0, AFSBP_CLASSIC = 1 };

/* It is called from several threads at once unless `threads` is 1. */
typedef double (*afsbp_function_2d)(double x, double y, void* context);

AFSBP_API afsbp_status afsbp_grid_2d_create(const afsbp_grid* x, const afsbp_grid* y,
                                            afsbp_grid_2d** grid);
AFSBP_API void afsbp_grid_2d_destroy(afsbp_grid_2d* grid);
/* 0 for NULL. */
AFSBP_API size_t afsbp_grid_2d_size(const afsbp_grid_2d* grid);

AFSBP_API afsbp_status afsbp_grid_2d_project(const afsbp_grid_2d* grid, afsbp_function_2d f,
                                             void* context, double* u, size_t size,
                                             const afsbp_execution* execution);
AFSBP_API afsbp_status afsbp_grid_2d_project_float(const afsbp_grid_2d* grid, afsbp_function_2d f,
                                                   void* context, float* u, size_t size,
                                                   const afsbp_execution* execution);
AFSBP_API afsbp_status afsbp_grid_2d_sample(const afsbp_grid_2d* grid, afsbp_function_2d f,
                                            void* context, double* u, size_t size,
                                            const afsbp_execution* execution);
AFSBP_API afsbp_status afsbp_grid_2d_sample_float(const afsbp_grid_2d* grid, afsbp_function_2d f,
                                                  void* context, float* u, size_t size,
                                                  const afsbp_execution* execution);
AFSBP_API afsbp_status afsbp_grid_2d_reconstruct(const afsbp_grid_2d* grid, const double* u,
                                                 size_t size, double x, double y, double* value);
AFSBP_API afsbp_status afsbp_grid_2d_reconstruct_float(const afsbp_grid_2d* grid, const float* u,
                                                       size_t size, double x, double y,
                                                       double* value);
AFSBP_API afsbp_status afsbp_grid_2d_integral(const afsbp_grid_2d* grid, const double* u,
                                              size_t size, const afsbp_execution* execution,
                                              double* integral);
AFSBP_API afsbp_status afsbp_grid_2d_integral_float(const afsbp_grid_2d* grid, const float* u,
                                                    size_t size, const afsbp_execution* execution,
                                                    double* integral);
AFSBP_API afsbp_status afsbp_grid_2d_inner(const afsbp_grid_2d* grid, const double* u,
                                           const double* v, size_t size,
                                           const afsbp_execution* execution, double* inner);
AFSBP_API afsbp_status afsbp_grid_2d_inner_float(const afsbp_grid_2d* grid, const float* u,
                                                 const float* v, size_t size,
                                                 const afsbp_execution* execution, double* inner);
AFSBP_API afsbp_status afsbp_grid_2d_error_l2(const afsbp_grid_2d* grid, const double* u,
                                              size_t size, afsbp_function_2d f, void* context,
                                              const afsbp_execution* execution, double* error);
AFSBP_API afsbp_status afsbp_grid_2d_error_l2_float(const afsbp_grid_2d* grid, const float* u,
                                                    size_t size, afsbp_function_2d f, void* context,
                                                    const afsbp_execution* execution,
                                                    double* error);
AFSBP_API afsbp_status afsbp_grid_2d_to_midpoints(const afsbp_grid_2d* grid, double* u, size_t size,
                                                  const afsbp_execution* execution);
AFSBP_API afsbp_status afsbp_grid_2d_to_midpoints_float(const afsbp_grid_2d* grid, float* u,
                                                        size_t size,
                                                        const afsbp_execution* execution);
AFSBP_API afsbp_status afsbp_grid_2d_from_midpoints(const afsbp_grid_2d* grid, double* u,
                                                    size_t size, const afsbp_execution* execution);
AFSBP_API afsbp_status afsbp_grid_2d_from_midpoints_float(const afsbp_grid_2d* grid, float* u,
                                                          size_t size,
                                                          const afsbp_execution* execution);

/* u_t + velocity_x u_x + velocity_y u_y = 0 */
AFSBP_API afsbp_status afsbp_advection_2d_create(const afsbp_grid_2d* grid, double velocity_x,
                                                 double velocity_y, int scheme, int variant,
                                                 afsbp_advection_2d** problem);
AFSBP_API void afsbp_advection_2d_destroy(afsbp_advection_2d* problem);

AFSBP_API afsbp_status afsbp_advection_2d_right_hand_side(const afsbp_advection_2d* problem,
                                                          const double* u, double* out, size_t size,
                                                          const afsbp_execution* execution);
AFSBP_API afsbp_status afsbp_advection_2d_right_hand_side_float(const afsbp_advection_2d* problem,
                                                                const float* u, float* out,
                                                                size_t size,
                                                                const afsbp_execution* execution);
AFSBP_API afsbp_status afsbp_advection_2d_energy(const afsbp_advection_2d* problem, const double* u,
                                                 size_t size, const afsbp_execution* execution,
                                                 double* energy);
AFSBP_API afsbp_status afsbp_advection_2d_energy_float(const afsbp_advection_2d* problem,
                                                       const float* u, size_t size,
                                                       const afsbp_execution* execution,
                                                       double* energy);
AFSBP_API afsbp_status afsbp_advection_2d_cfl_limit(const afsbp_tableau* tableau,
                                                    const afsbp_advection_2d* problem, double* cfl);

AFSBP_API afsbp_status afsbp_integrator_create_advection_2d(const afsbp_advection_2d* problem,
                                                            const afsbp_tableau* tableau,
                                                            const afsbp_step_options* options,
                                                            const afsbp_execution* execution,
                                                            afsbp_integrator** integrator);

#ifdef __cplusplus
}
#endif
/* NOLINTEND(modernize-*,readability-identifier-naming) */

#endif

// The whole C++ API. Every call throws std::invalid_argument for wrong sizes, forbidden overlap
// and non-finite parameters, before it writes anything.
#pragma once

#include <afsbp/advection_2d.hpp>
#include <afsbp/balance_law.hpp>
#include <afsbp/box.hpp>
#include <afsbp/conservation_law.hpp>
#include <afsbp/equation.hpp>
#include <afsbp/execution.hpp>
#include <afsbp/grid.hpp>
#include <afsbp/grid_2d.hpp>
#include <afsbp/integrator.hpp>
#include <afsbp/mesh.hpp>
#include <afsbp/mesh_operators.hpp>
#include <afsbp/operators.hpp>
#include <afsbp/physics.hpp>
#include <afsbp/projection.hpp>
#include <afsbp/sbp.hpp>
#include <afsbp/spectrum.hpp>
#include <afsbp/stability.hpp>
#include <afsbp/subdomain.hpp>
#include <afsbp/tableau.hpp>
#include <afsbp/transport.hpp>
#include <afsbp/triplets.hpp>
#include <afsbp/vector.hpp>
#include <afsbp/verify.hpp>
#include <afsbp/version.hpp>

#include "tight/filter/averaging_gate.hpp"

namespace godwit::tight {

template void AveragingGate<1>::fuse(Msckf&);

}  // namespace godwit::tight

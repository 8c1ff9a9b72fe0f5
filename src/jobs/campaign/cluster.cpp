#include "jobs/campaign/cluster.hpp"

#include <cstdlib>
#include <exception>
#include <stdexcept>

#include "files/input_error.hpp"
#include "files/text.hpp"

#if GODWIT_HAS_MPI
#include <mpi.h>
#endif

namespace godwit {
namespace {

/// Open MPI, then MPICH and its relatives, then Slurm's srun with PMIx.
bool launched_with_peers() {
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"}) {
    if (const char* size = std::getenv(name)) return parse_integer(size).value_or(1) > 1;
  }
  return std::getenv("PMIX_RANK") != nullptr;
}

}  // namespace

#if GODWIT_HAS_MPI

namespace {

void send_text(const std::string& text, int rank) {
  MPI_Send(text.data(), static_cast<int>(text.size()), MPI_CHAR, rank, 0, MPI_COMM_WORLD);
}

std::string receive_text(MPI_Status& probed) {
  int size = 0;
  MPI_Get_count(&probed, MPI_CHAR, &size);
  std::string text(size, '\0');
  MPI_Recv(text.data(), size, MPI_CHAR, probed.MPI_SOURCE, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  return text;
}

}  // namespace

Cluster::Cluster() : is_started_(launched_with_peers()) {
  if (!is_started_) return;
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
  if (provided < MPI_THREAD_SERIALIZED) throw std::runtime_error("this MPI library does not work with threads");
  MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
  MPI_Comm_size(MPI_COMM_WORLD, &size_);
}

// A rank that fails must not wait for the others here. When it exits, the launcher ends them.
Cluster::~Cluster() {
  if (is_started_ && std::uncaught_exceptions() == 0) MPI_Finalize();
}

std::string Cluster::ask_root(const std::string& request) {
  const std::scoped_lock lock(mutex_);
  send_text(request, 0);
  MPI_Status status;
  MPI_Probe(0, 0, MPI_COMM_WORLD, &status);
  return receive_text(status);
}

bool Cluster::answer_one(const std::function<std::string(const std::string&)>& answer) {
  if (!is_started_) return false;
  int is_waiting = 0;
  MPI_Status status;
  MPI_Iprobe(MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, &is_waiting, &status);
  if (is_waiting == 0) return false;
  send_text(answer(receive_text(status)), status.MPI_SOURCE);
  return true;
}

#else

Cluster::Cluster() : is_started_(launched_with_peers()) {
  if (is_started_)
    throw InputError("this build has no MPI; install libopenmpi-dev and build again, or leave out mpirun");
}

Cluster::~Cluster() = default;

std::string Cluster::ask_root(const std::string& /*request*/) { throw std::logic_error("a lone process is the root"); }

bool Cluster::answer_one(const std::function<std::string(const std::string&)>& /*answer*/) { return false; }

#endif

}  // namespace godwit

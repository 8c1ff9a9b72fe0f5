#pragma once

#include <functional>
#include <mutex>
#include <string>

namespace godwit {

/// The processes that mpirun started, or else this one alone. Other ranks ask, and the root answers.
class Cluster {
 public:
  /// Starts MPI only under a launcher. Throws InputError there if the build has no MPI.
  Cluster();
  Cluster(const Cluster&) = delete;
  Cluster& operator=(const Cluster&) = delete;
  ~Cluster();

  [[nodiscard]] int size() const { return size_; }
  [[nodiscard]] bool is_root() const { return rank_ == 0; }

  /// Waits for the answer. Any thread may call it.
  [[nodiscard]] std::string ask_root(const std::string& request);
  /// Answers one request, if one is waiting.
  bool answer_one(const std::function<std::string(const std::string&)>& answer);

 private:
  bool is_started_ = false;
  int rank_ = 0;
  int size_ = 1;
  std::mutex mutex_;
};

}  // namespace godwit

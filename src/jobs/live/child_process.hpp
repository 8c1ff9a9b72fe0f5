#pragma once

#include <sys/types.h>

#include <functional>
#include <string>
#include <utility>
#include <vector>

namespace godwit {

/// Owns a file descriptor.
class Descriptor {
 public:
  explicit Descriptor(int number = -1) : number_(number) {}
  Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor();

  [[nodiscard]] int get() const { return number_; }

 private:
  int number_;
};

/// Another program, run with no shell. It ends with this object, or with the thread that made it.
class ChildProcess {
 public:
  /// `prepare` runs in the child, and so may only make system calls. Throws std::system_error if it cannot be run.
  ChildProcess(std::vector<std::string> words, const std::function<void()>& prepare);
  ChildProcess(const ChildProcess&) = delete;
  ChildProcess& operator=(const ChildProcess&) = delete;
  ~ChildProcess();

  [[nodiscard]] bool has_ended() const;

 private:
  pid_t id_;
};

}  // namespace godwit

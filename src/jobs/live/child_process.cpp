#include "jobs/live/child_process.hpp"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <system_error>
#include <thread>

namespace godwit {

Descriptor::~Descriptor() {
  if (number_ >= 0) close(number_);
}

ChildProcess::ChildProcess(std::vector<std::string> words, const std::function<void()>& prepare) {
  std::vector<char*> argv(words.size() + 1);
  for (std::size_t i = 0; i < words.size(); ++i) argv[i] = words[i].data();
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) throw std::system_error(errno, std::generic_category(), words[0]);
  const Descriptor failures(ends[0]);
  id_ = fork();
  int cause = errno;
  if (id_ == 0) {
    setsid();
    prepare();
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    execvp(argv[0], argv.data());
    cause = errno;
    _exit(write(ends[1], &cause, sizeof cause) > 0 ? 127 : 126);
  }
  close(ends[1]);
  if (id_ > 0 && read(failures.get(), &cause, sizeof cause) <= 0) return;
  if (id_ > 0) waitpid(id_, nullptr, 0);
  throw std::system_error(cause, std::generic_category(), words[0] + " cannot be run");
}

ChildProcess::~ChildProcess() {
  kill(id_, SIGINT);  // so that it lets go of its camera or its files
  for (int tries = 0; tries < 50 && !has_ended(); ++tries) std::this_thread::sleep_for(std::chrono::milliseconds(10));
  kill(-id_, SIGKILL);
  waitpid(id_, nullptr, 0);
}

bool ChildProcess::has_ended() const {
  siginfo_t state{};
  return waitid(P_PID, id_, &state, WEXITED | WNOHANG | WNOWAIT) != 0 || state.si_pid != 0;
}

}  // namespace godwit

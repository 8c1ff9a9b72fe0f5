#include "files/partial.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <fnmatch.h>
#include <semaphore.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <csignal>
#include <mutex>
#include <set>
#include <system_error>
#include <thread>
#include <utility>

namespace godwit {
namespace {

struct LivePartials {
  std::mutex mutex;
  std::set<const Partial*> all;
  // No name is used twice, or a run that had found the last one unlocked would remove the next.
  std::uint64_t named = 0;
};

// Never destroyed, as a signal may come while the process exits.
LivePartials& live_partials() {
  static auto* const live = new LivePartials;
  return *live;
}

std::atomic<bool> has_live_partials = false;
std::atomic<int> interrupting_signal = 0;
sem_t interruption;

void die_of(int signal) {
  std::signal(signal, SIG_DFL);
  kill(getpid(), signal);
}

// A handler may do almost nothing, so a thread does the removing.
void on_interrupt(int signal) {
  if (!has_live_partials) return die_of(signal);
  interrupting_signal = signal;
  sem_post(&interruption);
}

void await_interrupt() {
  while (sem_wait(&interruption) != 0) continue;
  const std::lock_guard until_the_end(live_partials().mutex);
  for (const Partial* partial : live_partials().all) {
    // Another thread may still be filling a folder.
    std::error_code error = std::make_error_code(std::errc::directory_not_empty);
    while (error == std::errc::directory_not_empty) remove_all(partial->path(), error);
  }
  die_of(interrupting_signal);
}

/// Never follows a link, or takes over another run's. Negative on failure.
int create_locked(const std::filesystem::path& path, Partial::Kind kind) {
  const bool is_file = kind == Partial::Kind::kFile;
  if (!is_file && mkdir(path.c_str(), 0777) != 0) return -1;
  const int lock = open(path.c_str(), O_CLOEXEC | (is_file ? O_WRONLY | O_CREAT | O_EXCL : O_RDONLY), 0666);
  if (lock < 0) return -1;
  flock(lock, LOCK_EX);
  if (access(path.c_str(), F_OK) == 0) return lock;
  // Another run took it for abandoned before it was locked.
  close(lock);
  errno = EEXIST;
  return -1;
}

bool is_partial_name(const std::string& name) {
  return fnmatch("@(.*.+([0-9])-+([0-9])|.mav0.+([0-9])).partial", name.c_str(), FNM_EXTMATCH) == 0;
}

}  // namespace

Partial::Partial(std::filesystem::path destination, Kind kind) : destination_(std::move(destination)) {
  const std::lock_guard lock(live_partials().mutex);
  while (lock_ < 0) {
    path_ = destination_.parent_path() /
            fmt::format(".{}.{}-{}.partial", destination_.filename().string(), getpid(), live_partials().named++);
    lock_ = create_locked(path_, kind);
    if (lock_ < 0 && errno != EEXIST) fail_to_write(destination_);
  }
  live_partials().all.insert(this);
  has_live_partials = true;
}

Partial::~Partial() {
  const std::lock_guard lock(live_partials().mutex);
  std::error_code ignored;
  if (live_partials().all.erase(this) > 0) remove_all(path_, ignored);
  has_live_partials = !live_partials().all.empty();
  close(lock_);
}

void Partial::put_in_place() {
  const std::lock_guard lock(live_partials().mutex);
  if (std::rename(path_.c_str(), destination_.c_str()) != 0) fail_to_write(destination_);
  live_partials().all.erase(this);
}

void remove_abandoned_partials(const std::filesystem::path& folder) {
  std::error_code ignored;
  for (const auto& entry : std::filesystem::directory_iterator(folder.empty() ? "." : folder, ignored)) {
    if (!is_partial_name(entry.path().filename().string())) continue;
    const int lock = open(entry.path().c_str(), O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
    if (lock < 0) continue;
    if (flock(lock, LOCK_SH | LOCK_NB) == 0) remove_all(entry.path(), ignored);
    close(lock);
  }
}

void remove_partials_when_interrupted() {
  sem_init(&interruption, 0, 0);
  std::thread(await_interrupt).detach();
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    if (std::signal(signal, on_interrupt) == SIG_IGN) std::signal(signal, SIG_IGN);  // as under nohup
  }
}

void fail_to_write(const std::filesystem::path& path) {
  const int cause = errno;
  const bool is_full = cause == ENOSPC || cause == EDQUOT || cause == EFBIG;
  throw std::system_error(cause, std::generic_category(),
                          fmt::format("{}: cannot be written{}", path.string(),
                                      is_full ? ", as the disk is full; free some space or write elsewhere" : ""));
}

}  // namespace godwit

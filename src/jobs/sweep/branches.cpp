#include "jobs/sweep/branches.hpp"

#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <memory>
#include <stdexcept>
#include <system_error>
#include <utility>

namespace godwit {
namespace {

constexpr std::size_t kBatchPixelBytes = 16 << 20;
constexpr char kNoMoreBatches = 2;

/// A branch's answer to each batch. Its text follows it.
struct BranchAnswer {
  std::uint64_t bytes = 0;  // none until it has a result
  std::uint64_t has_failed = 0;
};

/// False if the other end has gone.
bool send_whole(int socket, const void* bytes, std::size_t count) {
  for (std::size_t done = 0; done < count;) {
    const ssize_t sent = send(socket, static_cast<const char*>(bytes) + done, count - done, MSG_NOSIGNAL);
    if (sent < 0 && errno != EINTR) return false;
    done += std::max<ssize_t>(sent, 0);
  }
  return true;
}

bool receive_whole(int socket, void* bytes, std::size_t count) {
  for (std::size_t done = 0; done < count;) {
    const ssize_t got = recv(socket, static_cast<char*>(bytes) + done, count - done, 0);
    if (got == 0 || (got < 0 && errno != EINTR)) return false;
    done += std::max<ssize_t>(got, 0);
  }
  return true;
}

}  // namespace

/// Its pixels follow it. Every process has it at the same address, so a frame's pointer holds in all.
struct Branches::Batch {
  std::array<FlightEvent, 2048> events;
  std::size_t count = 0;
  std::size_t pixel_bytes = 0;
};

Branches::Branches(std::size_t frame_bytes)
    : pixel_room_(std::max(frame_bytes, kBatchPixelBytes)),
      batch_bytes_((sizeof(Batch) + pixel_room_ + alignof(Batch)) / alignof(Batch) * alignof(Batch)),
      shared_(mmap(nullptr, 2 * batch_bytes_, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0)) {
  if (shared_ == MAP_FAILED) throw std::system_error(errno, std::generic_category(), "no memory for the outages");
  for (const int which : {0, 1}) std::construct_at(&batch(which));
}

Branches::~Branches() {
  // A branch ends when its socket does.
  for (const Branch& branch : branches_) {
    if (branch.socket >= 0) close(branch.socket);
  }
  for (const Branch& branch : branches_) waitpid(branch.process, nullptr, 0);
  munmap(shared_, 2 * batch_bytes_);
}

Branches::Batch& Branches::batch(int which) const {
  return *reinterpret_cast<Batch*>(static_cast<char*>(shared_) + which * batch_bytes_);
}

void Branches::fork(const Follow& follow) {
  send_batch();
  const auto failure = [](int code) {
    return std::system_error(code, std::generic_category(), "no process can be started; give fewer --outages");
  };
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_STREAM, 0, ends.data()) != 0) throw failure(errno);
  const pid_t process = ::fork();
  const int code = errno;
  close(ends[process == 0 ? 0 : 1]);
  if (process == 0) follow_parent(ends[1], follow);
  if (process < 0) {
    close(ends[0]);
    throw failure(code);
  }
  branches_.push_back({process, ends[0]});
}

void Branches::follow_parent(int socket, const Follow& follow) const noexcept {
  for (const Branch& sibling : branches_) {
    if (sibling.socket >= 0) close(sibling.socket);
  }
  std::string text;
  for (char which = 0; receive_whole(socket, &which, 1);) {
    if (!text.empty()) continue;
    BranchAnswer answer;
    try {
      std::span<const FlightEvent> events;
      if (which != kNoMoreBatches) events = {batch(which).events.data(), batch(which).count};
      text = follow(events).value_or("");
    } catch (const std::exception& fault) {
      text = std::string("an outage failed: ") + fault.what();
      answer.has_failed = 1;
    }
    answer.bytes = text.size();
    if (!send_whole(socket, &answer, sizeof answer) || !send_whole(socket, text.data(), text.size())) break;
  }
  _exit(0);  // the files and threads are the parent's to end
}

void Branches::add(const FlightEvent& event) {
  if (!is_followed()) return;
  const auto* frame = std::get_if<ImageSample>(&event.input);
  const std::size_t bytes = frame != nullptr ? frame->stride_bytes * frame->height_px : 0;
  if (bytes > pixel_room_) throw std::logic_error("a frame is larger than was promised");
  if (batch(filling_).count == batch(filling_).events.size() || batch(filling_).pixel_bytes + bytes > pixel_room_)
    send_batch();
  Batch& filled = batch(filling_);
  FlightEvent& copy = filled.events[filled.count++] = event;
  if (frame == nullptr) return;
  std::uint8_t* pixels = reinterpret_cast<std::uint8_t*>(&filled + 1) + filled.pixel_bytes;
  std::copy_n(frame->pixels, bytes, pixels);
  std::get<ImageSample>(copy.input).pixels = pixels;
  filled.pixel_bytes += bytes;
}

bool Branches::is_followed() const {
  return std::ranges::any_of(branches_, [](const Branch& branch) { return branch.socket >= 0; });
}

void Branches::send_batch() {
  if (batch(filling_).count == 0) return;
  const auto which = static_cast<char>(std::exchange(filling_, 1 - filling_));
  for (Branch& branch : branches_) {
    if (branch.socket >= 0) send_whole(branch.socket, &which, 1);  // one that has gone is found by listening
    ++branch.unanswered;
  }
  for (Branch& branch : branches_) {
    while (branch.socket >= 0 && branch.unanswered > 1) hear_from(branch);
  }
  batch(filling_).count = 0;
  batch(filling_).pixel_bytes = 0;
}

void Branches::hear_from(Branch& branch) {
  BranchAnswer answer;
  const bool is_heard = receive_whole(branch.socket, &answer, sizeof answer);
  if (is_heard) branch.result.resize(answer.bytes);
  if (!is_heard || !receive_whole(branch.socket, branch.result.data(), branch.result.size()))
    throw std::runtime_error("the process of an outage was ended, perhaps for want of memory; give fewer --outages");
  if (answer.has_failed != 0) throw std::runtime_error(branch.result);
  --branch.unanswered;
  if (answer.bytes > 0) close(std::exchange(branch.socket, -1));
}

std::vector<std::string> Branches::finish() {
  send_batch();
  std::vector<std::string> results;
  for (Branch& branch : branches_) {
    if (branch.socket >= 0) send_whole(branch.socket, &kNoMoreBatches, 1);
    while (branch.socket >= 0) hear_from(branch);
    results.push_back(branch.result);
  }
  return results;
}

}  // namespace godwit

#include "cli/progress_bar.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <utility>

namespace godwit {

ProgressBar::ProgressBar(std::string label) : label_(std::move(label)), is_terminal_(isatty(STDERR_FILENO) != 0) {}

ProgressBar::~ProgressBar() {
  if (is_drawn_) std::fputs("\r\033[K", stderr);
}

void ProgressBar::show(double share) {
  using namespace std::chrono_literals;
  constexpr int kWidth = 30;
  const Clock::time_point now = Clock::now();
  if (is_terminal_ ? is_drawn_ && now - last_drawn_ < 100ms : now - last_drawn_ < 10s) return;
  last_drawn_ = now;

  share = std::clamp(share, 0.0, 1.0);
  const double elapsed_s = std::chrono::duration<double>(now - start_).count();
  const std::string left =
      share > 0.01 && elapsed_s > 1 ? fmt::format(", {:.0f} s left", elapsed_s * (1 - share) / share) : "";
  const std::string bar(static_cast<std::size_t>(share * kWidth), '#');
  const std::string line = is_terminal_
                               ? fmt::format("\r{} [{:<{}}] {:3.0f} %{}\033[K", label_, bar, kWidth, 100 * share, left)
                               : fmt::format("{}: {:.0f} %{}\n", label_, 100 * share, left);
  std::fputs(line.c_str(), stderr);
  is_drawn_ = is_terminal_;
}

}  // namespace godwit

// time_reading LOG: prints the least CPU time in seconds, of five tries, to open the log and read every sample.

#include <algorithm>
#include <cstdio>
#include <ctime>
#include <exception>

#include "logs/log.hpp"

int main(int argc, char** argv) try {
  if (argc != 2) return 2;
  double least_s = 1e9;
  for (int i = 0; i < 5; ++i) {
    const std::clock_t start = std::clock();
    godwit::Notes notes;
    const auto log = godwit::open_log(argv[1], notes);
    for (const auto samples = log->read(notes); samples->next();) {
    }
    least_s = std::min(least_s, static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC);
  }
  std::printf("%.6f\n", least_s);
  return 0;
} catch (const std::exception& fault) {
  std::fprintf(stderr, "%s\n", fault.what());
  return 1;
}

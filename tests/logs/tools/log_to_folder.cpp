// log_to_folder LOG FOLDER: writes the samples that navigation would get as a recording folder.

#include <cstdio>
#include <exception>

#include "logs/log.hpp"
#include "logs/recording/recording_writer.hpp"

int main(int argc, char** argv) try {
  if (argc != 3) return 2;
  godwit::Notes notes;
  const auto log = godwit::open_log(argv[1], notes);
  godwit::RecordingWriter writer(argv[2], log->facts().config);
  const auto samples = log->read(notes);
  while (const auto sample = samples->next()) std::visit([&](const auto& any) { writer.push(any); }, *sample);
  writer.commit();
  return 0;
} catch (const std::exception& fault) {
  std::fprintf(stderr, "%s\n", fault.what());
  return 1;
}

#pragma once

#include <filesystem>
#include <vector>

#include "logs/notes.hpp"

// The files into which a camera has split one video.
namespace godwit {

/// True if the folder holds video files, and is no folder of frames.
[[nodiscard]] bool is_folder_of_video(const std::filesystem::path& folder);

/// In order: a folder's videos, or a file and those that its name shows to be its later chapters. Throws InputError.
[[nodiscard]] std::vector<std::filesystem::path> video_parts(const std::filesystem::path& path, Notes& notes);

}  // namespace godwit

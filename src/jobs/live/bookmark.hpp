#pragma once

#include <filesystem>
#include <future>
#include <optional>

#include "godwit/config.hpp"
#include "godwit/estimate.hpp"
#include "mavlink/autopilot_link.hpp"

namespace godwit {

inline constexpr const char* kBookmarkFile = "bookmark.yaml";

/// Tells one flight from another: by when the autopilot booted, on the calendar or on this computer's own clock.
struct FlightIdentity {
  std::optional<Time> unix_boot;
  std::string host_boot;  ///< Linux draws it anew at each boot.
  Time boot_on_host{};

  [[nodiscard]] bool is_same_as(const FlightIdentity& other) const;
};

[[nodiscard]] FlightIdentity identity_of(const AutopilotLink& autopilot);

/// What a run must leave behind, if the next is to go on in the air without GNSS.
struct Bookmark {
  Time stamp{};  ///< On the autopilot's clock.
  FlightIdentity flight;
  Resumption state;
  Eigen::Vector3d velocity_n = Eigen::Vector3d::Zero();
  /// From the autopilot's own estimate to Godwit's.
  std::optional<Eigen::Vector3d> offset_n;
  std::optional<int> owed_gps_control;  ///< See GnssSwitch.
};

/// The offset is empty unless GNSS is false.
[[nodiscard]] Bookmark bookmark_of(const Estimate& estimate, const std::optional<Eigen::Vector3d>& false_fix_offset_n,
                                   const AutopilotLink& autopilot);

[[nodiscard]] bool is_recent(const Bookmark& mark, Time stamp);

/// The state at a later stamp. The autopilot's estimate, which may derive from Godwit's, gives only how far the
/// aircraft has moved since, and never a smaller radius. Empty unless that estimate or the identity shows
/// that this is the same flight.
[[nodiscard]] std::optional<Resumption> carried_forward(const Bookmark& mark, Time stamp,
                                                        const std::optional<AutopilotPlace>& place,
                                                        const FlightIdentity& flight,
                                                        const std::optional<Geodetic>& fix = {});

/// Keeps the newest bookmark in a folder.
class BookmarkFile {
 public:
  explicit BookmarkFile(const std::filesystem::path& folder);

  /// Empty if there is none that can be read, since an aircraft must start.
  [[nodiscard]] std::optional<Bookmark> read() const;
  /// Neither waits for the disk, and each is dropped while the last is not done.
  void write(const Bookmark& mark);
  void remove();
  /// Why neither does anything. Usually empty.
  [[nodiscard]] const std::string& refusal() const { return refusal_; }

 private:
  void start(std::function<void()> job);

  std::filesystem::path path_;
  std::string refusal_;
  std::future<void> job_;
};

}  // namespace godwit

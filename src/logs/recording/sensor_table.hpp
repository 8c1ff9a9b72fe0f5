#pragma once

#include <filesystem>
#include <functional>
#include <optional>

#include "logs/stamp_queue.hpp"
#include "logs/tables/columns.hpp"

namespace godwit {

/// One sensor's data.csv in a recording folder, as samples in rising time.
class SensorTable {
 public:
  /// `R_b_s` turns an IMU's or a compass's axes into the body's.
  SensorTable(const std::filesystem::path& file, Sensor sensor, const Eigen::Matrix3d& R_b_s, Notes& notes);

  /// When the next sample arrived, which is its stamp unless the table says otherwise. Empty at the end.
  [[nodiscard]] std::optional<Time> next_time();
  /// The sample whose time next_time() gave.
  [[nodiscard]] Sample take() { return queue_.pop(); }
  /// "FILE:LINE" of the first row, once next_time() has been called.
  [[nodiscard]] const std::string& origin() const { return origin_; }

  /// Empty if a value that the sample needs is missing.
  using RowParser = std::function<std::optional<Sample>(CsvReader&, Time)>;

 private:
  void read_row();

  Sensor sensor_;
  Notes& notes_;
  CsvReader table_;
  StampColumn stamps_;
  ArrivalColumn arrivals_;
  RowParser parse_;
  StampQueue<Sample> queue_;
  std::string origin_;
  bool has_ended_ = false;
};

}  // namespace godwit

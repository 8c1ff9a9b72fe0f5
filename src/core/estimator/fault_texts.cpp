#include "core/estimator/fault_texts.hpp"

namespace godwit {

FaultText text_of(Fault fault) {
  switch (fault) {
    case Fault::kDiverged:
      return {
          Suspect::kFilter,
          "Navigation diverged {t}: the sensors no longer fitted the estimate, and it began anew with a wide radius. "
          "Trust no calibration from this flight. Check the IMU's axes, units and mount, and any warning below."};
    case Fault::kImuGap:
      return {Suspect::kImu,
              "The IMU gave no sample for {x} s, ending {t}, and the radius grew by what the aircraft may have done. "
              "Check the link, or the speed of the log's card."};
    case Fault::kImuClipping:
      return {Suspect::kImu,
              "The IMU's accelerometer clipped at {x} g, first {t}, and the radius grew. Set a wider range, or soften "
              "its mount."};
    case Fault::kGyroClipping:
      return {Suspect::kImu, "The IMU's gyro clipped at {x} deg/s, first {t}, and the radius grew. Set a wider range."};
    case Fault::kImuVibration:
      return {Suspect::kImu,
              "The IMU began to vibrate by {x} m/s^2 {t}, which can alias into a false acceleration, so it was trusted "
              "less. Balance the propeller, or soften the IMU's mount."};
    case Fault::kImuStuck:
      return {Suspect::kImu,
              "The IMU's gyro or accelerometer had given one value for {x} s {t}, so the other sensors stood in for "
              "it. Check its bus and its driver."};
    case Fault::kGyroGlitch:
      return {Suspect::kImu,
              "The IMU's gyro was {x} degrees out in how the aircraft turned {t}, and that was corrected. Check that "
              "the IMU is fixed firmly, and that its clock is steady."};
    case Fault::kAccelGlitch:
      return {Suspect::kImu,
              "The IMU's accelerometer was {x} m/s out in a change of speed {t}, and that was corrected. Check its "
              "range and its mount."};
    case Fault::kGyroDrift:
      return {Suspect::kImu,
              "The IMU's gyro had drifted by {x} deg/s {t}, as it does when it warms or cools, so it was trusted less. "
              "Let it reach its temperature before flight, or calibrate it for temperature."};
    case Fault::kAccelDrift:
      return {Suspect::kImu,
              "The IMU's accelerometer had shifted by {x} m/s^2 {t}, through vibration or temperature, so it was "
              "trusted less. Balance the propeller, and calibrate the IMU for temperature."};
    case Fault::kGnssFlagged:
      return {Suspect::kGnss,
              "The GNSS receiver itself reported jamming or spoofing, first {t}, and those fixes were not used. If it "
              "does so everywhere, move its antenna away from the aircraft's own transmitters."};
    case Fault::kGnssJump:
      return {Suspect::kGnss,
              "GNSS disagreed with the other sensors and was dropped, first {t}, when its fixes jumped {x} m. It may "
              "have been jammed, spoofed or faulty; keep the autopilot from following it."};
    case Fault::kGnssImpossible:
      return {Suspect::kGnss,
              "GNSS disagreed with the other sensors {t}: its fixes returned {x} m away, where the aircraft could not "
              "be, and were refused. It was most likely spoofed; keep the autopilot from following it."};
    case Fault::kGnssDrift:
      return {
          Suspect::kGnss,
          "GNSS disagreed with the other sensors and was dropped, first {t}, when its fixes moved as the aircraft did "
          "not and were {x} m off. It may have been jammed, spoofed or faulty; keep the autopilot from following it."};
    case Fault::kGnssSlide:
      return {Suspect::kGnss,
              "GNSS disagreed with the other sensors and was dropped, first {t}, when its fixes slid away at {x} m/s. "
              "It may have been spoofed or faulty; keep the autopilot from following it."};
    case Fault::kGnssLate:
      return {Suspect::kGnss,
              "GNSS fixes had changed their delay by {x} ms {t}, and that was compensated. Check the load on the "
              "receiver's link."};
    case Fault::kGnssStuck:
      return {Suspect::kGnss,
              "GNSS had given the very same fix for {x} s {t} while the aircraft moved, so those fixes were left out. "
              "Check the receiver and its driver."};
    case Fault::kGnssOffGround:
      return {Suspect::kGnss,
              "GNSS disagreed {t} by {x} m with where the map or the trail showed the ground, and was left out. "
              "Suspect spoofing."};
    case Fault::kGnssFalseStart:
      return {Suspect::kGnss,
              "GNSS gave a second place {x} m from its first, and navigation moved there {t}. The radius covers both "
              "until the fixes have followed the aircraft in flight. Check the position on a map before launch."};
    case Fault::kStartPosition:
      return {Suspect::kGnss,
              "GNSS put the aircraft {x} m from where start_position has it, {t}. One of the two is false; correct "
              "start_position, or leave it out where GNSS is good."};
    case Fault::kGnssOverruled:
      return {
          Suspect::kFilter,
          "Steady fixes came {x} m from the estimate, outside its radius but where it could be, and were believed {t}. "
          "Either the radius was too small or they are spoofed; check the track on a map."};
    case Fault::kDate:
      return {Suspect::kDate,
              "The date at the start, in the year {x}, is outside the magnetic model, as after a receiver's week "
              "rollover. The likeliest date was used, and the field trusted less. Set decimal_year, or upgrade Godwit "
              "if the date is right."};
    case Fault::kPitotUnfelt:
      return {Suspect::kAirspeed,
              "The airspeed was {x} m/s from what the aircraft's motion showed {t}, so it was dropped until it agreed "
              "again. Check the pitot tube for ice, water, a cover or a loose hose."};
    case Fault::kPitotScale:
      return {Suspect::kAirspeed,
              "The airspeed's reading had changed by {x} % {t} while the aircraft's speed had not, and that was "
              "compensated. Check the pitot tube for ice, water or a loose hose."};
    case Fault::kPitotStuck:
      return {Suspect::kAirspeed,
              "The airspeed stuck for {x} s {t}, so it was dropped until it moved again. Check the pitot tube and its "
              "sensor's wiring."};
    case Fault::kBaroStep:
      return {Suspect::kBaro,
              "The barometer jumped by {x} m, first {t}, and the jump was taken out. Shield it from airflow and light, "
              "and check its wiring."};
    case Fault::kBaroDisagrees:
      return {
          Suspect::kBaro,
          "The barometer was {x} m from the estimated height {t}, and that was taken out. Check its static port for "
          "water or a blockage."};
    case Fault::kBaroStuck:
      return {
          Suspect::kBaro,
          "The barometer had given one value for {x} s {t}, so it was dropped until it moved again. Check its wiring."};
    case Fault::kCompassStuck:
      return {Suspect::kMag,
              "The compass is faulty: it no longer turned with the gyro {t}, so heading comes from motion. Check its "
              "wiring."};
    case Fault::kCompassJump:
      return {Suspect::kMag,
              "The compass is faulty or disturbed: its field jumped by {x} uT {t}, so heading rests on motion. Move it "
              "away from power wires, servos and the payload."};
    case Fault::kCompassDisagrees:
      return {Suspect::kMag,
              "The compass is faulty or disturbed: it read {x} uT from the expected field {t}, so heading rests on "
              "motion. Calibrate it, check its mount, and move it away from power wires."};
    case Fault::kFrozenPicture:
      return {Suspect::kCamera,
              "The camera's picture was frozen: {t} it had not changed for {x} s while the aircraft moved, so those "
              "frames were left out. Check the camera's cable, power and encoder."};
    case Fault::kStabilisedPicture:
      return {Suspect::kCamera,
              "The camera's picture turned only {x} % as much as the gyro {t}, so vision was dropped. Turn off "
              "electronic stabilisation, and use no gimbal."};
    case Fault::kCameraClockJump:
      return {Suspect::kCamera,
              "The camera's clock was found {t} to have jumped by {x} ms against the gyro, and that was compensated. "
              "Check for frames lost where a video was joined."};
    case Fault::kCameraClockDrift:
      return {Suspect::kCamera,
              "The camera's clock ran {x} parts in a million off the IMU's {t}, and that was compensated. Check the "
              "video's frame rate, such as 29.97 against 30."};
    case Fault::kCameraDisagrees:
      return {Suspect::kCamera,
              "The camera and the gyro disagree on how the aircraft moves, as first seen {t}, so vision was little "
              "used. Check that the mount turns camera axes into body axes and is not transposed, and that the "
              "camera's stamps are on the IMU's clock."};
    case Fault::kMountSlip:
      return {
          Suspect::kCamera,
          "The camera had turned by {x} degrees on the aircraft {t}, and that was compensated. Fix its mount firmly."};
    case Fault::kFocalChange:
      return {
          Suspect::kCamera,
          "The camera's focal length had changed by {x} % {t}, and that was compensated. Fix its focus and its zoom."};
    case Fault::kMovingGround:
      return {Suspect::kCamera,
              "The ground in view was moving {t}, as waves, cloud and shadows do, so the camera no longer "
              "gave the speed. Keep such stretches short."};
    case Fault::kWindChange:
      return {Suspect::kWind,
              "The wind had changed by {x} m/s {t}, and the radius grew by what that may have cost. With neither GNSS "
              "nor ground in view, such a change is felt late."};
    case Fault::kMapElsewhere:
      return {Suspect::kMap,
              "The map matched far from where GNSS put it {t}, and was not believed. Check its georeference."};
    case Fault::kNotOnMap:
      return {Suspect::kMap,
              "The ground below was not found on the map, so there is no position. Check that the map covers the "
              "flight, or set start_position."};
    case Fault::kMapUnused:
      return {Suspect::kMap,
              "The map gave no fix. Check that it covers the flight, and shows the ground as it is now."};
    case Fault::kInconsistent:
      return {Suspect::kFilter,
              "{x} sensors kept disagreeing with the estimate {t}, and no one of them was to blame, so the radius was "
              "widened. Check the IMU's mount, its axes and its clock."};
  }
  return {};
}

}  // namespace godwit

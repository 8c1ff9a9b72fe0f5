#pragma once

#include "tight/filter/source_list.hpp"

namespace godwit::tight {

/// Every source and calibration of `tight`, each with how many states it adds to the inertial fifteen.
/// This is the order of the states, and of each call to the sources. A lens's states come last, beside the clones.
using Registry = SourceList<               //
    Entry<class Imu, 15>,                  // the gains of the gyro and of the accelerometer
    Entry<class Compass, 18>,              // its bias, the field's deviation, soft iron, and the motor's field
    Entry<class Wind, 6>,                  // steady, gust and trend
    Entry<class Barometer, 2>,             // offset and scale
    Entry<class Airspeed, 3>,              // scale, sideslip offset, and the cruise without a tube
    Entry<class Gnss, 6>,                  // offset, delay and slide
    Entry<class Tracks, 4>,                // probes of flex and jitter; its clones follow all the states
    Entry<class Imagery, 2>,               // the map's offset
    Entry<class Zupt, 0>,                  //
    Entry<class MovingGround, 4>,          // shift and velocity
    Entry<class Watchdog, 0>,              //
    Entry<class ImuNoiseProbes, 6>,        //
    Entry<class CameraMount, 3>,           //
    Entry<class CameraClock, 2>,           // delay and drift
    LensEntry<class TrackSlip, 2>,         //
    LensEntry<class FocalScale, 1>,        //
    LensEntry<class PrincipalPoint, 2>,    //
    LensEntry<class RadialDistortion, 2>,  //
    LensEntry<class Readout, 1>            //
    >;

}  // namespace godwit::tight

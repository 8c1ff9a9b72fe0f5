#!/bin/sh
# Uses the commands and flags that release b91e6c5 added, and writes to every kind of output folder.
# That release ran it to make out.tar.xz. Unpack that in a copy of this folder, and run it there
# with godwit on the PATH. Its arguments are a free UDP port and a free TCP port.
set -eux

godwit help sweep | grep -e --outages
godwit help --man | grep '^\.TH'
godwit completion bash | grep calibrate
for name in field return faults; do godwit scenario $name | grep "^name: \"$name\""; done

godwit simulate inputs/flight.yaml --seed 1001 --record log --out flown
godwit calibrate log --fov 56 --out out/rig
godwit replay log --camera out/rig/camera.yaml --config out/rig/config.yaml --deny-gnss takeoff+30 --out out/replay
godwit sweep log --outages 2 --length 10 --out out/sweep
godwit campaign inputs/flight.yaml --rig ordinary --odometry published --systems ins --seeds 1001-1002 --out out/campaign

godwit map log --pixel 3 --out out/farm
godwit map out/farm.tif --route out/replay/track.kml --height 500 --width 300 --pixel 8 --out out/route.map
godwit locate log/mav0/cam0/data/10000000000.png --camera log/mav0/cam0/sensor.yaml --map out/farm \
  --near 47.9974,10.9991 --height 500 --radius 200 --out out/photo
[ -s out/photo/overlay.png ]

[ -d out/carried ] || godwit calibrate log --out out/carried
godwit stand-in inputs/flight.yaml --seed 1001 --mavlink "udpout://127.0.0.1:$1" --images "tcp://127.0.0.1:$2" --speed 5 \
  --out out/bench &
plane=$!
trap 'kill $plane' EXIT
godwit live --mavlink "udp://127.0.0.1:$1" --images "tcp://127.0.0.1:$2" --camera log/mav0/cam0/sensor.yaml \
  --camera-clock autopilot --carry out/carried --save-trail out/trail.map --stop-after-silence 2 2>said
wait $plane
trap - EXIT
grep 'Trail: saved' said
if grep -e 'not used' -e 'not being saved' -e 'cannot go on' said; then exit 1; fi

echo "The commands of b91e6c5 hold."

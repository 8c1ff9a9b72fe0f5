#!/bin/sh
# Uses every command and flag of Godwit 0.1.0, and opens what that release stored.
# Run it in a copy of this folder, with godwit on the PATH. Its arguments are a free UDP port and a free TCP port.
set -eux

log=stored/recording
camera=$log/mav0/cam0/sensor.yaml
imu=$log/mav0/imu0/sensor.yaml
ground="--ground inputs/ortho.tif --dem inputs/dem.tif"
mkdir out

# Each line of the stored file is still in the new one.
keeps_every_line() { ! sed 's/ *#.*//' "$1" | grep -v '^$' | grep -Fvx "$(sed 's/ *#.*//' "$2")"; }
exits_with() {
  wanted=$1 status=0
  shift
  "$@" || status=$?
  [ "$status" = "$wanted" ]
}

godwit --version | grep '^godwit [0-9]'
godwit --help | grep replay
godwit replay -h | grep -e --deny-gnss
exits_with 2 godwit replay no-such-log --out out/none
exits_with 2 godwit replay --no-such-flag

godwit inspect stored/config.yaml >out/config.yaml
keeps_every_line stored/config.yaml out/config.yaml
godwit scenario stored/scenario.yaml >out/scenario.yaml
keeps_every_line stored/scenario.yaml out/scenario.yaml
for name in recovery turns home; do godwit scenario $name | grep "^name: \"$name\""; done

godwit inspect $log | grep '^imu  *801 '
godwit inspect $log --json --images $log/mav0/cam0 --camera $camera --camera-offset 0 --imu $imu \
  --config stored/config.yaml | grep '"samples": 41'

for system in ins vns ia-vns vins tight; do
  godwit replay $log --out out/$system --system $system --config $log/config.yaml --deny-gnss 2
  grep "\"system\": \"$system\"" out/$system/summary.json
done
godwit replay $log --out out/all --deny-gnss +3:+4.5 --truth stored/recording.truth.csv --images $log/mav0/cam0 \
  --camera $camera --camera-offset 0 --imu $imu --map inputs/ortho.tif --dem inputs/dem.tif
for file in trajectory.csv summary.json report.html trajectory.tum truth.tum track.geojson track.kml; do
  [ -s out/all/$file ]
done
head -n 1 out/all/trajectory.csv |
  grep '^t_s,lat_deg,lon_deg,alt_m,vn_mps,ve_mps,vd_mps,roll_deg,pitch_deg,yaw_deg,radius95_m,aiding'

godwit simulate stored/scenario.yaml --out out/one --system tight --pilot ins --seed 7 --record out/log $ground --map
[ -s out/log.truth.csv ]
godwit simulate stored/scenario.yaml --out out/two $ground --map stored/route.map
godwit campaign stored/scenario.yaml --out out/many --systems vins,tight --seeds 3,7-8 --jobs 2 --pilot vins $ground \
  --map degraded
grep '"runs": 3' out/many/summary.json
godwit campaign stored/scenario.yaml --out stored/campaign --systems ins,tight --seeds 1001 2>out/said
grep '2 of 2 results were in the folder already' out/said

godwit map inputs/ortho.tif --route inputs/route.csv --out out/route.map --dem inputs/dem.tif --height 400 \
  --width 1000 --pixel 4
[ -s out/route.map.html ]
for map in stored/route.map out/route.map; do
  godwit locate inputs/photo.jpg --map $map --near 48.0002,11.0002 --height 400 --radius 50 --focal 267 --out out/photo
  grep -E '"lat_deg": (47\.9999|48\.0000|48\.0,)' out/photo/location.json
  grep -E '"lon_deg": (10\.9999|11\.0000|11\.0,)' out/photo/location.json
done
godwit locate inputs/photo.jpg --map inputs/ortho.tif --dem inputs/dem.tif --near 48,11 --height 400 --radius 50 \
  --camera inputs/camera.yaml --out out/photo
[ -s out/photo/overlay.png ]

printf '%064d\n' 7 >out/key
link="--autopilot-id 7 --signing-key out/key"
frames=tcp://127.0.0.1:$2
for message in odometry gps-input global-position; do
  godwit stand-in stored/scenario.yaml --mavlink "udpout://127.0.0.1:$1" $link --images "$frames" --seed 7 --speed 5 \
    --out out/bench-$message &
  plane=$!
  trap 'kill $plane' EXIT
  godwit live --mavlink "udp://127.0.0.1:$1" $link --images "$frames" --camera $camera --camera-clock autopilot \
    --imu $imu --config $log/config.yaml --map stored/route.map --system tight --record out/flight-$message \
    --send $message --max-radius 500 --stop-after-silence 2 >out/live.json
  wait $plane
  trap - EXIT
  grep '"positions_sent": [1-9]' out/live.json
  grep -E '"positions": *[1-9]' out/bench-$message/summary.json
done
godwit replay out/flight-odometry --config out/flight-odometry/config.yaml --out out/again

echo "The commands of 0.1.0 hold."

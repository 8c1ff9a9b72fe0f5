# The demo's flight with no pictures, which shows what the camera gains.
base: turns
faults: {missing_frames: {from_s: -100}}

T_BS: {data: [0, -1, 0, 0, 1, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1]}
resolution: [320, 240]
intrinsics: [267, 267, 159.5, 119.5]
distortion_model: radial-tangential
distortion_coefficients: [0, 0, 0, 0]

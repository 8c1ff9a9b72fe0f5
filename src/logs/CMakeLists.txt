godwit_require(Threads libc6-dev)
godwit_require_library(avcodec libavcodec/avcodec.h libavcodec-dev)
godwit_require_library(avformat libavformat/avformat.h libavformat-dev)
godwit_require_library(avutil libavutil/avutil.h libavutil-dev)
godwit_require_library(csv csv.h libcsv-dev)
godwit_require_library(swscale libswscale/swscale.h libswscale-dev)
godwit_require_library(opencv_core opencv2/core.hpp libopencv-core-dev)
godwit_require_library(opencv_imgproc opencv2/imgproc.hpp libopencv-imgproc-dev)
godwit_module(DEPENDS files PUBLIC Threads::Threads
              PRIVATE godwit_dep::avformat godwit_dep::avcodec godwit_dep::swscale godwit_dep::avutil
                      godwit_dep::csv godwit_dep::opencv_imgproc godwit_dep::opencv_core)

godwit_module(COLD DEPENDS mavlink maps/tiles
              PRIVATE godwit_dep::avformat godwit_dep::avcodec godwit_dep::swscale godwit_dep::avutil ${CMAKE_DL_LIBS})

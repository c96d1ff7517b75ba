"""From hazard on rock to hazard at the surface: by Vs30, or by a site study."""

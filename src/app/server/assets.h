/* The page's files, which the build embeds. */
#pragma once

extern const char PAGE_HTML[], REFUSED_HTML[], PAGE_STYLE[], PAGE_SCRIPT[], PLOTTING_SCRIPT[];

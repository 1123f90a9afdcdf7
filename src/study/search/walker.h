/* Random walk and simulated annealing, after Navada et al., guided by the critical path or not. */
#pragma once

#include "study/search/local_search.h"

void walk(LocalSearch *search);
void anneal(LocalSearch *search);

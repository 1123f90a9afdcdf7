/* A genetic search. The critical path, if it is used, guides both mutation and crossover. */
#pragma once

#include "study/search/local_search.h"

void evolve(LocalSearch *search);

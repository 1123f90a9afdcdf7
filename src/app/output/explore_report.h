/* What `explore` prints at its end. */
#pragma once

#include "study/exploration.h"
#include "study/store/ranking.h"

void print_exploration(const Exploration *exploration, const Ranking *ranking);
void print_exploration_json(const Exploration *exploration, const Ranking *ranking);

/* What `explore` prints at its end. */
#pragma once

#include "study/study.h"

void print_exploration(const StudyReport *report);
void print_exploration_json(const StudyReport *report);

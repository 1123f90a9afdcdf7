/* The analytic engine as a teacher. */
#pragma once

#include "simulation/learning/teachers/lesson.h"

/* Fills in the times and turns of a page that has its batch and history. */
void analytic_teach(TracedCore *traced, Page *page);

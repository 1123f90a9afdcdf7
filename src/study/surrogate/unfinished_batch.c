#include "study/surrogate/unfinished_batch.h"

/* A list of designs, as design_to_json gives them. What cannot be read as one is passed over, and nothing is lost. */
static const char NOTE[] = "batch";

void evaluate_noted_batch(Exploration *exploration) {
    json_t *designs = json_array();
    for (size_t i = 0; i < exploration->batch.count; i++)
        json_array_append_new(designs, design_to_json(&exploration->batch.items[i]));
    char *text = json_dumps(designs, JSON_COMPACT);
    if (exploration->ending == END_NONE && !store_put_note(exploration->store, NOTE, text, exploration->error))
        exploration->ending = END_FAILED;
    free(text);
    json_decref(designs);
    exploration_evaluate(exploration);
}

void finish_noted_batch(Exploration *exploration) {
    char *text = NULL;
    if (!store_get_note(exploration->store, NOTE, &text, exploration->error))
        exploration->ending = END_FAILED;
    json_t *designs = text ? json_loads(text, 0, NULL) : NULL;
    Design design = design_create(exploration->space);
    for (size_t i = 0; i < json_array_size(designs) && exploration_room(exploration); i++)
        if (design_from_json(&design, json_array_get(designs, i)) && !exploration_offer(exploration, &design))
            break;
    exploration_evaluate(exploration);
    design_free(&design);
    json_decref(designs);
    free(text);
}

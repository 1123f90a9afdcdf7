#include "simulation/learning/assessment/diagnostics.h"

#include "simulation/learning/training/examples.h"

#include <math.h>

enum {
    BATCH = 64,
    MOST_EXAMPLES = 100000,
    LEAST_EXAMPLES = 100,
    ORDERS = 8,
    MOST_EXPLAINED = 2000,
    LEAST_EXPLAINED = 4
};
static const uint64_t MULTIPLICATIONS = 50000000000;

static void find_errors(NetworkDiagnostics *diagnostics, const Model *model, const ExampleSet *set, Runner *runner) {
    Heads likeliest = {model->heads.classes, false};
    uint8_t *inputs = allocate(BATCH, set->inputs);
    Error never;
    for (size_t first = 0; first < set->draws.count; first += BATCH) {
        size_t count = min_u64(BATCH, set->draws.count - first);
        for (size_t i = 0; i < count; i++)
            memcpy(inputs + i * set->inputs, example_at(set, first + i), set->inputs);
        const int16_t *outputs = runner->run(runner, inputs, count, &never);
        for (size_t i = 0; i < count; i++) {
            Answers truth = example_answers(set, example_at(set, first + i));
            Latencies ours;
            read_latencies(likeliest, outputs + i * model_outputs(model), truth.questions, 0, &ours);
            for (size_t kind = 0; kind < LATENCIES; kind++) {
                double miss = abs(ours.of[kind] - truth.latencies.of[kind]);
                diagnostics->errors[kind] += miss / (truth.whole.of[kind] + 1) / (double)set->draws.count;
                diagnostics->exact[kind] += (miss == 0) / (double)set->draws.count;
            }
        }
    }
    free(inputs);
}

/* Shapley values by sampling (Štrumbelj and Kononenko): going from another example to this one, a feature at a time in
 * a random order, each is credited with the change that it makes. */
typedef struct {
    const Model *model;
    const ExampleSet *set;
    Runner *runner;
    size_t players;
    size_t *player_of; /* each input */
    size_t *turns;     /* each player's place in the order */
    uint8_t *inputs;   /* an example for each number of turns taken */
    Random random;
} Game;

static void find_players(NetworkDiagnostics *diagnostics, const FeatureSet *features, size_t inputs,
                         size_t *player_of) {
    for (size_t input = 0; input < inputs; input++) {
        size_t player = 0;
        while (player < diagnostics->features.count &&
               strcmp(diagnostics->features.items[player].name, features->name(input)) != 0)
            player++;
        if (player == diagnostics->features.count)
            ARRAY_ADD(diagnostics->features)->name = features->name(input);
        player_of[input] = player;
    }
}

static double worth(const Model *model, const int16_t *outputs, size_t example, size_t kind) {
    return log2(1 + expected_latency(model->heads, outputs + example * model_outputs(model) + kind * HEAD_OUTPUTS));
}

static void play_order(Game *game, const uint8_t *example, Importance *values) {
    const ExampleSet *set = game->set;
    const uint8_t *other = example_at(set, random_below(&game->random, set->draws.count));
    for (size_t i = 0; i < game->players; i++) {
        size_t swapped = random_below(&game->random, i + 1);
        game->turns[i] = game->turns[swapped];
        game->turns[swapped] = i;
    }
    for (size_t taken = 0; taken <= game->players; taken++)
        for (size_t input = 0; input < set->inputs; input++)
            game->inputs[taken * set->inputs + input] =
                (game->turns[game->player_of[input]] < taken ? example : other)[input];
    Error never;
    const int16_t *outputs = game->runner->run(game->runner, game->inputs, game->players + 1, &never);
    size_t kinds = example_answers(set, example).questions >> LATENCY_STORE & 1 ? LATENCIES : LATENCY_STORE;
    for (size_t player = 0; player < game->players; player++)
        for (size_t kind = 0, turn = game->turns[player]; kind < kinds; kind++)
            values[player].of[kind] +=
                (worth(game->model, outputs, turn + 1, kind) - worth(game->model, outputs, turn, kind)) / ORDERS;
}

static double total_of(const Importance *importance) {
    return importance->of[LATENCY_FETCH] + importance->of[LATENCY_EXECUTION] + importance->of[LATENCY_STORE];
}

static int most_important_first(const void *a, const void *b) {
    return (total_of(a) < total_of(b)) - (total_of(a) > total_of(b));
}

static void rank_features(NetworkDiagnostics *diagnostics, const Model *model, const ExampleSet *set, Runner *runner) {
    Game game = {model, set, runner, .player_of = allocate(set->inputs, sizeof(size_t)), .random = {1}};
    find_players(diagnostics, model->network->features, set->inputs, game.player_of);
    game.players = diagnostics->features.count;
    game.turns = allocate(game.players, sizeof *game.turns);
    game.inputs = allocate(game.players + 1, set->inputs);
    Importance *values = allocate(game.players, sizeof *values);
    size_t explained = MULTIPLICATIONS / model->net.multiplications / ORDERS / (game.players + 1);
    explained = min_u64(max_u64(explained, LEAST_EXPLAINED), min_u64(MOST_EXPLAINED, set->draws.count));
    for (size_t i = 0; i < explained; i++) {
        const uint8_t *example = example_at(set, random_below(&game.random, set->draws.count));
        memset(values, 0, game.players * sizeof *values);
        for (size_t order = 0; order < ORDERS; order++)
            play_order(&game, example, values);
        for (size_t player = 0; player < game.players; player++)
            for (size_t kind = 0; kind < LATENCIES; kind++)
                diagnostics->features.items[player].of[kind] += fabs(values[player].of[kind]) / (double)explained;
    }
    qsort(diagnostics->features.items, game.players, sizeof(Importance), most_important_first);
    free(values);
    free(game.inputs);
    free(game.turns);
    free(game.player_of);
}

bool diagnose_network(NetworkDiagnostics *diagnostics, const Model *model, const LessonPortion *reading,
                      bool ranks_features, size_t threads, Error *error) {
    *diagnostics = (NetworkDiagnostics){0};
    size_t most = min_u64(max_u64(MULTIPLICATIONS / model->net.multiplications, LEAST_EXAMPLES), MOST_EXAMPLES);
    ExampleSet set;
    bool is_gathered = examples_gather(&set, model, reading, (Drawing){most, false, 1, threads}, error);
    if (is_gathered) {
        /* No set of features has as many names as a batch has examples. */
        Runner *runner = runner_open(&model->net, BACK_END_FLOAT, BATCH, error);
        find_errors(diagnostics, model, &set, runner);
        if (ranks_features)
            rank_features(diagnostics, model, &set, runner);
        runner->close(runner);
    }
    examples_free(&set);
    return is_gathered;
}

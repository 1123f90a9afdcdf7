/* The layers' way forward, for opencl_runner.c. The first dimension of work is the columns, so that neighbouring items
 * read neighbouring weights; the second is the rows of all examples. */

#define LAYER(name)                                                                                            \
    kernel void name(global const float *input, global const float *other, global const float *parameters,    \
                     global float *output, global float *notes, int first, int rows, int columns, int depth,   \
                     int rectifies)

/* Each item makes four columns of one row. */
LAYER(dense) {
    size_t four = get_global_id(0), row = get_global_id(1);
    global const float *weights = parameters + first;
    float4 sum = vload4(four, weights + (size_t)depth * columns);
    for (size_t k = 0; k < depth; k++)
        sum += input[row * depth + k] * vload4(four, weights + k * columns);
    vstore4(rectifies ? fmax(sum, 0.0f) : sum, four, output + row * columns);
}

LAYER(sum) {
    size_t at = get_global_id(1) * columns + get_global_id(0);
    output[at] = input[at] + other[at];
}

LAYER(position) {
    size_t at = get_global_id(1) * columns + get_global_id(0);
    output[at] = input[at] + parameters[first + at % (rows * columns)];
}

LAYER(pool) {
    size_t column = get_global_id(0), row = get_global_id(1);
    output[row * columns + column] = (input[2 * row * columns + column] + input[(2 * row + 1) * columns + column]) / 2;
}

LAYER(first_row) {
    output[get_global_id(1) * columns + get_global_id(0)] = input[get_global_id(1) * depth + get_global_id(0)];
}

/* Each item makes a row. */
LAYER(norm) {
    size_t at = get_global_id(1) * columns;
    float mean = 0, variance = 0;
    for (int i = 0; i < columns; i++)
        mean += input[at + i] / columns;
    for (int i = 0; i < columns; i++)
        variance += (input[at + i] - mean) * (input[at + i] - mean) / columns;
    for (int i = 0; i < columns; i++)
        output[at + i] =
            (input[at + i] - mean) * rsqrt(variance + NORM_EPSILON) * parameters[first + i] + parameters[first + columns + i];
}

float sigmoid(float x) {
    return 1 / (1 + exp(-x));
}

/* One step, which `depth` gives, for each example. The notes hold the cells. */
LAYER(lstm) {
    size_t column = get_global_id(0), row = get_global_id(1) * rows + depth;
    bool has_earlier = depth + 1 < rows;
    float gates[4];
    for (int gate = 0; gate < 4; gate++) {
        gates[gate] = input[(4 * row + gate) * columns + column];
        for (int k = 0; has_earlier && k < columns; k++)
            gates[gate] += output[(row + 1) * columns + k] * parameters[first + (4 * k + gate) * columns + column];
    }
    float cell = sigmoid(gates[0]) * tanh(gates[2]);
    if (has_earlier)
        cell += sigmoid(gates[1] + FORGET_BIAS) * notes[(row + 1) * columns + column];
    notes[row * columns + column] = cell;
    output[row * columns + column] = sigmoid(gates[3]) * tanh(cell);
}

/* Each item makes one head of one row, and rescales its sums whenever it meets a higher score. */
LAYER(attention) {
    size_t head = get_global_id(0), row = get_global_id(1);
    float16 query = vload16(head, input + 3 * row * columns), mix = 0;
    float most = -INFINITY, total = 0;
    for (size_t seen = row - row % rows, end = seen + rows; seen < end; seen++) {
        float16 terms = query * vload16(head, input + (3 * seen + 1) * columns);
        float score = dot(terms.s0123 + terms.s4567 + terms.s89ab + terms.scdef, (float4)0.25f);
        float higher = fmax(most, score), fading = exp(most - higher), weight = exp(score - higher);
        mix = mix * fading + weight * vload16(head, input + (3 * seen + 2) * columns);
        total = total * fading + weight;
        most = higher;
    }
    vstore16(mix / total, head, output + row * columns);
}

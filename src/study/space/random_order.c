/* The first axes, as many as can be numbered in 62 bits, follow a shuffle of those numbers, which rules repeats out.
 * Any further axes are drawn freely. A table's rows are shuffled whole. */
#include "study/space/random_order.h"

#include "base/math/random.h"

RandomOrder random_order(const Space *space, uint64_t seed) {
    const Column *columns = space->columns.items;
    RandomOrder order = {.numbers = 1, .random = {seed}};
    if (space->rows)
        order.numbers = (uint64_t)space_size(space);
    while (!space->rows && order.numbered < space->axis_count &&
           columns[order.numbered].axis.count <= MOST_SHUFFLED / order.numbers)
        order.numbers *= columns[order.numbered++].axis.count;
    order.shuffle_seed = random_next(&order.random);
    return order;
}

bool random_order_next(RandomOrder *order, Design *design) {
    if (order->drawn == order->numbers)
        return false;
    const Space *space = design->space;
    uint64_t number = shuffled(order->drawn++, order->numbers, order->shuffle_seed);
    if (space->rows)
        design_take_number(design, number);
    for (size_t axis = 0; !space->rows && axis < space->axis_count; axis++) {
        uint64_t count = space->columns.items[axis].axis.count;
        design->choices[axis] = axis < order->numbered ? number % count : random_below(&order->random, count);
        number /= count;
    }
    return true;
}

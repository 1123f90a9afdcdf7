#include "ml/hypervolume.h"

#include "base/math/random.h"
#include "base/memory.h"

#include <math.h>
#include <stdbool.h>
#include <string.h>

enum { RAYS = 256 };

/* Points are kept as their distances below the reference, so each dominates a box with a corner at zero. */
typedef struct {
    double width;
    double height;
} Stair;

struct Hypervolume {
    size_t dimensions;
    double *reference;
    ARRAY(Stair) stairs;      /* up to two dimensions: ever wider and lower */
    double (*slowness)[RAYS]; /* above: for each dimension, one over that coordinate of each ray's unit vector */
    double covered[RAYS];     /* how far each ray runs inside what is dominated, to the power of the dimensions */
    double ray_share;         /* the volume that a ray of length one stands for */
};

static void draw_rays(Hypervolume *volume, uint64_t seed) {
    Random random = {seed};
    size_t dimensions = volume->dimensions;
    volume->slowness = allocate(dimensions, sizeof *volume->slowness);
    for (size_t ray = 0; ray < RAYS; ray++) {
        double length = 0;
        for (size_t i = 0; i < dimensions; i++) {
            double radius = sqrt(-2 * log(1 - random_unit(&random)));
            volume->slowness[i][ray] = radius * cos(M_PI_2 * random_unit(&random));
            length = hypot(length, volume->slowness[i][ray]);
        }
        for (size_t i = 0; i < dimensions; i++)
            volume->slowness[i][ray] = length / volume->slowness[i][ray];
    }
    double half = (double)dimensions / 2;
    volume->ray_share = pow(M_PI / 4, half) / tgamma(half + 1) / RAYS;
}

Hypervolume *hypervolume_new(const double *reference, size_t dimensions, uint64_t seed) {
    Hypervolume *volume = allocate(1, sizeof *volume);
    volume->dimensions = dimensions;
    volume->reference = memcpy(allocate(dimensions, sizeof(double)), reference, dimensions * sizeof(double));
    if (dimensions > 2)
        draw_rays(volume, seed);
    return volume;
}

void hypervolume_free(Hypervolume *volume) {
    free(volume->reference);
    free(volume->stairs.items);
    free(volume->slowness);
    free(volume);
}

static Stair step_of(const Hypervolume *volume, const double *point) {
    return (Stair){volume->reference[0] - point[0], volume->dimensions == 2 ? volume->reference[1] - point[1] : 1};
}

/* The first step that is lower than the height; or the count. */
static size_t first_below(const Hypervolume *volume, double height) {
    size_t low = 0;
    for (size_t high = volume->stairs.count; low < high;) {
        size_t middle = (low + high) / 2;
        if (volume->stairs.items[middle].height < height)
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

static double stairs_gain(const Hypervolume *volume, Stair step) {
    if (step.width <= 0 || step.height <= 0)
        return 0;
    size_t next = first_below(volume, step.height);
    double gain = 0;
    for (double done = next ? volume->stairs.items[next - 1].width : 0; done < step.width; next++) {
        Stair under = next < volume->stairs.count ? volume->stairs.items[next] : (Stair){step.width, 0};
        gain += (fmin(under.width, step.width) - done) * (step.height - under.height);
        done = under.width;
    }
    return gain;
}

static void stairs_add(Hypervolume *volume, Stair step) {
    if (stairs_gain(volume, step) <= 0)
        return;
    size_t kept = 0;
    for (size_t i = 0; i < volume->stairs.count; i++)
        if (volume->stairs.items[i].width > step.width || volume->stairs.items[i].height > step.height)
            volume->stairs.items[kept++] = volume->stairs.items[i];
    volume->stairs.count = kept;
    size_t place = first_below(volume, step.height);
    ARRAY_RESERVE(volume->stairs, kept + 1);
    Stair *slot = &volume->stairs.items[place];
    memmove(slot + 1, slot, (volume->stairs.count++ - place) * sizeof *slot);
    *slot = step;
}

/* As `covered`, for the point's box alone. The loops have no branches, so that they run in vectors. */
static void cover_rays(const Hypervolume *volume, const double *point, double *restrict covered) {
    double reaches[RAYS];
    for (size_t ray = 0; ray < RAYS; ray++) {
        reaches[ray] = INFINITY;
        covered[ray] = 1;
    }
    for (size_t i = 0; i < volume->dimensions; i++) {
        double depth = fmax(volume->reference[i] - point[i], 0);
        for (size_t ray = 0; ray < RAYS; ray++) {
            double limit = depth * volume->slowness[i][ray];
            reaches[ray] = limit < reaches[ray] ? limit : reaches[ray];
        }
    }
    for (size_t i = 0; i < volume->dimensions; i++)
        for (size_t ray = 0; ray < RAYS; ray++)
            covered[ray] *= reaches[ray];
}

void hypervolume_add(Hypervolume *volume, const double *point) {
    if (!volume->slowness) {
        stairs_add(volume, step_of(volume, point));
        return;
    }
    double covered[RAYS];
    cover_rays(volume, point, covered);
    for (size_t ray = 0; ray < RAYS; ray++)
        volume->covered[ray] = fmax(volume->covered[ray], covered[ray]);
}

double hypervolume_gain(const Hypervolume *volume, const double *point) {
    if (!volume->slowness)
        return stairs_gain(volume, step_of(volume, point));
    double covered[RAYS];
    cover_rays(volume, point, covered);
    double gain = 0;
    for (size_t ray = 0; ray < RAYS; ray++)
        if (covered[ray] > volume->covered[ray])
            gain += covered[ray] - volume->covered[ray];
    return gain * volume->ray_share;
}
